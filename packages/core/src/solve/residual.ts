import type { Split } from "../matrix/vector.js";
import { COMPONENTWISE_MARGIN, solutionAccuracy } from "./accuracy.js";
import { HEADROOM, type LinearSystem, nullEquations } from "./linear-system.js";
import { addMultiple, copyOf, divide, maxNorm, modulus, pick, place } from "./split-vectors.js";
import { Units } from "./units.js";

/** Below the least normal number, rounding errors stop shrinking with the terms. */
export const LEAST_TERMS = 2 ** -1022;

/** The share of its surroundings below which refinement no longer resolves an unknown. */
const NEGLIGIBLE = 1e-12;

/** The backward errors of a solution. */
export interface Errors {
  /** Normwise. */
  readonly backwardError: number;
  readonly componentwiseError: number;
}

/** Both errors as one, to compare with the limits of an `Accuracy`. */
export function worstError({ backwardError, componentwiseError }: Errors): number {
  return Math.max(backwardError, componentwiseError / COMPONENTWISE_MARGIN);
}

/** ∞-norms. */
export interface Norms {
  readonly residual: number;
  readonly x: number;
  readonly b: number;
  readonly terms: number;
  /** The largest residual of an equation over its terms. */
  readonly ratio: number;
}

/** Whether the residual, or the rounding error in it, is as large as b: then x says nothing of b. */
export function residualRivalsB({ residual, b, terms }: Norms): boolean {
  return b > 0 && Math.max(residual, Number.EPSILON * terms) >= b;
}

/**
 * b − Ax, and how far it is from nothing. Each equation is held to its own terms, |A||x| + |b|, which no change of units
 * affects: ω₁ of Arioli, Demmel and Duff (1989). Where those are themselves mere rounding, as when the unknowns ought
 * to be zero, that cannot be met. So, as in their ω₂, the terms get a floor, but one from `Units.surroundings` and not ‖x‖.
 */
export class Residual implements Errors {
  readonly vector: Split;
  /** What each entry of `vector` is measured against. */
  readonly terms: Float64Array;
  norms!: Norms;
  backwardError = Number.NaN;
  /** Of the equations that have a pivot: no correction changes the others. */
  componentwiseError = Number.NaN;
  /** The same with no floor under the terms. */
  strictError = Number.NaN;
  private readonly pivotless: Int32Array;

  constructor(
    private readonly system: LinearSystem,
    readonly b: Split,
    complex: boolean,
  ) {
    const { pool, factorization } = system.context;
    this.vector = pool.take(complex);
    this.terms = pool.take(false).re;
    this.pivotless = factorization.nullColumns.length > 0 ? nullEquations(factorization, system.transpose) : NO_ROWS;
  }

  release(): void {
    const { pool } = this.system.context;
    pool.give(this.vector);
    pool.give({ re: this.terms, im: null });
  }

  measure(x: Split): this {
    const limit = COMPONENTWISE_MARGIN * solutionAccuracy(this.system.context.factorization).goal;
    this.measureStrictly(x);
    if (this.strictError > limit && this.mayBeNoise(limit)) this.componentwiseError = this.widen(x, NEGLIGIBLE);
    return this;
  }

  /** With no floor under the terms. */
  measureStrictly(x: Split): this {
    this.subtract(x);
    this.componentwiseError = this.strictError = this.pivotless.length > 0 ? this.largestRatio() : this.norms.ratio;
    return this;
  }

  /** Adds `share` of its surroundings to the terms of each equation, and returns the componentwise error that results. */
  widen(x: Split, share: number): number {
    const { system, terms } = this;
    const reach = system.terms(Units.of(system.context.factorization).surroundings(x, system.transpose !== false));
    for (let i = 0; i < terms.length; i++) terms[i] = Math.min(terms[i] + share * reach[i], Number.MAX_VALUE);
    return this.largestRatio();
  }

  ratio(equation: number): number {
    return modulus(this.vector, equation) / this.terms[equation];
  }

  /** The componentwise error of the equations without a pivot. */
  get inconsistency(): number {
    return this.pivotless.reduce((worst, equation) => Math.max(worst, this.ratio(equation)), 0);
  }

  /** The largest balanced residual of the equations whose error is above `limit`, and of the others. */
  sizes(limit: number): { readonly unsettled: number; readonly settled: number } {
    const { rows } = this.system.scaling;
    return this.withoutPivotless(() => {
      let [unsettled, settled] = [0, 0];
      for (let i = 0; i < rows.length; i++) {
        const size = modulus(this.vector, i);
        if (size <= limit * this.terms[i]) settled = Math.max(settled, size * rows[i]);
        else unsettled = Math.max(unsettled, size * rows[i]);
      }
      return { unsettled, settled };
    });
  }

  /** Zeroes the residual of the equations whose error is no more than `limit`. */
  clearSettled(limit: number): void {
    const { re, im } = this.vector;
    for (let i = 0; i < re.length; i++) {
      if (this.ratio(i) > limit) continue;
      re[i] = 0;
      if (im) im[i] = 0;
    }
  }

  private subtract(x: Split): void {
    const { system, b, vector, terms } = this;
    const run = (right: Split, solution: Split): Norms => {
      system.multiply(solution, vector, terms);
      const norms = vector.im
        ? finishComplex(right, solution, vector, terms)
        : finishReal(right.re, solution.re, vector.re, terms);
      this.backwardError = system.backwardError(norms.residual, norms.x, norms.b);
      return norms;
    };
    this.norms = run(b, x);
    if (Number.isFinite(this.norms.residual) || !Number.isFinite(this.norms.x)) return;
    // A partial sum may have overflowed where the whole one does not.
    const [smallB, smallX] = [copyOf(b), copyOf(x)];
    divide(smallB, HEADROOM);
    divide(smallX, HEADROOM);
    this.norms = run(smallB, smallX);
    divide(vector, 1 / HEADROOM);
    for (let i = 0; i < terms.length; i++) terms[i] = Math.min(terms[i] * HEADROOM, Number.MAX_VALUE);
  }

  /** Whether some equation that misses `limit` has terms small enough for its surroundings to be worth finding. */
  private mayBeNoise(limit: number): boolean {
    const { terms } = this;
    const most = NEGLIGIBLE * this.system.norm * this.norms.x;
    for (let i = 0; i < terms.length; i++) if (terms[i] <= most && this.ratio(i) > limit) return true;
    return false;
  }

  private largestRatio(): number {
    return this.withoutPivotless(() => {
      let worst = 0;
      for (let i = 0; i < this.terms.length; i++) worst = Math.max(worst, this.ratio(i));
      return Number.isNaN(worst) ? Number.POSITIVE_INFINITY : worst;
    });
  }

  private withoutPivotless<T>(read: () => T): T {
    const { vector, pivotless } = this;
    const saved = pick(vector, pivotless);
    place(vector, pivotless);
    const result = read();
    place(vector, pivotless, saved);
    return result;
  }
}

const NO_ROWS = /* @__PURE__ */ new Int32Array(0);

/** Turns the product Ax into b - Ax, and completes the terms. */
function finishComplex(b: Split, x: Split, product: Split, terms: Float64Array): Norms {
  divide(product, -1);
  addMultiple(product, 1, 0, b);
  let ratio = 0;
  for (let k = 0; k < terms.length; k++) {
    terms[k] = Math.min(terms[k] + modulus(b, k) + LEAST_TERMS, Number.MAX_VALUE);
    ratio = Math.max(ratio, modulus(product, k) / terms[k]);
  }
  const [residual, xNorm, bNorm, termNorm] = [product, x, b, { re: terms, im: null }].map(maxNorm);
  return {
    residual,
    x: xNorm,
    b: bNorm,
    terms: termNorm,
    ratio: Number.isNaN(ratio) ? Number.POSITIVE_INFINITY : ratio,
  };
}

/** The same in one pass. A NaN in x always reaches the residual. */
function finishReal(b: Float64Array, x: Float64Array, product: Float64Array, terms: Float64Array): Norms {
  let residualNorm = 0;
  let xNorm = 0;
  let bNorm = 0;
  let termNorm = 0;
  let ratio = 0;
  for (let k = 0; k < b.length; k++) {
    product[k] = b[k] - product[k];
    const residual = Math.abs(product[k]);
    let size = terms[k] + Math.abs(b[k]) + LEAST_TERMS;
    if (size > Number.MAX_VALUE) size = Number.MAX_VALUE;
    terms[k] = size;
    if (!(residual <= residualNorm)) residualNorm = Math.max(residualNorm, residual);
    if (residual > ratio * size) ratio = residual / size;
    if (size > termNorm) termNorm = size;
    if (Math.abs(x[k]) > xNorm) xNorm = Math.abs(x[k]);
    if (Math.abs(b[k]) > bNorm) bNorm = Math.abs(b[k]);
  }
  if (Number.isNaN(residualNorm)) ratio = Number.POSITIVE_INFINITY;
  return { residual: residualNorm, x: xNorm, b: bNorm, terms: termNorm, ratio };
}
