import {
  analyzeSync,
  blr,
  factorize,
  factorizeSync,
  factorsToBytes,
  natural,
  readFactors,
  SparseMatrix,
  solve,
} from "multifront";
import { expect, test } from "vitest";

const failure = (code, text = "") => expect.objectContaining({ code, message: expect.stringContaining(text) });
const neverAnalysed = { ordering: { ...natural(), order: () => expect.unreachable("The matrix was analysed.") } };
const sparse = (n, rows, cols, values) => SparseMatrix.fromTriplets({ shape: [n, n], rows, cols, values });

test("a row or column of zeros is refused before the analysis", async () => {
  const n = 60_000;
  const all = Int32Array.from({ length: n }, (_, k) => k);
  const ones = new Float64Array(n).fill(1);
  for (const [matrix, text] of [
    [sparse(n, [0], [0], [1]), "column 1 "],
    [sparse(n, new Int32Array(n), all, ones), "row 1 "],
    [sparse(n, all, all, ones.with(777, 0)), "column 777 "],
  ]) {
    await expect(solve(matrix, ones, neverAnalysed)).rejects.toEqual(failure("SINGULAR", text));
    expect(() => factorizeSync(matrix, { ...neverAnalysed, schur: [0] })).toThrow(failure("SINGULAR", "Schur"));
  }
  const spd = { ...neverAnalysed, kind: "spd" };
  expect(() => factorizeSync(sparse(n, [0], [0], [1]), spd)).toThrow(failure("NOT_POSITIVE_DEFINITE"));
  expect(() => factorizeSync(sparse(n, [1], [0], [1]), spd)).toThrow(failure("INVALID_INPUT", "mirror"));
});

test("so are options that the factorization would refuse", async () => {
  for (const options of [
    { scaling: "best" },
    { scaling: { rows: [1], columns: [1] } },
    { rightHandSides: [[1]] },
    { nullPivots: true, staticPivoting: true },
  ]) {
    const call = factorize(sparse(2, [0, 1], [0, 1], [1, 1]), { ...neverAnalysed, ...options });
    await expect(call).rejects.toEqual(failure("INVALID_INPUT"));
  }
});

test("an empty Schur variable is no fault", () => {
  const factors = factorizeSync(sparse(3, [0], [0], [2]), { schur: [1, 2] });
  expect(factors.schurComplementSync()).toEqual([new Float64Array(2), new Float64Array(2)]);
});

test.each([
  ["pairs", [9, 500, 70, 3], [500, 9, 3, 70], [2, 2, 1e6, 1e6], 4],
  ["rows to be matched", [9, 500, 70], [500, 70, 9], [2, 1e-6, 5], 3],
  ["nothing", [], [], [], 0],
])(
  "a mostly empty matrix with %s has few fronts, and the right rank and solution",
  async (_, rows, cols, values, rank) => {
    const n = 2 ** 16 + 3;
    const matrix = sparse(n, rows, cols, values);
    const analysis = analyzeSync(matrix);
    expect(analysis.info.fronts).toBeLessThan(n / 4);
    expect(new Set(analysis.order).size).toBe(n);
    expect(() => analysis.factorizeSync(matrix)).toThrow(failure("SINGULAR", "column 0 "));
    const factors = await readFactors(await factorsToBytes(analysis.factorizeSync(matrix, { nullPivots: true })));
    expect(factors.info.nullPivots).toBe(n - rank);
    const x = factors.solveSync(matrix.multiply(new Float64Array(n).fill(1)));
    for (const column of cols) expect(x[column]).toBeCloseTo(1, 12);
  },
);

/** In the natural order, all its variables share one front. */
function arrow(n) {
  const rows = Int32Array.from({ length: 2 * n }, (_, k) => k % n);
  const cols = rows.map((row, k) => (k < n ? row : 0));
  const values = Float64Array.from(rows, (_, k) => (k < n ? n : 1));
  return SparseMatrix.fromTriplets({ shape: [n, n], rows, cols, values, symmetry: "symmetric" });
}

test("blocks too narrow for their front are widened, and clusters are refused", () => {
  expect(analyzeSync(arrow(30_000), { ordering: natural(), blockSize: 1 }).info.largestFront).toBe(30_000);
  const compression = blr({ tolerance: 1e-8, clusterSize: 1 });
  expect(() => analyzeSync(arrow(7000), { ordering: natural(), compression })).toThrow(
    failure("OUT_OF_MEMORY", "clusterSize"),
  );
});
