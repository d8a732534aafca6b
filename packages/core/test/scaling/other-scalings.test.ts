import { expect, test } from "vitest";
import { NONE } from "../../src/plugins/graph.js";
import { equilibrate } from "../../src/scaling/equilibrate.js";
import { LeastSquares } from "../../src/scaling/least-squares.js";
import { scaleByMaxima } from "../../src/scaling/one-pass.js";
import { findMatching } from "../../src/scaling/other-matchings.js";
import { applyScaling, balance } from "../../src/scaling/units.js";
import { compress, entriesOf, permutations, range, seeded } from "../support/symbolic-references.js";

const dense = (rows, symmetry = "general") => compress(rows.length, symmetry, (i, j) => rows[i][j]);
const sum = (values) => values.reduce((a, b) => a + b, 0);

test("each matching is as good as the best of all permutations", () => {
  let deficient = 0;
  for (let seed = 0; seed < 150; seed++) {
    const random = seeded(seed);
    const size = 1 + (seed % 5);
    const m = compress(size, seed % 3 ? "general" : "symmetric", () => {
      if (random() < 0.3) return null;
      const value = random() < 0.15 ? 0 : seed % 2 ? Math.ceil(3 * random()) : -(10 ** (4 * random()));
      return seed % 4 ? value : [0.6 * value, 0.8 * value];
    });
    const moduli = range(size).map(() => new Array(size).fill(0));
    for (const [i, j, modulus] of entriesOf(m)) moduli[i][j] = modulus;
    const diagonal = (rows) => Array.from(rows, (i: number, j) => (i === NONE ? 0 : moduli[i][j])).filter(Boolean);
    const all = [...permutations(range(size))].map(diagonal);
    const most = Math.max(...all.map(({ length }) => length));
    const best = (score) => Math.max(...all.filter(({ length }) => length === most).map(score));
    const [, bottleneck, largestSum] = (["cardinality", "bottleneck", "sum"] as const).map((goal) => {
      const { rowOfColumn, matched } = findMatching(m, goal);
      const counts = [matched, diagonal(rowOfColumn).length, new Set(rowOfColumn.filter((i) => i !== NONE)).size];
      expect(counts).toEqual([most, most, most]);
      return diagonal(rowOfColumn);
    });
    expect(Math.min(...bottleneck)).toBe(best((values) => Math.min(...values)));
    if (most < size) deficient++;
    else expect(sum(largestSum) / best(sum)).toBeCloseTo(1, 8);
  }
  expect(deficient).toBeGreaterThan(10);
  expect(deficient).toBeLessThan(100);
});

test("scaling by maxima has its closed form", () => {
  const m = dense([
    [4, 64, null],
    [-0.5, 0.25, null],
    [null, null, 0],
  ]);
  const vectors = (rows, columns) => ({ rows: Float64Array.from(rows), columns: Float64Array.from(columns) });
  expect(scaleByMaxima(m, "column")).toEqual(vectors([1, 1, 1], [1 / 4, 1 / 64, 1]));
  expect(scaleByMaxima(m, "row-column")).toEqual(vectors([1 / 64, 2, 1], [1, 1, 1]));
});

test.each(["general", "symmetric"])("least squares centre the logarithms of a full %s matrix", (symmetry) => {
  // What remains is each logarithm less the means of its row and column, plus the mean of all.
  const random = seeded(3);
  const m = compress(4, symmetry, () => 2 ** (16 * Math.floor(40 * random() - 20)));
  const logs = entriesOf(m).map(([i, j, modulus]) => [i, j, Math.log2(modulus)]);
  const mean = (chosen) => sum(chosen.map(([, , log]) => log)) / chosen.length;
  const meanOf = (axis, index) => mean(logs.filter((entry) => entry[axis] === index));
  const expected = logs.map(([i, j, log]) => log - meanOf(0, i) - meanOf(1, j) + mean(logs));
  const found = entriesOf(applyScaling(m, new LeastSquares(m).solve()));
  for (const [k, log] of expected.entries()) expect(Math.abs(Math.log2(found[k][2]) - log)).toBeLessThanOrEqual(1);
});

test.each(["general", "symmetric"])("least squares undo any scaling of a long %s band of ones", (symmetry) => {
  const random = seeded(5);
  const units = () => range(150).map(() => 2 ** Math.floor(600 * random() - 300));
  const rows = units();
  const columns = symmetry === "general" ? units() : rows;
  const m = compress(150, symmetry, (i, j) => (Math.abs(i - j) < 2 ? rows[i] * columns[j] : i === j + 5 ? 0 : null));
  const moduli = applyScaling(m, new LeastSquares(m).solve()).re.filter(Boolean);
  expect(moduli.length).toBe(m.re.filter(Boolean).length);
  expect(Math.max(...moduli.map((modulus) => Math.abs(Math.log2(modulus))))).toBeLessThanOrEqual(1);
});

test("entries that are small in any units do not change the equilibration", () => {
  const random = seeded(7);
  const m = compress(12, "general", (i, j) => (i === j ? 1 : random() < 0.5 ? 1e-200 : 0.1) * (i === 0 ? 1e40 : 1));
  expect(balance(m)).toMatchObject(equilibrate(m));
});
