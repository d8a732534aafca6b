import { analyzeSync, factorize, factorizeSync, poisson2d, SparseMatrix, supernodalAnalyzer } from "multifront";
import { expect, test } from "vitest";
import {
  backwardError,
  Dense,
  expectClose,
  expectCode,
  expectRejection,
  FAMILIES,
  Random,
  randomSystem,
  watchedKernel,
  watchedOrdering,
} from "../../../../test-support/index.js";

const dense = (...rows: number[][]) => SparseMatrix.fromDense(rows);

/** A periodic tridiagonal matrix with constant bands. Zeros stay in its pattern. */
function ring(n: number, below: number, diagonal: number, above: number) {
  const rows = Array.from({ length: 3 * n }, (_, k) => k % n);
  const cols = rows.map((row, k) => (row + n + Math.floor(k / n) - 1) % n);
  const values = rows.map((_, k) => [below, diagonal, above][Math.floor(k / n)]);
  return SparseMatrix.fromTriplets({ shape: [n, n], rows, cols, values });
}

test.each(FAMILIES)("an analysis of a $name matrix serves perturbed values, and one of zeros serves too", (family) => {
  const random = new Random(7);
  const { matrix } = randomSystem(random, family, 24);
  const { values, ...pattern } = matrix.toTriplets({ stored: "lower" });
  const changed = (change: (value: number) => number) =>
    SparseMatrix.fromTriplets({
      ...pattern,
      values: "re" in values ? { re: values.re.map(change), im: values.im.map(change) } : values.map(change),
    });
  const next = changed((value) => value * (100 + random.next()));
  const b = random.real(24);
  for (const first of [matrix, changed(() => 0)]) {
    const factors = analyzeSync(first).factorizeSync(next);
    expect(factors.info.warnings).toEqual([]);
    if (first === matrix)
      expect(factors.info).toMatchObject({ reanalyzed: false, factorization: family.factorization });
    expect(backwardError(Dense.fromRows(next.toDense()), factors.solveSync(b), b)).toBeLessThan(2.5e-15);
  }
});

test("values that lose symmetry are analysed again, once", () => {
  const { ordering, counts } = watchedOrdering();
  const factors = factorizeSync(dense([4, 1], [1, 3]), { ordering });
  factors.refactorizeSync(dense([4, 2], [1, 3]));
  expect(factors.info).toMatchObject({ reanalyzed: true, factorization: "lu" });
  expectClose(factors.solveSync([8, 7]), [1, 2]);
  factors.refactorizeSync(dense([4, 3], [1, 3]));
  expect([factors.info.reanalyzed, counts.order]).toEqual([false, 2]);
});

test("values that lose a symmetry that was asked for are refused", () => {
  const analysis = analyzeSync(dense([4, 1], [1, 3]), { kind: "symmetric" });
  expectCode(() => analysis.factorizeSync(dense([4, 2], [1, 3])), "INVALID_INPUT", /mirror/);
});

test("values that ruin the pivots are analysed again", () => {
  const ruinous = ring(3000, 1e-9, 0, 1);
  // Merged fronts would find most of their pivots among their own rows.
  const analyzer = supernodalAnalyzer({ amalgamation: false });
  const factors = analyzeSync(ring(3000, 1, 4, 2), { analyzer }).factorizeSync(ruinous);
  expect(factors.info).toMatchObject({ reanalyzed: true, matching: "product", delayedPivots: 0 });
  const x = new Random(1).real(3000);
  expectClose(factors.solveSync(ruinous.multiply(x)), x);
});

test("a matching's scaling for other values does not make a good matrix look singular", () => {
  const factors = analyzeSync(
    ring(12, 1, 4, 2).withValues(
      Array.from({ length: 36 }, (_, k) => (k === 0 || k === 35 ? 0 : [1e-6, 1, 1e6][Math.floor(k / 12)])),
    ),
    { matching: "product" },
  ).factorizeSync(ring(12, 1, 4, 2));
  expect(factors.info.warnings).toEqual([]);
  expectClose(factors.solveSync(new Array(12).fill(7)), new Array(12).fill(1));
});

test("new values may be indefinite, or complex", () => {
  const analysis = analyzeSync(dense([4, 1], [1, 3]));
  const indefinite = analysis.factorizeSync(dense([1, 3], [3, 1]));
  expect(indefinite.info).toMatchObject({ factorization: "ldlt", reanalyzed: false });
  expectClose(indefinite.solveSync([7, 5]), [1, 2]);
  const hermitian = SparseMatrix.fromDense([
    { re: [4, 0], im: [0, 1] },
    { re: [0, 3], im: [-1, 0] },
  ]);
  expectClose(analysis.factorizeSync(hermitian).solveSync({ re: [4, 6], im: [2, -1] }), [1, 2]);
});

test("a refactorization that fails leaves the earlier factors usable", async () => {
  const factors = await factorize(dense([4, 1], [1, 3]));
  const { info } = factors;
  await expectRejection(factors.refactorize(dense([1, 1], [1, 1])), "SINGULAR");
  expectClose(await factors.solve([6, 7]), [1, 2]);
  expectCode(() => factors.refactorizeSync(dense([2, 4], [1, 2])), "SINGULAR");
  expectClose(factors.solveSync([6, 7]), [1, 2]);
  expect(factors.info).toBe(info);
  await factors.refactorize(dense([8, 2], [2, 6]));
  expectClose(await factors.solve([6, 7]), [0.5, 1]);
});

test("refactorize keeps the options that it is not given", () => {
  const warnings: string[] = [];
  const factors = factorizeSync(dense([4, 1], [1, 3]), { onWarning: (text) => warnings.push(text) });
  const nearlySingular = dense([1, 1], [1, 1 + 2 ** -51]);
  factors.refactorizeSync(nearlySingular);
  factors.refactorizeSync(nearlySingular, { checkSingularity: false });
  factors.refactorizeSync(nearlySingular);
  expect(warnings).toEqual([expect.stringMatching(/singular/)]);
});

test.each([
  ["small", 30, 1],
  ["on the edge between small and large", 283, 1],
  ["small, but solved for so many vectors that their arena is large", 270, 16],
])("refactorizing takes no new memory for factors that are %s", (_, size, vectors) => {
  const matrix = poisson2d(size);
  const { kernel, arenas } = watchedKernel();
  const factors = factorizeSync(matrix, { kernel });
  const bs = new Array(vectors).fill(new Float64Array(size * size).fill(1));
  factors.solveManySync(bs, { refine: 0 });
  const before = arenas.map(({ buffer }) => buffer.byteLength);
  factors.refactorizeSync(matrix);
  factors.solveManySync(bs, { refine: 0 });
  expect(arenas.map(({ buffer }) => buffer.byteLength)).toEqual(before);
  factors.dispose();
});
