import type { CscMatrix } from "./csc-matrix.js";
import { mirrorSigns } from "./forms.js";
import { modulusOf } from "./modulus.js";
import type { Split } from "./vector.js";

/** Values of the argument `transpose`. */
export const UNTRANSPOSED = false;
export const TRANSPOSED = true;

// Every product is a sum of real ones, y += sign · M · x, where M has the pattern of the matrix and one part of
// its values. So three small loops serve all symmetries and fields, and the JIT has only those to compile.

function addProduct(m: CscMatrix, values: Float64Array, sign: number, x: Float64Array, y: Float64Array): void {
  const { start, rows, columnCount } = m;
  for (let j = 0; j < columnCount; j++) {
    const factor = sign * x[j];
    for (let k = start[j], end = start[j + 1]; k < end; k++) y[rows[k]] += values[k] * factor;
  }
}

function addTransposed(m: CscMatrix, values: Float64Array, sign: number, x: Float64Array, y: Float64Array): void {
  const { start, rows, columnCount } = m;
  for (let j = 0; j < columnCount; j++) {
    let sum = 0;
    for (let k = start[j], end = start[j + 1]; k < end; k++) sum += values[k] * x[rows[k]];
    y[j] += sign * sum;
  }
}

/** y += (`below`·T + `above`·Sᵀ)·x, where T is the stored triangle and S is T without its diagonal. */
function addMirrored(
  m: CscMatrix,
  values: Float64Array,
  below: number,
  above: number,
  x: Float64Array,
  y: Float64Array,
): void {
  const { start, rows, columnCount } = m;
  for (let j = 0; j < columnCount; j++) {
    const factor = below * x[j];
    const end = start[j + 1];
    let k = start[j];
    let sum = 0;
    if (k < end && rows[k] === j) y[j] += values[k++] * factor;
    for (; k < end; k++) {
      const i = rows[k];
      y[i] += values[k] * factor;
      sum += values[k] * x[i];
    }
    y[j] += above * sum;
  }
}

/** y = A·x, Aᵀ·x or Aᴴ·x. `y` shares no memory with `x`, and has an imaginary part if `m` or `x` has. */
export function multiplyInto(m: CscMatrix, transpose: boolean | "conjugate", x: Split, y: Split): void {
  const [reMirror, imMirror] = mirrorSigns(m.symmetry);
  const add = (values: Float64Array, mirror: number, sign: number, from: Float64Array, to: Float64Array): void => {
    if (m.symmetry === "general") (transpose ? addTransposed : addProduct)(m, values, sign, from, to);
    else if (transpose) addMirrored(m, values, sign * mirror, sign, from, to);
    else addMirrored(m, values, sign, sign * mirror, from, to);
  };
  const imSign = transpose === "conjugate" ? -1 : 1;
  add(m.re, reMirror, 1, x.re, y.re.fill(0));
  if (!y.im) return;
  y.im.fill(0);
  if (x.im) add(m.re, reMirror, 1, x.im, y.im);
  if (m.im) add(m.im, imMirror, imSign, x.re, y.im);
  if (m.im && x.im) add(m.im, imMirror, -imSign, x.im, y.re);
}

/** The largest sum of moduli in a row of A, or of Aᵀ. */
export function infinityNorm(m: CscMatrix, transpose: boolean): number {
  const { start, rows, re, im, columnCount } = m;
  const mirrored = m.symmetry !== "general";
  const byColumn = transpose && !mirrored;
  const sums = new Float64Array(byColumn ? columnCount : m.rowCount);
  for (let j = 0; j < columnCount; j++) {
    for (let k = start[j], end = start[j + 1]; k < end; k++) {
      const size = im ? modulusOf(re[k], im[k]) : Math.abs(re[k]);
      sums[byColumn ? j : rows[k]] += size;
      if (mirrored && rows[k] !== j) sums[j] += size;
    }
  }
  let norm = 0;
  for (let i = 0; i < sums.length; i++) if (sums[i] > norm) norm = sums[i];
  return norm;
}
