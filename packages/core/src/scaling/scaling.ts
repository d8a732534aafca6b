// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { sendableArray } from "../base/shared-arrays.js";

/**
 * Stands for diag(rows)·A·diag(columns). Every factor is a finite power of two, so scaling rounds nothing. A matrix
 * stored as a triangle has one array for both. Multiply an entry by one factor and then by the other: the product of
 * the two alone can overflow.
 */
export interface Scaling {
  readonly rows: Float64Array;
  readonly columns: Float64Array;
}

/** No factor lies beyond 2 to the power of ± this. */
export const EXPONENT_LIMIT = 1020;

/** The factor nearest to 2 to the power of `exponent`. By squaring, since `**` need not be exact. */
export function powerOfTwo(exponent: number): number {
  const whole = Math.max(-EXPONENT_LIMIT, Math.min(EXPONENT_LIMIT, Math.round(exponent)));
  let power = 1;
  for (let bits = Math.abs(whole) | 0, square = whole < 0 ? 0.5 : 2; bits > 0; bits >>= 1, square *= square) {
    if (bits & 1) power *= square;
  }
  return power;
}

/** The factors nearest to 2 to the power of each exponent plus `shift`; null when one of them is out of range. */
export function factorsOf(exponents: Float64Array, shift: number): Float64Array | null {
  const factors = sendableArray(Float64Array, exponents.length);
  for (let k = 0; k < exponents.length; k++) {
    if (Math.abs(exponents[k] + shift) > EXPONENT_LIMIT) return null;
    factors[k] = powerOfTwo(exponents[k] + shift);
  }
  return factors;
}

/** The integer that, added to the exponents of the rows and taken from those of the columns, brings them nearest 0. */
export function centringShift(rows: Float64Array, columns: Float64Array): number {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < rows.length; i++) {
    low = Math.min(low, rows[i]);
    high = Math.max(high, rows[i]);
  }
  for (let j = 0; j < columns.length; j++) {
    low = Math.min(low, -columns[j]);
    high = Math.max(high, -columns[j]);
  }
  return low <= high ? -Math.round((low + high) / 2) : 0;
}
