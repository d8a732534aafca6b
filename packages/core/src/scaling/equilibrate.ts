// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { sendableArray } from "../base/shared-arrays.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { diagonalMagnitude, findMaxima, magnitude, scaled } from "./magnitude.js";
import { centringShift, EXPONENT_LIMIT, powerOfTwo, type Scaling } from "./scaling.js";

/** Each pass halves the logarithm of every norm, so 12 cover all doubles. More are needed only at `EXPONENT_LIMIT`. */
const MOST_PASSES = 24;

/** Brings the moduli on the diagonal of a square matrix between 1/2 and 2. The factor is 1 where the diagonal is 0. */
export function diagonalScaling(m: CscMatrix): Scaling {
  const factors = sendableArray(Float64Array, m.columnCount);
  for (let column = 0; column < m.columnCount; column++) {
    factors[column] = correction(diagonalMagnitude(m, column));
  }
  return { rows: factors, columns: factors };
}

/**
 * Ruiz's iteration in the max norm (2001): divides each row and column by the square root of its largest modulus,
 * until all of those lie between 1/2 and 2. Starts from `initial`, which it leaves unchanged.
 */
export function equilibrate(m: CscMatrix, initial?: Scaling): Scaling {
  const general = m.symmetry === "general";
  const rows = startingFactors(m.rowCount, initial?.rows);
  const columns = general ? startingFactors(m.columnCount, initial?.columns) : rows;
  const rowNorms = new Float64Array(m.rowCount);
  const columnNorms = general ? new Float64Array(m.columnCount) : rowNorms;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    findMaxima(m, rows, columns, rowNorms, columnNorms);
    if (allNearOne(rowNorms) && (!general || allNearOne(columnNorms))) break;
    const rowsFit = correctFactors(rows, rowNorms);
    const columnsFit = !general || correctFactors(columns, columnNorms);
    if (general && !(rowsFit && columnsFit)) centre(rows, columns);
  }
  return { rows, columns };
}

/** The largest sum of moduli in a row of the scaled matrix, mirrored entries included. */
export function scaledInfinityNorm(m: CscMatrix, scaling: Scaling): number {
  const { columnCount, start, rows, re, im } = m;
  const { rows: rowFactors, columns: columnFactors } = scaling;
  const triangle = m.symmetry !== "general";
  const sums = new Float64Array(m.rowCount);
  for (let column = 0; column < columnCount; column++) {
    const factor = columnFactors[column];
    let offDiagonal = 0;
    for (let k = start[column], end = start[column + 1]; k < end; k++) {
      const row = rows[k];
      const value = scaled(magnitude(re, im, k), rowFactors[row], factor);
      sums[row] += value;
      if (row !== column) offDiagonal += value;
    }
    if (triangle) sums[column] += offDiagonal;
  }
  return largest(sums);
}

function largest(values: Float64Array): number {
  let result = 0;
  for (let k = 0; k < values.length; k++) if (values[k] > result) result = values[k];
  return result;
}

function startingFactors(length: number, initial: Float64Array | undefined): Float64Array {
  const factors = sendableArray(Float64Array, length);
  if (initial === undefined) factors.fill(1);
  else factors.set(initial);
  return factors;
}

/** An empty row or column counts too, since no factor would change its norm. */
function isNearOne(norm: number): boolean {
  return norm === 0 || (norm >= 0.5 && norm <= 2);
}

function allNearOne(norms: Float64Array): boolean {
  for (let k = 0; k < norms.length; k++) if (!isNearOne(norms[k])) return false;
  return true;
}

/** The power of two nearest to 1/√norm. */
function correction(norm: number): number {
  // A norm is infinite when the initial scaling overflows.
  return isNearOne(norm) ? 1 : powerOfTwo(-Math.log2(Math.min(norm, Number.MAX_VALUE)) / 2);
}

/** Multiplies each factor by the correction of its norm. Returns false if one had to stop at `EXPONENT_LIMIT`. */
function correctFactors(factors: Float64Array, norms: Float64Array): boolean {
  const least = powerOfTwo(-EXPONENT_LIMIT);
  const most = powerOfTwo(EXPONENT_LIMIT);
  let fits = true;
  for (let k = 0; k < factors.length; k++) {
    const wanted = factors[k] * correction(norms[k]);
    factors[k] = Math.max(least, Math.min(most, wanted));
    if (factors[k] !== wanted) fits = false;
  }
  return fits;
}

/**
 * Makes room for extreme factors by moving a common one between rows and columns.
 * @interpreted
 */
function centre(rows: Float64Array, columns: Float64Array): void {
  const rowExponents = rows.map(Math.log2);
  const columnExponents = columns.map(Math.log2);
  const shift = centringShift(rowExponents, columnExponents);
  for (let i = 0; i < rows.length; i++) rows[i] = powerOfTwo(rowExponents[i] + shift);
  for (let j = 0; j < columns.length; j++) columns[j] = powerOfTwo(columnExponents[j] - shift);
}
