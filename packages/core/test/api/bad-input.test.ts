import {
  analyze,
  analyzeSync,
  createSolver,
  factorize,
  factorizeSync,
  floating3d,
  givenOrder,
  natural,
  SparseMatrix,
  solve,
  solveSync,
} from "multifront";
import { expect, test, vi } from "vitest";
import { backwardError, Dense, expectClose, expectCode, expectRejection } from "../../../../test-support/index.js";

const dense = (...rows: number[][]) => SparseMatrix.fromDense(rows);
const A = dense([4, 1], [1, 3]);
const diagonal = (values: number[], rows = [0, 1]) =>
  SparseMatrix.fromTriplets({ shape: [2, 2], rows, cols: [0, 1], values });

test.each<[string, () => unknown, RegExp]>([
  ["an index out of range", () => diagonal([1, 1], [0, 2]), /rows\[1\]/],
  ["a NaN in the matrix", () => diagonal([1, Number.NaN]), /row 1, column 1/],
  ["an infinite new value", () => diagonal([1, 1]).withValues([1, 1 / 0]), /row 1, column 1/],
  ["a matrix that is not square", () => analyzeSync(dense([1, 2, 3], [4, 5, 6])), /2 × 3/],
  ["rows in place of a matrix", () => analyzeSync([[1]] as never), /fromDense/],
  ["a NaN in b", () => solveSync(A, [1, Number.NaN]), /b\[1\]/],
  ["a NaN in the imaginary part of b", () => solveSync(A, { re: [1, 1], im: [Number.NaN, 1] }), /b\.im\[0\]/],
  ["a b of the wrong length", () => solveSync(A, [1, 2, 3]), /length 3.*length 2/],
  ["one short vector among many", () => factorizeSync(A).solveManySync([[1, 2], [1]]), /bs\[1\]/],
  [
    "one vector in place of many",
    () => factorizeSync(A).solveManySync(new Float64Array(2) as never),
    /array of vectors/,
  ],
  ["a changed pattern", () => analyzeSync(A).factorizeSync(dense([4, 1], [0, 3])), /pattern.*row 1, column 0/],
  ["a changed order", () => factorizeSync(A).refactorizeSync(dense([1])), /pattern/],
  ["an order with a repeat", () => givenOrder([1, 1]), /entries 0 and 1/],
  ["an order that counts from 1", () => givenOrder([1, 2]), /entry 1 is 2/],
  ["an order of another length", () => analyzeSync(A, { ordering: givenOrder([0]) }), /length is 1, not 2/],
  [
    "an unsymmetric matrix as symmetric",
    () => analyzeSync(dense([1, 2], [3, 4]), { kind: "symmetric" }),
    /row 1, column 0/,
  ],
  [
    "a real out for a complex solution",
    () => solveSync(A, { re: [1, 1], im: [1, 1] }, { out: new Float64Array(2) }),
    /\{ re, im \}/,
  ],
  ["an out of the wrong length", () => solveSync(A, [1, 1], { out: new Float64Array(3) }), /length 2/],
  ["a solver without plugins", () => createSolver({} as never), /ordering.*amd\(\)/],
  ["an option of a later phase", () => analyzeSync(A, { refine: 1 } as never), /"refine"/],
  ["an option of an earlier phase", () => analyzeSync(A).factorizeSync(A, { kind: "spd" } as never), /"kind"/],
  ["a misspelt option", () => factorizeSync(A).solveSync([1, 1], { transposed: true } as never), /"transposed"/],
  ["out for many solutions", () => factorizeSync(A).solveManySync([[1, 1]], { out: [] } as never), /"out"/],
  ["options that are no object", () => solveSync(A, [1, 1], "spd" as never), /object/],
])("%s is refused, and located", (_, call, message) => {
  expectCode(call, "INVALID_INPUT", message);
});

test.each([
  ["kind", "cholesky"],
  ["matching", true],
  ["blockSize", 0],
  ["taskFlops", -1],
  ["scaling", "on"],
  ["pivotThreshold", 1.5],
  ["pivotThreshold", Number.NaN],
  ["checkSingularity", 1],
  ["transpose", "T"],
  ["refine", 1.5],
  ["check", "yes"],
  ["signal", {}],
  ["onProgress", 1],
  ["onWarning", "log"],
  ["ordering", natural],
  ["kernel", "wasm"],
  ["tolerance", 1e-9],
])("a bad %s is refused by name", async (name, value) => {
  await expectRejection(solve(A, [1, 1], { [name]: value }), "INVALID_INPUT", new RegExp(name));
});

test("asynchronous calls reject, and never throw", async () => {
  const [analysis, factors] = [await analyze(A), await factorize(A)];
  const bad = null as never;
  const calls = [
    analyze(bad),
    factorize(bad),
    analysis.factorize(bad),
    factors.refactorize(bad),
    factors.solve(bad),
    factors.solveMany(bad),
    factors.solveDetailed(bad),
  ];
  await Promise.all(calls.map((call) => expectRejection(call, "INVALID_INPUT")));
  expectClose(await factors.solve([6, 7]), [1, 2]);
});

test("numerical failures name variables in the caller's numbering", () => {
  const options = { ordering: givenOrder([2, 0, 3, 1]) };
  const indefinite = dense([2, 0, 0, 1], [0, 2, 0, 0], [0, 0, -1, 0], [1, 0, 0, 2]);
  expectCode(() => factorizeSync(indefinite, { ...options, kind: "spd" }), "NOT_POSITIVE_DEFINITE", /variable 2 /);
  const dependent = dense([1, 0, 0, 0], [0, 1, 0, 1], [0, 0, 1, 0], [0, 1, 0, 1]);
  expectCode(() => factorizeSync(dependent, options), "SINGULAR", /column [13] /);
  expectCode(() => factorizeSync(dense([1, 2], [0, 0])), "SINGULAR", /row 1 /);
  expectCode(() => factorizeSync(dense([1, 1, 1], [1, 0, 0], [1, 0, 0])), "SINGULAR", /column [12] /);
});

test("a complex symmetric matrix is not taken for a positive definite one", () => {
  const matrix = SparseMatrix.fromDense([
    { re: [4, 1], im: [0, 1] },
    { re: [1, 4], im: [1, 0] },
  ]);
  expectCode(() => factorizeSync(matrix, { kind: "spd" }), "NOT_POSITIVE_DEFINITE", /Hermitian/);
});

test("a structure that floats free gets a warning, on the console if nobody listens", () => {
  const matrix = floating3d(3);
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  solveSync(matrix, new Float64Array(matrix.shape[0]).fill(1));
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/singular to working precision/)]]);
  warn.mockRestore();
  expect(factorizeSync(matrix).info.warnings).toHaveLength(1);
  expect(factorizeSync(matrix, { checkSingularity: false }).info.warnings).toEqual([]);
});

test("unstable factors are refined, or refused when a check is asked for", () => {
  const b = [1, 2, 3];
  const unstable = { ordering: natural(), matching: "none", scaling: "none", pivotThreshold: 0 } as const;
  const symmetric = [
    [1e-13, 0.7, 0.3],
    [0.7, 0.1, 0.6],
    [0.3, 0.6, 0.2],
  ];
  const risky = factorizeSync(dense(...symmetric), { ...unstable, kind: "symmetric" });
  const raw = risky.solveDetailedSync(b, { refine: 0 });
  expect([raw.backwardError, raw.steps]).toEqual([Number.NaN, 0]);
  expect(backwardError(Dense.fromRows(symmetric), raw.x, b)).toBeGreaterThan(1e-8);
  expectCode(() => risky.solveSync(b, { refine: 0, check: true }), "INACCURATE", /pivotThreshold/);
  const once = risky.solveDetailedSync(b, { refine: 1, check: false });
  expect(once.steps).toBe(1);
  expect(once.backwardError / backwardError(Dense.fromRows(symmetric), once.x, b)).toBeCloseTo(1, 2);
  expect(backwardError(Dense.fromRows(symmetric), risky.solveSync(b), b)).toBeLessThan(2.5e-15);
});
