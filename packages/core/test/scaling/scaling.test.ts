import { describe, expect, test } from "vitest";
import { permutationFault } from "../../src/plugins/check-order.js";
import { NONE } from "../../src/plugins/graph.js";
import { diagonalScaling, equilibrate, scaledInfinityNorm } from "../../src/scaling/equilibrate.js";
import { maximumProductMatching } from "../../src/scaling/product-matching.js";
import { symmetricMatching } from "../../src/scaling/symmetric-matching.js";
import { countWeakDiagonal, hasPositiveDiagonal } from "../../src/scaling/weak-diagonal.js";
import { compress, entriesOf, permutations, range, seeded } from "../support/symbolic-references.js";

const dense = (rows, symmetry = "general") => compress(rows.length, symmetry, (i, j) => rows[i][j]);
const unscaled = (size) => ({ rows: new Float64Array(size).fill(1), columns: new Float64Array(size).fill(1) });

/** Real or complex, with explicit zeros; the moduli are full of ties, or span 12 decades, or 100. */
function randomMatrix(seed, size, symmetry) {
  const random = seeded(seed);
  const density = Math.min(1, (1 + 6 * random()) / size);
  const modulus = () => (seed % 3 ? 10 ** ((seed % 3 === 1 ? 12 : 100) * (random() - 0.5)) : Math.ceil(3 * random()));
  return compress(size, symmetry, () => {
    if (random() > density) return null;
    const value = random() < 0.1 ? 0 : modulus() * Math.sign(random() - 0.5);
    return seed % 4 ? value : [0.6 * value, 0.8 * value];
  });
}

/** log₂ of the scaled moduli, as dense rows. Logarithms cannot overflow. */
function logModuli(m, { rows, columns } = unscaled(m.rowCount)) {
  expect([...rows, ...columns].filter((f) => !(f > 0 && f < Infinity && Number.isInteger(Math.log2(f))))).toEqual([]);
  const logs = range(m.rowCount).map(() => new Array(m.columnCount).fill(-Infinity));
  for (const [i, j, value] of entriesOf(m)) logs[i][j] = Math.log2(value) + Math.log2(rows[i]) + Math.log2(columns[j]);
  return logs;
}

const nearOne = (log) => Math.abs(log) <= 1 + 1e-5;

function expectEquilibrated(m, scaling) {
  const logs = logModuli(m, scaling);
  const norms = logs.flatMap((row, k) => [Math.max(...row), Math.max(...logs.map((other) => other[k]))]);
  expect(norms.filter((norm) => norm !== -Infinity && !nearOne(norm))).toEqual([]);
}

/** Kuhn's algorithm. */
function structuralRank(logs) {
  const owner = new Map();
  const place = (i, seen) =>
    logs[i].some(
      (log, j) =>
        log > -Infinity &&
        !seen.has(j) &&
        seen.add(j) &&
        (!owner.has(j) || place(owner.get(j), seen)) &&
        owner.set(j, i),
    );
  return logs.filter((_, i) => place(i, new Set())).length;
}

const extremes = [
  dense([
    [1e300, 2e300],
    [3e-300, 1e-300],
  ]),
  dense([
    [1e300, 1e-300],
    [1e300, null],
  ]),
  dense([
    [[1e300, 1e300], null],
    [null, [1e-300, -1e-300]],
  ]),
  dense([[1e-300], [1e300, 1e-300]], "symmetric"),
  dense([[1e300], [1, 1e-300]], "symmetric"),
];

describe("equilibration", () => {
  test.each(["general", "symmetric"])("every row and column of a %s matrix ends with a norm near 1", (symmetry) => {
    for (let seed = 0; seed < 150; seed++) {
      const m = randomMatrix(seed, seed % 20, symmetry);
      const initial = seed % 2 ? diagonalScaling(m) : undefined;
      const scaling = equilibrate(m, initial);
      expectEquilibrated(m, scaling);
      expect(scaling.rows === scaling.columns).toBe(symmetry === "symmetric");
      if (initial) expect(initial).toEqual(diagonalScaling(m));
      expect(equilibrate(m, scaling)).toEqual(scaling);
      const sums = logModuli(m, scaling).map((row) => row.reduce((sum, log) => sum + 2 ** log, 0));
      expect(scaledInfinityNorm(m, scaling)).toBeCloseTo(Math.max(0, ...sums), 10);
    }
  });

  test("entries may range from 1e-300 to 1e300", () => {
    for (const m of extremes) {
      expectEquilibrated(m, equilibrate(m));
      expectEquilibrated(m, equilibrate(m, diagonalScaling(m)));
      expectEquilibrated(m, (m.symmetry === "general" ? maximumProductMatching(m) : symmetricMatching(m)).scaling);
    }
  });

  test("diagonal scaling brings the diagonal near 1, and leaves zeros alone", () => {
    const m = dense([
      [-16, 1, 1, 1],
      [1, 0, 1, 1],
      [1, 1, null, 1],
      [1, 1, 1, [0, 2 ** -1000]],
    ]);
    expect([...diagonalScaling(m).rows]).toEqual([0.25, 1, 1, 2 ** 500]);
  });
});

describe("the diagonal", () => {
  test.each(["general", "symmetric"])("weak entries of a %s matrix are counted as scaled", (symmetry) => {
    for (let seed = 0; seed < 100; seed++) {
      const m = randomMatrix(seed, seed % 12, symmetry);
      const scaling = equilibrate(m);
      const logs = logModuli(m, scaling);
      const weak = logs.filter((row, j) => row[j] < Math.log2(0.07));
      expect(countWeakDiagonal(m, scaling, 0.07)).toBe(weak.length);
    }
  });

  test.each([
    [2, true],
    [[2, 0], true],
    [0, false],
    [null, false],
    [-2, false],
    [[2, 1], false],
  ])("ending in %j, it is positive: %s", (value, expected) => {
    expect(
      hasPositiveDiagonal(
        dense([
          [1, -5],
          [-5, value],
        ]),
      ),
    ).toBe(expected);
  });
});

describe("maximumProductMatching", () => {
  test("no permutation has a larger product", () => {
    const all = range(7).map((size) => [...permutations(range(size))]);
    for (let seed = 0; seed < 350; seed++) {
      const m = randomMatrix(seed, seed % 7, "general");
      const logs = logModuli(m);
      const product = (rows) => rows.reduce((sum, i, j) => sum + logs[i][j], 0);
      expect(product(maximumProductMatching(m).rowOfColumn)).toBeCloseTo(Math.max(...all[seed % 7].map(product)), 4);
    }
  });

  test("the matching is largest, and its scaling puts the largest entries on the diagonal", () => {
    let perfect = 0;
    for (let seed = 0; seed < 300; seed++) {
      const size = seed % 50;
      const m = randomMatrix(seed, size, "general");
      const { rowOfColumn, matched, scaling, unmatchedColumn } = maximumProductMatching(m);
      const logs = logModuli(m, scaling);
      const diagonal = Array.from(rowOfColumn, (i, j) => logs[i][j]);
      expect(permutationFault(rowOfColumn, size)).toBeNull();
      expect(matched).toBe(structuralRank(logs));
      expect(diagonal.filter(Number.isFinite).length).toBe(matched);
      expect(unmatchedColumn).toBe(diagonal.indexOf(-Infinity));
      expectEquilibrated(m, scaling);
      if (matched < size) continue;
      expect(diagonal.every(nearOne)).toBe(true);
      perfect++;
    }
    expect(perfect).toBeGreaterThan(50);
  });

  test("one path may cross the whole matrix, and duals beyond the range of doubles give way to equilibration", () => {
    // Upper bidiagonal, with 2 above a diagonal of 1.
    const size = 200000;
    const start = Int32Array.from({ length: size + 1 }, (_, j) => Math.max(0, 2 * j - 1));
    const rows = new Int32Array(2 * size - 1).map((_, k) => k >> 1);
    const re = new Float64Array(2 * size - 1).map((_, k) => 1 + (k % 2));
    const m = { rowCount: size, columnCount: size, symmetry: "general", start, rows, re, im: null };
    const { rowOfColumn, scaling } = maximumProductMatching(m);
    expect(rowOfColumn.every((i, j) => i === j)).toBe(true);
    expect(scaledInfinityNorm(m, scaling)).toBe(3);
  });
});

describe("symmetricMatching", () => {
  const partners = (rows) => [...symmetricMatching(dense(rows, "symmetric")).partner];

  test("pairs are mutual, needed, and joined by a large entry", () => {
    let pairs = 0;
    for (let seed = 0; seed < 300; seed++) {
      const size = seed % 40;
      const m = randomMatrix(seed, size, "symmetric");
      const { partner, scaling, matched, unmatchedColumn } = symmetricMatching(m);
      const logs = logModuli(m, scaling);
      expect(scaling.rows).toBe(scaling.columns);
      expect(matched).toBe(structuralRank(logs));
      expect(unmatchedColumn === NONE).toBe(matched === size);
      expectEquilibrated(m, scaling);
      const paired = range(size).filter((v) => partner[v] !== NONE);
      const joined = matched === size ? nearOne : Number.isFinite;
      const needed = (v, w) => Math.min(logs[v][v], logs[w][w]) < Math.log2(0.1);
      expect(
        paired.filter(
          (v) => partner[v] !== v && partner[partner[v]] === v && joined(logs[v][partner[v]]) && needed(v, partner[v]),
        ),
      ).toEqual(paired);
      pairs += paired.length / 2;
    }
    expect(pairs).toBeGreaterThan(1000);
  });

  test("a zero diagonal gets a partner, and two good ones do not", () => {
    expect(partners([[0], [2, 0]])).toEqual([1, 0]);
    expect(partners([[4], [1, 4], [null, 1, null]])).toEqual([NONE, 2, 1]);
    expect(partners([[1], [2, 1]])).toEqual([NONE, NONE]);
  });

  test.each(range(5))("an odd cycle leaves out its best diagonal, at %i", (best) => {
    const m = compress(5, "symmetric", (i, j) => {
      if (i === j) return i === best ? 0.5 : 1e-3;
      return i - j === 1 || i - j === 4 ? 1 : null;
    });
    const { partner } = symmetricMatching(m);
    expect(range(5).filter((v) => partner[v] === NONE)).toEqual([best]);
  });
});
