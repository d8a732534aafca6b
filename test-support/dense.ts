import type { ComplexArray, Vector } from "multifront";

export type Transpose = boolean | "conjugate";

/** A square complex matrix, row by row. A real one has zeros in `im`. */
export class Dense {
  readonly re: Float64Array;
  readonly im: Float64Array;

  constructor(readonly n: number) {
    this.re = new Float64Array(n * n);
    this.im = new Float64Array(n * n);
  }

  static fromRows(rows: readonly Vector[]): Dense {
    const dense = new Dense(rows.length);
    for (const [i, row] of rows.map(asComplex).entries()) {
      dense.re.set(row.re, i * dense.n);
      dense.im.set(row.im, i * dense.n);
    }
    return dense;
  }

  at(row: number, column: number): { re: number; im: number } {
    return { re: this.re[row * this.n + column], im: this.im[row * this.n + column] };
  }

  set(row: number, column: number, re: number, im = 0): void {
    this.re[row * this.n + column] = re;
    this.im[row * this.n + column] = im;
  }

  /** A copy of A, Aᵀ or Aᴴ. */
  oriented(transpose: Transpose): Dense {
    const result = new Dense(this.n);
    for (let i = 0; i < this.n; i++) {
      for (let j = 0; j < this.n; j++) {
        const from = transpose ? j * this.n + i : i * this.n + j;
        result.set(i, j, this.re[from], transpose === "conjugate" ? -this.im[from] : this.im[from]);
      }
    }
    return result;
  }

  multiply(vector: Vector): ComplexArray {
    const { n, re, im } = this;
    const x = asComplex(vector);
    const product = { re: new Float64Array(n), im: new Float64Array(n) };
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        product.re[i] += re[i * n + j] * x.re[j] - im[i * n + j] * x.im[j];
        product.im[i] += re[i * n + j] * x.im[j] + im[i * n + j] * x.re[j];
      }
    }
    return product;
  }

  /** The ∞-norm. */
  norm(): number {
    let largest = 0;
    for (let i = 0; i < this.n; i++) {
      let sum = 0;
      for (let k = i * this.n; k < (i + 1) * this.n; k++) sum += modulus(this.re[k], this.im[k]);
      largest = Math.max(largest, sum);
    }
    return largest;
  }
}

function modulus(re: number, im: number): number {
  return im === 0 ? Math.abs(re) : Math.hypot(re, im);
}

/** A complex copy of a vector of either field. */
export function asComplex(vector: Vector): ComplexArray {
  if ("re" in vector) return { re: Float64Array.from(vector.re), im: Float64Array.from(vector.im) };
  return { re: Float64Array.from(vector), im: new Float64Array(vector.length) };
}

/** The largest modulus; NaN if any entry is. */
export function vectorNorm(vector: Vector): number {
  const { re, im } = asComplex(vector);
  return re.reduce((largest, value, k) => Math.max(largest, modulus(value, im[k])), 0);
}

function distance(first: Vector, second: Vector): number {
  const [a, b] = [asComplex(first), asComplex(second)];
  if (a.re.length !== b.re.length) throw new Error(`Vectors of lengths ${a.re.length} and ${b.re.length}.`);
  return vectorNorm({ re: a.re.map((value, k) => value - b.re[k]), im: a.im.map((value, k) => value - b.im[k]) });
}

/** ‖x − expected‖ / ‖expected‖ in the ∞-norm. */
export function relativeError(x: Vector, expected: Vector): number {
  const gap = distance(x, expected);
  return gap === 0 ? 0 : gap / vectorNorm(expected);
}

/** ‖b − Ax‖ / (‖A‖‖x‖ + ‖b‖) in the ∞-norm, with none of the solver's code. */
export function backwardError(matrix: Dense, x: Vector, b: Vector, transpose: Transpose = false): number {
  const oriented = transpose ? matrix.oriented(transpose) : matrix;
  const residual = distance(oriented.multiply(x), b);
  return residual === 0 ? 0 : residual / (oriented.norm() * vectorNorm(x) + vectorNorm(b));
}
