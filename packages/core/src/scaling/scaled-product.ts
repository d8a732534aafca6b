import type { CscMatrix } from "../matrix/csc-matrix.js";
import { mirrorSigns } from "../matrix/forms.js";
import type { Split } from "../matrix/vector.js";
import { scaled } from "./magnitude.js";
import type { Scaling } from "./scaling.js";

/**
 * y = diag(rows)·A·diag(columns)·x. `terms[i]` becomes the sum of the moduli of the terms of y[i], where a complex
 * number counts as |re| + |im|. Entries are scaled before they are used, so nothing overflows whatever the units. The
 * vectors are complex if the matrix is.
 */
export function multiplyScaled(m: CscMatrix, scaling: Scaling, x: Split, y: Split, terms: Float64Array): void {
  y.re.fill(0);
  y.im?.fill(0);
  terms.fill(0);
  const [reMirror, imMirror] = mirrorSigns(m.symmetry);
  const add = (values: Float64Array, sign: number, mirror: number, from: Float64Array, to: Float64Array): void =>
    addPart(m, values, scaling, sign, m.symmetry === "general" ? 0 : sign * mirror, from, to, terms);
  add(m.re, 1, reMirror, x.re, y.re);
  if (!m.im || !x.im || !y.im) return;
  add(m.re, 1, reMirror, x.im, y.im);
  add(m.im, 1, imMirror, x.re, y.im);
  add(m.im, -1, imMirror, x.im, y.re);
}

/** Adds the product of one part of the matrix, real or imaginary, times `sign`; its mirror image times `mirrorSign`. */
function addPart(
  { start, rows, columnCount }: CscMatrix,
  values: Float64Array,
  { rows: rowFactors, columns: columnFactors }: Scaling,
  sign: number,
  mirrorSign: number,
  x: Float64Array,
  y: Float64Array,
  terms: Float64Array,
): void {
  for (let j = 0; j < columnCount; j++) {
    const factor = sign * x[j];
    let sum = 0;
    let size = 0;
    for (let k = start[j], end = start[j + 1]; k < end; k++) {
      const i = rows[k];
      const entry = scaled(values[k], rowFactors[i], columnFactors[j]);
      y[i] += entry * factor;
      terms[i] += Math.abs(entry * factor);
      if (mirrorSign === 0 || i === j) continue;
      sum += entry * x[i];
      size += Math.abs(entry * x[i]);
    }
    y[j] += mirrorSign * sum;
    terms[j] += size;
  }
}
