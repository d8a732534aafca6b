import type { Cholesky } from "./cholesky.js";
import { absoluteProduct, largest } from "./triangle.js";

/** Below the least normal number, rounding errors stop shrinking with the terms. */
const LEAST_NORMAL = 2 ** -1022;

/** b − Ax for one x, and how far it is from nothing. */
export class Residual {
  readonly x: Float64Array;
  readonly vector: Float64Array;
  /** Normwise. One large entry of A makes it tiny for any x. */
  readonly backwardError: number;
  readonly #factor: Cholesky;
  readonly #b: Float64Array;

  constructor(factor: Cholesky, b: Float64Array, x: Float64Array) {
    const { matrix, norm } = factor;
    const size = largest(x);
    const vector = Number.isFinite(size) ? matrix.multiply(x) : x.map(() => Number.NaN);
    for (let k = 0; k < b.length; k++) vector[k] = b[k] - vector[k];
    const misfit = largest(vector);
    // Dividing by ‖A‖ first keeps ‖A‖‖x‖ from overflowing, which would pass any answer.
    const error = misfit === 0 ? 0 : misfit / norm / Math.min(size + largest(b) / norm, Number.MAX_VALUE);
    this.x = x;
    this.vector = vector;
    this.backwardError = Number.isNaN(error) ? Number.POSITIVE_INFINITY : error;
    this.#factor = factor;
    this.#b = b;
  }

  /**
   * The largest residual of an equation over its own terms, |A||x| + |b|, which no change of units affects: ω₁ of Arioli,
   * Demmel and Duff (1989). Terms that ought to be zero are mere rounding, and cannot be met. So, much as in their ω₂,
   * each unknown may count for more, by a `share` of its surroundings.
   */
  componentwiseError(share: number): number {
    const { x, vector } = this;
    const { triangle, units } = this.#factor;
    const b = this.#b;
    const sizes = share > 0 ? units.surroundings(x) : new Float64Array(x.length);
    for (let k = 0; k < x.length; k++) sizes[k] = Math.abs(x[k]) + share * sizes[k] + LEAST_NORMAL;
    const terms = absoluteProduct(triangle, sizes);
    let worst = 0;
    for (let k = 0; k < x.length; k++) {
      const size = Math.min(terms[k] + Math.abs(b[k]) + LEAST_NORMAL, Number.MAX_VALUE);
      worst = Math.max(worst, Math.abs(vector[k]) / size);
    }
    return Number.isNaN(worst) ? Number.POSITIVE_INFINITY : worst;
  }
}
