import { termsInto } from "../matrix/terms.js";
import type { Split } from "../matrix/vector.js";
import type { Steps } from "../run/steps.js";
import { isApproximate } from "./accuracy.js";
import { DEFAULT_STEPS, solveRefined } from "./checked-solve.js";
import type { SolveContext } from "./context.js";
import { LinearSystem } from "./linear-system.js";
import { Residual } from "./residual.js";
import { copyInto, maxNorm, moduli, modulus, zeros } from "./split-vectors.js";
import type { Transpose } from "./sweeps.js";

/** How good a solution is. Norms are ∞-norms. Condition numbers are estimates from below, and infinite if A is singular. */
export interface ErrorAnalysis {
  /** ‖b − Ax‖ / (‖A‖‖x‖ + ‖b‖). */
  readonly backwardError: number;
  /**
   * Arioli, Demmel and Duff's ω₁ and ω₂. The first is the largest |b − Ax|ᵢ / (|A||x| + |b|)ᵢ. Equations where that
   * denominator is mere rounding count toward the second instead, with ‖Aᵢ‖‖x‖ in place of |b|ᵢ.
   */
  readonly componentwiseErrors: readonly [number, number];
  /** By how much ω₁ and ω₂ can be magnified in the solution. */
  readonly componentwiseConditions: readonly [number, number];
  /** ‖A‖‖A⁻¹‖. */
  readonly condition: number;
  /** An estimated bound on ‖x − A⁻¹b‖ / ‖x‖: each ω, raised by the rounding in the residual, times its condition. */
  readonly forwardError: number;
  readonly matrixNorm: number;
  readonly solutionNorm: number;
  readonly residualNorm: number;
}

const MOST_ITERATIONS = 5;

function sum(values: Float64Array): number {
  return values.reduce((total, value) => total + value, 0);
}

/**
 * Estimates ‖ |A⁻¹|·weights ‖, which is the 1-norm of B = diag(weights)·A⁻ᴴ, by Hager's method with Higham's
 * safeguards. Aᵀ and Aᴴ have the same moduli, so the second stands for both.
 */
function* weightedInverseNorm(context: SolveContext, transposed: boolean, weights: Float64Array): Steps<number> {
  const size = weights.length;
  if (weights.every((weight) => weight === 0)) return 0;
  const complex = context.factorization.matrix.im !== null;
  const vector = zeros(size, complex);
  const weigh = (): void => {
    for (const part of [vector.re, vector.im]) if (part) for (let k = 0; k < size; k++) part[k] *= weights[k];
  };
  function* solve(conjugate: boolean): Steps<void> {
    const refine = isApproximate(context.factorization) ? DEFAULT_STEPS : 0;
    const [{ x }] = yield* solveRefined(context, [vector], {
      transpose: conjugate && "conjugate",
      refine,
      check: false,
    });
    copyInto(vector, x);
  }
  function* lengthOfImage(entry: (k: number) => number): Steps<number> {
    copyInto(vector, { re: weights.map((_, k) => entry(k)), im: null });
    yield* solve(!transposed);
    weigh();
    return sum(moduli(vector));
  }

  let estimate = yield* lengthOfImage(() => 1 / size);
  for (let iteration = 1, last = -1; iteration < MOST_ITERATIONS; iteration++) {
    normalizeEntries(vector);
    weigh();
    yield* solve(transposed);
    const gradient = moduli(vector);
    const steepest = gradient.indexOf(maxNorm(vector));
    if (steepest < 0 || gradient[steepest] === gradient[last]) break;
    last = steepest;
    const length = yield* lengthOfImage((k) => +(k === steepest));
    if (length <= estimate) break;
    estimate = length;
  }
  // A vector of alternating signs catches the matrices on which the ascent stops early.
  const alternating = yield* lengthOfImage((k) => (k % 2 ? -1 : 1) * (1 + k / Math.max(1, size - 1)));
  estimate = Math.max(estimate, alternating / (1.5 * size));
  return Number.isNaN(estimate) ? Number.POSITIVE_INFINITY : estimate;
}

export function* analyzeError(context: SolveContext, transpose: Transpose, b: Split, x: Split): Steps<ErrorAnalysis> {
  const { factorization } = context;
  const { size } = factorization.plan;
  const system = new LinearSystem(context, transpose);
  const { vector: residual, backwardError } = new Residual(system, b, system.isComplex(b) || x.im !== null).measure(x);
  const solutionNorm = maxNorm(x);
  const ones = new Float64Array(size).fill(1);
  const rowNorms = system.terms(ones);
  const products = system.terms(moduli(x));
  const rowLengths = new Float64Array(size);
  const { matrix } = factorization;
  termsInto({ ...matrix, re: matrix.re.map(() => 1), im: null }, transpose !== false, ones, rowLengths);
  const rounding = ((maxNorm({ re: rowLengths, im: null }) + 1) * Number.EPSILON) / 2;

  const errors: [number, number] = [0, 0];
  const weights = [new Float64Array(size), new Float64Array(size)];
  for (let row = 0; row < size; row++) {
    const [entry, reach] = [modulus(b, row), rowNorms[row] * solutionNorm];
    const group = products[row] + entry > 1000 * size * Number.EPSILON * (reach + entry) ? 0 : 1;
    weights[group][row] = products[row] + (group === 0 ? entry : reach);
    const miss = modulus(residual, row);
    if (miss !== 0) errors[group] = Math.max(errors[group], miss / weights[group][row]);
  }
  const norms: number[] = [];
  for (const weight of [...weights, ones]) {
    const singular = factorization.nullColumns.length > 0;
    norms.push(singular ? Number.POSITIVE_INFINITY : yield* weightedInverseNorm(context, transpose !== false, weight));
  }
  const [first, second] = norms.map((norm) => norm && norm / solutionNorm);
  return {
    backwardError,
    componentwiseErrors: errors,
    componentwiseConditions: [first, second],
    condition: system.norm * norms[2] || norms[2],
    forwardError: (errors[0] + rounding) * first + (errors[1] + rounding) * second,
    matrixNorm: system.norm,
    solutionNorm,
    residualNorm: maxNorm(residual),
  };
}

/** Replaces each entry by its sign, or its direction if it is complex. */
function normalizeEntries(vector: Split): void {
  for (let k = 0; k < vector.re.length; k++) {
    const size = modulus(vector, k);
    vector.re[k] = size > 0 ? vector.re[k] / size : 1;
    if (vector.im && size > 0) vector.im[k] /= size;
  }
}
