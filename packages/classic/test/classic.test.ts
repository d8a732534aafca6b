import { bandCholesky, leftLookingCholesky, rightLookingCholesky, skylineCholesky } from "@multifront/classic";
import { givenOrder, natural, SparseMatrix } from "@multifront/core";
import { floating3d, helmholtz3d, poisson2d } from "@multifront/gallery";
import { amd } from "@multifront/ordering-amd";
import { nestedDissection } from "@multifront/ordering-nd";
import { rcm } from "@multifront/ordering-rcm";
import fc from "fast-check";
import { describe, expect, it } from "vitest";

const distance = (x, y) => Math.max(0, ...Array.from(x, (value, k) => Math.abs(value - y[k])));
const failure = (code, message = /./) => expect.objectContaining({ code, message: expect.stringMatching(message) });
const symmetric = (rows) => SparseMatrix.fromDense(rows, { symmetry: "symmetric" });
const diagonal = (...values) => symmetric(values.map((value, i) => values.map((_, j) => (i === j ? value : 0))));

/** Diagonally dominant, on any graph. */
const dominant = fc
  .tuple(
    fc.integer({ min: 1, max: 24 }),
    fc.array(fc.tuple(fc.nat(), fc.nat(), fc.integer({ min: -9, max: 9 })), { maxLength: 60, size: "max" }),
  )
  .map(([n, edges]) => {
    const rows = Array.from({ length: n }, () => Array(n).fill(0));
    for (const [i, j, value] of edges) rows[i % n][j % n] = rows[j % n][i % n] = value;
    return rows.map((row, i) => row.with(i, 1 + row.reduce((sum, value) => sum + Math.abs(value), 0)));
  });

/** The length of each column of what a method stores, by brute force on the permuted pattern. */
function columnLengths(method, rows, order) {
  const filled = Array.from(order, (i) => Array.from(order, (j) => rows[i][j] !== 0));
  const first = filled.map((row) => row.indexOf(true));
  const width = Math.max(...first.map((column, i) => i - column));
  return filled.map((_, k) => {
    const below = filled.map((_, i) => i).slice(k);
    if (method === "band") return below.filter((i) => i - k <= width).length;
    if (method === "skyline") return below.filter((i) => first[i] <= k).length;
    const column = below.filter((i) => filled[i][k]);
    for (const i of column) for (const j of column) filled[i][j] = true;
    return column.length;
  });
}

describe.each([
  ["band", bandCholesky],
  ["skyline", skylineCholesky],
  ["left-looking", leftLookingCholesky],
  ["right-looking", rightLookingCholesky],
])("%s", (method, create) => {
  const factor = (A, ordering) =>
    create({ ordering })
      .analyzeSync(A)
      .factorizeSync(A, { onWarning: () => {} });

  it("solves random systems without refinement under any ordering, and counts as brute force does", () => {
    const orderings = fc.constantFrom(natural(), rcm(), amd(), nestedDissection());
    const property = fc.property(dominant, orderings, (rows, ordering) => {
      const A = SparseMatrix.fromDense(rows);
      const analysis = create({ ordering }).analyzeSync(A);
      const factors = analysis.factorizeSync(A);
      const x = rows.map((_, k) => Math.sin(k + 1));
      expect(distance(factors.solveSync(A.multiply(x), { refine: 0 }), x)).toBeLessThan(1e-12);
      const lengths = columnLengths(method, rows, analysis.order);
      expect(factors.info).toMatchObject({
        method,
        ordering: ordering.name,
        warnings: [],
        factorEntries: method === "band" ? rows.length * lengths[0] : lengths.reduce((a, b) => a + b),
        flops: lengths.reduce((sum, length) => sum + length * length, 0),
      });
    });
    fc.assert(property, { seed: 7, numRuns: 60 });
  });

  it("solves many, complex and in place, and again with new values", async () => {
    const A = poisson2d(7);
    const factors = await (await create({ ordering: rcm() }).analyze(A)).factorize(A);
    const x = Array.from({ length: 49 }, (_, k) => k - 20);
    const b = A.multiply(x);
    const [real, complex] = await factors.solveMany([b, { re: b.map(() => 0), im: b }]);
    expect(Math.max(distance(real, x), distance(complex.im, x), ...complex.re.map(Math.abs))).toBeLessThan(1e-12);
    expect((await factors.solveDetailed(b)).backwardError).toBeLessThan(2e-15);
    expect((await factors.solveDetailed(b, { refine: 0 })).backwardError).toBeNaN();
    await factors.refactorize(A.withValues(A.toCsc({ stored: "lower" }).values.map((value) => 2 * value)));
    expect(await factors.solve(b, { out: b })).toBe(b);
    expect(
      distance(
        b,
        x.map((value) => value / 2),
      ),
    ).toBeLessThan(1e-12);
    factors.dispose();
    await expect(factors.solve(b)).rejects.toEqual(failure("DISPOSED"));
    expect(factor(symmetric([])).solveSync([])).toEqual(new Float64Array(0));
  });

  it("names the failing variable, and recovers from a failed refactorization", () => {
    const factors = factor(diagonal(1, 4, 16), givenOrder([2, 0, 1]));
    expect(() => factors.refactorizeSync(diagonal(-1, 4, 16))).toThrow(failure("NOT_POSITIVE_DEFINITE", /variable 0 /));
    expect(() => factors.solveSync([1, 1, 1])).toThrow(failure("INVALID_INPUT", /Refactorize/));
    factors.refactorizeSync(diagonal(4, 4, 4));
    expect([...factors.solveSync([4, 8, 12])]).toEqual([1, 2, 3]);
    expect(() => factor(diagonal(1, 0))).toThrow(failure("NOT_POSITIVE_DEFINITE", /variable 1 /));
  });

  it("is never silent about a singular matrix, or a solution out of range", () => {
    expect(
      factor(
        symmetric([
          [1, 1],
          [1, 1 + 2 ** -51],
        ]),
      ).info.warnings,
    ).toEqual([expect.stringMatching(/singular/)]);
    expect(factor(diagonal(1e-100, 1e100)).info.warnings).toEqual([]);
    let said = "";
    try {
      said = factor(floating3d(2)).info.warnings[0];
    } catch (error) {
      said = error.message;
    }
    expect(said).toMatch(/singular|not positive definite/);
    expect(() => factor(diagonal(1e-300)).solveSync([1e300])).toThrow(failure("INACCURATE"));
    expect(() => factor(diagonal(1e300)).solveSync([1e-300])).toThrow(failure("INACCURATE"));
  });
});

const A = poisson2d(3);
const analysis = skylineCholesky().analyzeSync(A);
const ones = Array(9).fill(1);
const repeating = { name: "repeating", interfaceVersion: 1, order: ({ size }) => new Int32Array(size) };

it("reports progress, and stops when cancelled", () => {
  const controller = new AbortController();
  const seen = [];
  const onProgress = ({ done }) => seen.push(done) === 3 && controller.abort();
  expect(() => analysis.factorizeSync(A, { signal: controller.signal, onProgress })).toThrow(failure("ABORTED"));
  expect(seen).toEqual([1, 2, 3]);
});

it("tells the size of a band that it cannot hold", () => {
  const wide = SparseMatrix.fromTriplets({
    shape: [1e5, 1e5],
    rows: [99999],
    cols: [0],
    values: [1],
    symmetry: "symmetric",
  });
  const planned = bandCholesky().analyzeSync(wide);
  expect(planned.info.factorEntries).toBe(1e10);
  expect(() => planned.factorizeSync(wide)).toThrow(failure("OUT_OF_MEMORY"));
});

it.each([
  [() => bandCholesky({ ordering: amd }), "INVALID_INPUT", /plugin/],
  [() => bandCholesky({ kernel: 1 }), "INVALID_INPUT", /"kernel"/],
  [() => bandCholesky({ ordering: repeating }).analyzeSync(A), "PLUGIN", /repeating/],
  [() => bandCholesky().analyzeSync([[1]]), "INVALID_INPUT", /SparseMatrix/],
  [() => bandCholesky().analyzeSync(SparseMatrix.fromDense([[1, 2]])), "INVALID_INPUT", /square/],
  [() => bandCholesky().analyzeSync(helmholtz3d(2)), "UNSUPPORTED", /complex/],
  [
    () =>
      bandCholesky().analyzeSync(
        SparseMatrix.fromDense([
          [2, 1],
          [0, 2],
        ]),
      ),
    "UNSUPPORTED",
    /row \d, column \d/,
  ],
  [() => analysis.factorizeSync(diagonal(...ones)), "INVALID_INPUT", /Column 0/],
  [() => analysis.factorizeSync(poisson2d(2)), "INVALID_INPUT", /order 4/],
  [() => analysis.factorizeSync(A).solveSync([1]), "INVALID_INPUT", /9 numbers/],
  [() => analysis.factorizeSync(A).solveSync(ones.with(4, Number.NaN)), "INVALID_INPUT", /b\[4\]/],
  [() => analysis.factorizeSync(A).solveSync(ones, { refine: -1 }), "INVALID_INPUT", /refine/],
  [() => analysis.factorizeSync(A).solveSync(ones, { out: ones }), "INVALID_INPUT", /Float64Array/],
])("refuses bad input %#", (call, code, message) => {
  expect(call).toThrow(failure(code, message));
});
