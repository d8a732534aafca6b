import type { CscMatrix } from "./csc-matrix.js";
import { mirrorSigns } from "./forms.js";
import { modulusOf } from "./modulus.js";
import { multiplyInto } from "./multiply.js";
import type { Split } from "./vector.js";

// The *terms* of the product A·x are |A|·|x|: for each row, the sum of the moduli of all that it adds up. Rounding
// errors are measured against them. Every checked solve needs the product and its terms, so the real loops find both at
// once.

function realProduct(
  { start, rows, re, columnCount }: CscMatrix,
  x: Float64Array,
  y: Float64Array,
  terms: Float64Array,
) {
  for (let j = 0; j < columnCount; j++) {
    const factor = x[j];
    for (let k = start[j], end = start[j + 1]; k < end; k++) {
      const i = rows[k];
      const term = re[k] * factor;
      y[i] += term;
      terms[i] += Math.abs(term);
    }
  }
}

function realTransposed(m: CscMatrix, x: Float64Array, y: Float64Array, terms: Float64Array): void {
  const { start, rows, re, columnCount } = m;
  for (let j = 0; j < columnCount; j++) {
    let sum = 0;
    let size = 0;
    for (let k = start[j], end = start[j + 1]; k < end; k++) {
      const term = re[k] * x[rows[k]];
      sum += term;
      size += Math.abs(term);
    }
    y[j] = sum;
    terms[j] = size;
  }
}

function realSymmetric(m: CscMatrix, x: Float64Array, y: Float64Array, terms: Float64Array): void {
  const { start, rows, re, columnCount } = m;
  for (let j = 0; j < columnCount; j++) {
    const factor = x[j];
    let sum = 0;
    let size = 0;
    for (let k = start[j], end = start[j + 1]; k < end; k++) {
      const i = rows[k];
      const term = re[k] * factor;
      y[i] += term;
      terms[i] += Math.abs(term);
      if (i === j) continue;
      const mirrored = re[k] * x[i];
      sum += mirrored;
      size += Math.abs(mirrored);
    }
    y[j] += sum;
    terms[j] += size;
  }
}

/** terms = |A|·sizes, or |Aᵀ|·sizes. */
export function termsInto(m: CscMatrix, transposed: boolean, sizes: Float64Array, terms: Float64Array): void {
  const { start, rows, re, im, columnCount } = m;
  const mirrored = m.symmetry !== "general";
  terms.fill(0);
  for (let j = 0; j < columnCount; j++) {
    let sum = 0;
    for (let k = start[j], end = start[j + 1]; k < end; k++) {
      const i = rows[k];
      const entry = im ? Math.min(modulusOf(re[k], im[k]), Number.MAX_VALUE) : Math.abs(re[k]);
      if (mirrored || !transposed) terms[i] += entry * sizes[j];
      if (mirrored ? i !== j : transposed) sum += entry * sizes[i];
    }
    terms[j] += sum;
  }
}

/** y = A·x, Aᵀ·x or Aᴴ·x, and `terms` is the same product of the moduli. `y` shares no memory with `x`. */
export function multiplyWithTerms(
  m: CscMatrix,
  transpose: boolean | "conjugate",
  x: Split,
  y: Split,
  terms: Float64Array,
): void {
  if (y.im || mirrorSigns(m.symmetry)[0] < 0) {
    // Until the product is due, y has room for the moduli of x.
    for (let k = 0; k < x.re.length; k++) y.re[k] = x.im ? modulusOf(x.re[k], x.im[k]) : Math.abs(x.re[k]);
    termsInto(m, transpose !== false, y.re, terms);
    multiplyInto(m, transpose, x, y);
  } else {
    const product = m.symmetry !== "general" ? realSymmetric : transpose ? realTransposed : realProduct;
    product(m, x.re, y.re.fill(0), terms.fill(0));
  }
}
