import type { CscMatrix } from "../matrix/csc-matrix.js";
import { multiplyInto, UNTRANSPOSED } from "../matrix/multiply.js";
import { magnitude } from "./magnitude.js";

/** The share of a factorization's time that may go into finding out that Cholesky would fail. */
const SHARE_OF_FLOPS = 0.02;
/** What one step costs for each entry, in flops of a matrix product. A variable counts as three entries. */
const STEP_COST = 60;
/** Fewer steps would seldom find anything, and their time would go mostly into the JIT. */
const LEAST_STEPS = 4;
const MOST_STEPS = 300;
/** Once the squared residual has fallen this far, no eigenvector is left in it to be found. */
const CONVERGED = 1e-16;

/** Whether every diagonal entry outweighs the rest of its row, which with a positive one proves semidefiniteness. */
function isDominant({ columnCount, start, rows, re, im }: CscMatrix, diagonal: Float64Array): boolean {
  const sums = new Float64Array(columnCount);
  for (let column = 0; column < columnCount; column++) {
    for (let k = start[column] + 1; k < start[column + 1]; k++) {
      const size = magnitude(re, im, k);
      sums[rows[k]] += size;
      sums[column] += size;
    }
    if (sums[column] > diagonal[column] * (1 + 1e-12)) return false;
  }
  return true;
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

/** residual -= step·product. Returns its squared norm, weighted by the inverse of the diagonal. */
function updateResidual(residual: Float64Array, step: number, product: Float64Array, diagonal: Float64Array): number {
  let norm = 0;
  for (let k = 0; k < residual.length; k++) {
    residual[k] -= step * product[k];
    norm += (residual[k] / diagonal[k]) * residual[k];
  }
  return norm;
}

/** direction = residual / diagonal + beta·direction. */
function updateDirection(direction: Float64Array, beta: number, residual: Float64Array, diagonal: Float64Array): void {
  for (let k = 0; k < direction.length; k++) direction[k] = residual[k] / diagonal[k] + beta * direction[k];
}

/**
 * Looks for proof that a self-adjoint matrix with a positive diagonal is indefinite, at a small share of the `flops` of
 * its factorization. Cholesky tends to find out only near the root. Conjugate gradients meet a direction p with
 * pᴴAp < 0 as soon as their Krylov space holds one.
 */
export function hasNegativeCurvature(matrix: CscMatrix, flops: number): boolean {
  const n = matrix.columnCount;
  const steps = Math.min(MOST_STEPS, (SHARE_OF_FLOPS * flops) / (STEP_COST * (matrix.rows.length + 3 * n)));
  if (!(steps >= LEAST_STEPS)) return false;
  // A complex vector is its real parts, then its imaginary parts.
  const [diagonal, residual, direction, product] = [0, 1, 2, 3].map(() => new Float64Array(matrix.im ? 2 * n : n));
  // In a lower triangle, each column starts with its diagonal entry.
  for (let k = 0; k < diagonal.length; k++) diagonal[k] = matrix.re[matrix.start[k % n]];
  if (isDominant(matrix, diagonal)) return false;
  // The lowest modes of most operators are smooth, so the start is nearly constant. A little noise reaches the rest.
  for (let k = 0; k < n; k++) residual[k] = Math.sqrt(diagonal[k]) * (1 + Math.imul(k * k, 0x9e3779b1) / 2 ** 33);
  const [p, q] = [direction, product].map((both) => ({ re: both.subarray(0, n), im: matrix.im && both.subarray(n) }));
  let norm = updateResidual(residual, 0, product, diagonal);
  for (let step = 0, beta = 0; step < steps && norm > CONVERGED * n; step++) {
    updateDirection(direction, beta, residual, diagonal);
    multiplyInto(matrix, UNTRANSPOSED, p, q);
    const curvature = dot(direction, product);
    if (!(curvature > 0)) return curvature < 0;
    const before = norm;
    norm = updateResidual(residual, norm / curvature, product, diagonal);
    beta = norm / before;
  }
  return false;
}
