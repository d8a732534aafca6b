// How far an entry may lie from its mirror image through rounding alone, in the units of its own row and column.
import type { CscMatrix } from "./csc-matrix.js";

/** What two sums of the same terms in different orders may differ by, relative to the entries around them. */
export const ROUNDING = 64 * Number.EPSILON;
/** What an entry and its mirror image may differ by, relative to √(aᵢᵢ·aⱼⱼ). */
export const PAIR_ROUNDING = 40 * Number.EPSILON;
/**
 * A penalty inflates √(aᵢᵢ·aⱼⱼ). So the difference must also be this small against a size that has no penalty in it.
 */
export const BESIDE_PENALTY = 1e-8;

type Columns = Pick<CscMatrix, "start" | "rows" | "re" | "im">;

/** The larger of |re| and |im| of the entry at row j, column j; 0 if there is none. */
export function diagonalModulus({ start, rows, re, im }: Columns, j: number): number {
  let low = start[j];
  for (let high = start[j + 1]; low < high && rows[low] < j; ) {
    const middle = (low + high) >>> 1;
    if (rows[middle] < j) low = middle + 1;
    else high = middle;
  }
  if (low === start[j + 1] || rows[low] !== j) return 0;
  return im ? Math.max(Math.abs(re[low]), Math.abs(im[low])) : Math.abs(re[low]);
}

/**
 * The rounding error of the entry at row i, column j. In a sum of semidefinite terms, such as JᵀWJ, the moduli of the
 * terms add up to at most √(aᵢᵢ·aⱼⱼ), however much of them cancels. A symmetry that is only "guessed" gets a tighter
 * bound, so that a penalty on the diagonal cannot make an unsymmetric matrix pass.
 */
export function roundingOfPair(matrix: Columns, i: number, j: number, symmetry: "claimed" | "guessed"): number {
  const a = diagonalModulus(matrix, i);
  const b = diagonalModulus(matrix, j);
  const rounding = PAIR_ROUNDING * Math.sqrt(a) * Math.sqrt(b);
  return symmetry === "guessed" ? Math.min(rounding, BESIDE_PENALTY * Math.min(a, b)) : rounding;
}
