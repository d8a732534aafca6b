import { type BlrOptions, blr, factorizeSync, poisson2d, SparseMatrix, sequential } from "multifront";
import { expect, test } from "vitest";
import { backwardError, FAMILIES, grid, wave } from "./grids.js";

const compressed = (tolerance: number) => ({
  compression: blr({ tolerance, clusterSize: 12, leastFront: 16 }),
  scheduler: sequential(),
});
const failure = (code: string, message: RegExp) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });
const laplacian = poisson2d(60);
const b = wave(3600);

test.each(["auto", "cg", "gmres"] as const)("%s reaches full accuracy from a loose tolerance", (method) => {
  for (const matrix of [laplacian, grid(FAMILIES["Hermitian definite"])]) {
    const right = b.subarray(0, matrix.shape[0]);
    const { x, iterations } = factorizeSync(matrix, compressed(1e-2)).solveDetailedSync(right, { method });
    expect(backwardError(matrix, x, right)).toBeLessThan(3e-15);
    expect(iterations).toBeGreaterThan(3);
    expect(iterations).toBeLessThan(40);
  }
});

test("an iteration that falls short of full accuracy throws", () => {
  const factors = factorizeSync(laplacian, compressed(3e-2));
  expect(() => factors.solveSync(b, { method: "refinement" })).toThrow(failure("INACCURATE", /Tighten the tolerance/));
  const general = factorizeSync(grid(FAMILIES["real general"]), compressed(1e-6));
  expect(() => general.solveSync(wave(1728), { method: "cg" })).toThrow(failure("INVALID_INPUT", /Use "gmres"/));
});

test("the preconditioner serves the caller's own iteration", () => {
  const apply = factorizeSync(laplacian, compressed(1e-5)).preconditioner();
  const x = new Float64Array(b.length);
  const out = new Float64Array(b.length);
  for (let step = 0; step < 8; step++) {
    expect(
      apply(
        laplacian.multiply(x).map((value, k) => b[k] - value),
        out,
      ),
    ).toBe(out);
    for (let k = 0; k < x.length; k++) x[k] += out[k];
  }
  expect(backwardError(laplacian, x, b)).toBeLessThan(1e-15);
});

test.each([1e-10, 1e-6, 1e-3])("at a tolerance of %s, only a singular matrix is warned of", (tolerance) => {
  const { rows, cols, values } = laplacian.toTriplets();
  const floating = Float64Array.from(values);
  const sums = laplacian.multiply(new Float64Array(3600).fill(1));
  for (const [k, row] of rows.entries()) if (row === cols[k]) floating[k] -= sums[row];
  const singular = SparseMatrix.fromTriplets({ shape: [3600, 3600], rows, cols, values: floating });
  for (const precision of ["double", "mixed"] as const) {
    const given = { ...compressed(tolerance), precision };
    expect(factorizeSync(laplacian, given).info.warnings).toEqual([]);
    expect(factorizeSync(singular, given).info.warnings.at(-1)).toMatch(/singular/);
  }
});

test("what needs exact factors is refused, unless no front was compressed", () => {
  const factors = factorizeSync(laplacian, compressed(1e-8));
  const calls = [
    () => factors.inverseDiagonalSync(),
    () => factors.inverseEntriesSync([0], [0]),
    () => factors.solveSparseSync({ indices: [0], values: [1] }, { entries: [1] }),
    () => factors.logDeterminant(),
    () => factors.inertia(),
  ];
  for (const call of calls) expect(call).toThrow(failure("UNSUPPORTED", /compress/));
  expect(() => factorizeSync(laplacian, { ...compressed(1e-8), nullPivots: true })).toThrow(/hide the rank/);
  const small = factorizeSync(poisson2d(2), { compression: blr({ tolerance: 1e-2 }) });
  expect([small.info.compression, small.tiles()]).toEqual([null, []]);
  expect(small.logDeterminant().log).toBeCloseTo(Math.log(2 * 4 * 4 * 6), 12);
});

test.each([
  [undefined, /takes an object/],
  [{}, /needs a tolerance/],
  [{ tolerance: 1 }, /between 0 and 1/],
  [{ tolerance: 1e-8, variant: "FSCU" }, /variant must be one of .* "FSCU"/],
  [{ tolerance: 1e-8, clusterSize: 0.5 }, /clusterSize must be a whole number/],
  [{ tolerance: 1e-8, epsilon: 1 }, /no option "epsilon"/],
])("blr(%j) is refused", (options, message) => {
  expect(() => blr(options as BlrOptions)).toThrow(failure("INVALID_INPUT", message));
});
