import type { Factorization, Health } from "../factor/factorization.js";
import { fillProbe } from "../matrix/fill-probe.js";
import { modulusOf } from "../matrix/modulus.js";
import { UNTRANSPOSED } from "../matrix/multiply.js";
import type { Split } from "../matrix/vector.js";
import type { Call, Steps } from "../run/steps.js";
import { factorEpsilon } from "./accuracy.js";
import { ScaledSystem } from "./probe.js";
import { divide, zeros } from "./split-vectors.js";
import { Sweeps } from "./sweeps.js";

/** How unlucky the probe may be, beyond the √n by which it is expected to fall short of the condition number. */
export const PROBE_MARGIN = 1000;
/** A componentwise error this far above the normwise one means that part of the solution hides the rest. */
const HIDDEN_ERROR = 1000;

/** The backward errors of factors that refinement copes with, and of those that need none. */
const IN_DOUBLE = { sound: 1e-10, sharp: 1e-13 };
const IN_SINGLE = { sound: 1e-3, sharp: 1e-5 };
/** How far the error of approximate factors may exceed their tolerance before growth is suspected, and its most. */
const TOLERANCE_MARGIN = 1e4;
const MOST_APPROXIMATE_ERROR = 0.1;

export type Stability = keyof typeof IN_DOUBLE;

export function errorLimit(
  { precision, tolerance }: Pick<Factorization, "precision" | "tolerance">,
  wanted: Stability,
): number {
  const limit = (precision === "double" ? IN_DOUBLE : IN_SINGLE)[wanted];
  return Math.max(limit, Math.min(MOST_APPROXIMATE_ERROR, TOLERANCE_MARGIN * tolerance));
}

/**
 * Solves for a random vector with the scaled matrix; with null pivots or Schur variables, with the part that was
 * eliminated. How much the vector grows bounds the condition number from below, and its residual shows pivot growth. Only
 * an estimate that could hide a condition number of `suspicious` is sharpened, by a solve with the conjugate transpose
 * (one step of Hager's estimator).
 */
export function* measureHealth(call: Call, factorization: Factorization, suspicious: number): Steps<Health> {
  const { plan, blocks, operand, scaledNorm } = factorization;
  const { lanes, kind } = blocks.layout;
  // Cholesky has no growth. Its probe never leaves the arena, since neither its order nor the scaling matters.
  const solution = kind === "cholesky" ? null : zeros(plan.size, lanes === 2);
  const sweeps = new Sweeps(call, factorization, UNTRANSPOSED, 1, { scaled: true });
  let condition = 0;
  try {
    const { setting } = sweeps;
    const unit = sweeps.unitFor(1);
    const y = sweeps.indexOf(setting.y, 0);
    fillProbe(sweeps.numbers.subarray(y, y + plan.size * lanes).fill(0), lanes, unit);
    for (let solves = 0; solves < 2; solves++) {
      yield* sweeps.solve();
      if (solution && solves === 0) {
        sweeps.store([solution]);
        if (unit !== 1) divide(solution, unit);
      }
      // Aᴴz = s is Aᵀz̄ = s̄, and only the size of z is wanted.
      const largest = takeSigns(sweeps, lanes, unit, operand.symmetry === "hermitian" ? 1 : -1);
      condition = Math.max(condition, scaledNorm * (largest / unit));
      if (condition * Math.sqrt(plan.size) * PROBE_MARGIN < suspicious) break;
      setting.transposed = kind === "lu";
    }
  } finally {
    sweeps.close();
  }
  const error = solution ? yield* backwardError(call, factorization, solution) : factorization.tolerance;
  return {
    condition: Number.isNaN(condition) ? Number.POSITIVE_INFINITY : condition,
    error: Number.isNaN(error) ? Number.POSITIVE_INFINITY : Math.max(error, factorEpsilon(factorization) / 2),
  };
}

function* backwardError(call: Call, factorization: Factorization, solution: Split): Steps<number> {
  const { size, rowOrder } = factorization.plan;
  const system = new ScaledSystem(call, factorization);
  const probe = system.zeros();
  const byPosition = new Float64Array(size);
  fillProbe(byPosition);
  for (let k = 0; k < size; k++) probe.re[rowOrder[k]] = byPosition[k];
  const { normwise, componentwise } = system.errors(probe, solution);
  if (!(componentwise > Math.max(HIDDEN_ERROR * normwise, errorLimit(factorization, "sharp")))) return normwise;
  // A solution that is about as large everywhere shows growth wherever it is.
  system.multiply(system.probe(), probe);
  yield* system.precondition(probe, solution);
  return Math.max(normwise, system.errors(probe, solution).normwise);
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
