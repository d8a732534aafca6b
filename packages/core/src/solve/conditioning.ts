import type { Factorization } from "../factor/factorization.js";
import { modulusOf } from "../matrix/modulus.js";
import { multiplyInto } from "../matrix/multiply.js";
import type { Split } from "../matrix/vector.js";
import type { Call, Steps } from "../run/steps.js";
import { gmres, type KrylovSystem } from "./gmres.js";
import { addMultiple, copyOf, maxNorm, place, realDot, zeros } from "./split-vectors.js";
import { applyInverse, Sweeps } from "./sweeps.js";

/** Rounding leaves a singular matrix with a condition number of about 1/ε, give or take this margin. */
const SINGULAR_CONDITION = 1 / (16 * Number.EPSILON);
/** Ordinary problems come near 1/ε of single precision, so its margin is smaller. */
const SINGULAR_IN_SINGLE = 2 ** 23 / 4;
/** How unlucky the probe may be, beyond the √n by which it is expected to fall short. */
const PROBE_MARGIN = 1000;
const PROBE_ITERATIONS = 40;
/** How far growth in the factors may lower the condition number that a singular matrix seems to have. */
const GROWTH_MARGIN = 1000;

/** Entries of magnitude ½ to 1 in no pattern, so that no null vector of a real problem is orthogonal to them. */
function fillProbe(values: Float64Array | Float32Array, lanes = 1, unit = 1): void {
  let state = 0x2545f491;
  for (let k = 0; k < values.length; k += lanes) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    values[k] = (state / 2 ** 32 + (state < 0 ? -0.5 : 0.5)) * unit;
  }
}

/**
 * Returns the largest modulus in `x`, or NaN if any is, and fills `y` with the signs of its entries, times `unit`. Those
 * of complex entries are their directions, with imaginary parts multiplied by `imaginarySign`.
 */
function takeSigns(sweeps: Sweeps, lanes: number, unit: number, imaginarySign: number): number {
  const { numbers, setting } = sweeps;
  const x = sweeps.indexOf(setting.x, 0);
  const y = sweeps.indexOf(setting.y, 0);
  let largest = 0;
  for (let k = 0; k < setting.size * lanes; k += lanes) {
    const re = numbers[x + k];
    const im = lanes > 1 ? numbers[x + k + 1] : 0;
    const size = modulusOf(re, im);
    largest = Math.max(largest, size);
    numbers[y + k + lanes - 1] = (im / size || 0) * unit * imaginarySign;
    numbers[y + k] = (size > 0 ? re / size : 1) * unit;
  }
  return largest;
}

/**
 * The condition number of the scaled matrix, from below; with null pivots or Schur variables, of the part that was
 * eliminated. This solves once and sees how much the vector grows. Only a growth that could hide a condition number of
 * `suspicious` is sharpened, by a solve with the conjugate transpose (one step of Hager's estimator).
 */
export function* estimateCondition(call: Call, factorization: Factorization, suspicious = 0): Steps<number> {
  const { plan, blocks, operand, scaledNorm } = factorization;
  const { lanes, kind } = blocks.layout;
  // The probe never leaves the arena: neither its order nor the scaling matters.
  const sweeps = new Sweeps(call, factorization, false, 1);
  try {
    const { setting } = sweeps;
    const unit = sweeps.unitFor(1);
    const y = sweeps.indexOf(setting.y, 0);
    fillProbe(sweeps.numbers.subarray(y, y + plan.size * lanes).fill(0), lanes, unit);
    let condition = 0;
    for (let solves = 0; solves < 2; solves++) {
      yield* sweeps.solve();
      // Aᴴz = s is Aᵀz̄ = s̄, and only the size of z is wanted.
      const largest = takeSigns(sweeps, lanes, unit, operand.symmetry === "hermitian" ? 1 : -1);
      condition = Math.max(condition, scaledNorm * (largest / unit));
      if (condition * Math.sqrt(plan.size) * PROBE_MARGIN < suspicious) break;
      setting.transposed = kind === "lu";
    }
    return Number.isNaN(condition) ? Number.POSITIVE_INFINITY : condition;
  } finally {
    sweeps.close();
  }
}

/** The scaled matrix and its factors as operators, which ignore the `schur` variables. */
function scaledSystem(call: Call, factorization: Factorization): KrylovSystem & { schur: Int32Array } {
  const { plan, scaling, matrix } = factorization;
  const schur = plan.order.subarray(plan.size - plan.schurSize);
  const scale = (vector: Split, order: Int32Array, factors: Float64Array): Split => {
    for (const part of [vector.re, vector.im]) for (let k = 0; part && k < plan.size; k++) part[order[k]] *= factors[k];
    return place(vector, schur);
  };
  const multiply = (vector: Split, result: Split): void => {
    multiplyInto(matrix, false, scale(copyOf(vector), plan.order, scaling.columns), result);
    scale(result, plan.rowOrder, scaling.rows);
  };
  const precondition = (vector: Split, result: Split): Steps<void> =>
    applyInverse(call, factorization, false, [vector], [result], { scaled: true });
  return { multiply, precondition, schur };
}

/**
 * Growth in the factors can leave a singular matrix further from singular than rounding alone would. A step of
 * refinement tells: it then corrects the solution by about its own size.
 */
function* refinementDiverges(call: Call, factorization: Factorization): Steps<boolean> {
  const { multiply, precondition, schur } = scaledSystem(call, factorization);
  const [probe, x, residual] = [0, 1, 2].map(() => zeros(factorization.plan.size, factorization.matrix.im !== null));
  fillProbe(probe.re);
  yield* precondition(place(probe, schur), x);
  multiply(x, residual);
  addMultiple(residual, -1, 0, probe);
  yield* precondition(residual, residual);
  return maxNorm(residual) > maxNorm(x) / 2;
}

/** Compressed factors of a singular matrix are those of one whose condition number is about 1 / tolerance. */
function doubtfulCondition({ compression }: Factorization): number {
  return compression ? 0.01 / compression.tolerance : Number.POSITIVE_INFINITY;
}

/**
 * The warning for a matrix that compressed factors cannot tell from a singular one, or null. Where their `condition`
 * leaves doubt, GMRES solves for the probe with the matrix itself. A singular one leaves a residual of about 1/√n.
 */
export function* compressionDoubt(call: Call, factorization: Factorization, condition: number): Steps<string | null> {
  if (condition < doubtfulCondition(factorization)) return null;
  const { plan, matrix, scaledNorm } = factorization;
  const { multiply, precondition, schur } = scaledSystem(call, factorization);
  const [probe, x, residual] = [0, 1, 2].map(() => zeros(plan.size, matrix.im !== null));
  fillProbe(probe.re);
  const enough = 1 / PROBE_MARGIN / Math.sqrt(plan.size);
  yield* gmres({ multiply, precondition }, x, place(probe, schur), enough / 4, PROBE_ITERATIONS);
  multiply(x, residual);
  addMultiple(residual, -1, 0, probe);
  const left = Math.sqrt(realDot(residual, residual) / plan.size);
  if (left <= enough && scaledNorm * maxNorm(x) < SINGULAR_CONDITION) return null;
  return (
    "The matrix is singular, or too ill-conditioned for the tolerance of the compression: an iteration with the factors " +
    "did not converge. A solution may have no correct digits, however small its residual."
  );
}

/** The warning for a matrix that factored but is singular to working precision, or null. Small pivots would miss some. */
export function* singularityWarning(call: Call, factorization: Factorization): Steps<string | null> {
  const single = factorization.precision === "single";
  const limit = single ? SINGULAR_IN_SINGLE : SINGULAR_CONDITION;
  const condition = yield* estimateCondition(call, factorization, Math.min(limit, doubtfulCondition(factorization)));
  const exact = !single && !factorization.compression && factorization.perturbedPivots === 0;
  const borderline = exact && condition * GROWTH_MARGIN > limit;
  if (condition < limit && !(borderline && (yield* refinementDiverges(call, factorization))))
    return yield* compressionDoubt(call, factorization, condition);
  const estimate = Number.isFinite(condition) ? `about ${condition.toExponential(0)}` : "too large to represent";
  return (
    `The ${factorization.schur ? "interior of the " : ""}matrix is singular to working precision: after scaling, its ` +
    `condition number is ${estimate}. A solution may have no correct digits, however small its residual.` +
    (single ? ' Try the precision "mixed" or "double".' : "")
  );
}
