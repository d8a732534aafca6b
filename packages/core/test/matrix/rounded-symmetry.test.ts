import { factorizeSync, SparseMatrix } from "multifront";
import { expect, test } from "vitest";

const N = 12;
const refusal = expect.objectContaining({ code: "INVALID_INPUT" });
const square = (entry) => Array.from({ length: N }, (_, i) => Array.from({ length: N }, (_, j) => entry(i, j)));

/** JᴴWJ, term by term. The columns of J are Fourier modes, so most entries cancel to noise; neighbours are coupled. */
function normalMatrix({ complex = false, unit = (_) => 1, weight = 1 / 3 } = {}) {
  const mode = (k, j, wave) =>
    unit(j) * (wave((Math.PI * (k + 0.5) * j) / 20) + 0.3 * wave((Math.PI * (k + 0.5) * (j + 1)) / 20));
  const re = (k, j) => mode(k, j, Math.cos);
  const im = (k, j) => (complex ? mode(k, j, Math.sin) * Math.cos(j) + re(k, j) * Math.sin(j) : 0);
  const sum = (term) =>
    square((i, j) => Array.from({ length: 40 }, (_, k) => term(k, i, j)).reduce((a, b) => a + b)).flat();
  const real = sum((k, i, j) => re(k, i) * weight * re(k, j) + im(k, i) * weight * im(k, j));
  const imaginary = sum((k, i, j) => re(k, i) * weight * im(k, j) - im(k, i) * weight * re(k, j));
  const [rows, cols] = [square((i) => i).flat(), square((_, j) => j).flat()];
  return { shape: [N, N], rows, cols, values: complex ? { re: real, im: imaginary } : real };
}

const kindOf = (matrix, kind) => factorizeSync(matrix, { kind }).info.factorization;

test.each([false, true])("normal equations get Cholesky (complex: %s)", (complex) => {
  const matrix = SparseMatrix.fromTriplets(normalMatrix({ complex }));
  expect(["auto", "spd", "symmetric"].map((kind) => kindOf(matrix, kind))).toEqual(["cholesky", "cholesky", "ldlt"]);
  const factors = factorizeSync(matrix);
  const next = matrix.withValues(normalMatrix({ complex, weight: 0.7 }).values);
  factors.refactorizeSync(next);
  expect(factors.info).toMatchObject({ factorization: "cholesky", reanalyzed: false });
  const x = factors.solveSync(next.multiply(new Float64Array(N).fill(1)));
  for (const value of x.re ?? x) expect(value).toBeCloseTo(1, 11);
});

test.each([false, true])("a stated symmetry holds in any units (complex: %s)", (complex) => {
  const input = normalMatrix({ complex, unit: (j) => 10 ** (j < 5 ? -12 : 12) });
  expect(kindOf(SparseMatrix.fromTriplets(input), "spd")).toBe("cholesky");
  expect(kindOf(SparseMatrix.fromTriplets({ ...input, symmetry: "hermitian" }), "auto")).toBe("cholesky");
});

test("a large entry elsewhere excuses no asymmetry", () => {
  const matrix = SparseMatrix.fromDense([
    [1e20, 1, 0],
    [1, 2, 1],
    [0, 1 + 1e-9, 2],
  ]);
  expect(kindOf(matrix, "auto")).toBe("lu");
  expect(() => kindOf(matrix, "spd")).toThrow(refusal);
});

test("nor does a penalty", () => {
  const convection = square((i, j) => (i === j ? (i % 2 ? 4 : 1e30) : i === j + 1 ? -1.5 : j === i + 1 ? -0.5 : 0));
  expect(kindOf(SparseMatrix.fromDense(convection), "auto")).toBe("lu");
  expect(() => SparseMatrix.fromDense(convection, { symmetry: "symmetric" })).toThrow(refusal);
});

test("noise needs no mirror image, on either side", () => {
  const lone = (above, below) =>
    SparseMatrix.fromDense([
      [2, 1, above],
      [1, 2, 1],
      [below, 1, 2],
    ]);
  expect(
    [lone(1e-17, 0), lone(0, 1e-17), lone(1e-9, 0), lone(0, 1e-9)].map((matrix) => kindOf(matrix, "auto")),
  ).toEqual(["cholesky", "cholesky", "lu", "lu"]);
});
