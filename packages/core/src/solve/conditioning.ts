import type { Warning } from "../base/warnings.js";
import type { Factorization, Health } from "../factor/factorization.js";
import type { Call, Steps } from "../run/steps.js";
import { gmres } from "./gmres.js";
import { PROBE_MARGIN } from "./health.js";
import { ScaledSystem } from "./probe.js";
import { maxNorm, realDot } from "./split-vectors.js";

/** Rounding leaves a singular matrix with a condition number of about 1/ε, give or take this margin. */
const SINGULAR_CONDITION = 1 / (16 * Number.EPSILON);
/** Ordinary problems come near 1/ε of single precision, so its margin is smaller. */
const SINGULAR_IN_SINGLE = 2 ** 23 / 4;
/**
 * Single factors are exact for a matrix about 1e-7 away, so beyond this they cannot tell a condition number that
 * refinement would cope with from that of a singular matrix.
 */
export const MOST_MIXED_CONDITION = 1e7;
/** Factors with the error e make a singular matrix seem to have a condition number of at least this, over e. */
const SEEMING_CONDITION = 0.01;
const PROBE_ITERATIONS = 40;
/** How far growth in the factors may lower the condition number that a singular matrix seems to have. */
const GROWTH_MARGIN = 1000;

const NO_DIGITS = "A solution may have no correct digits, however small its residual.";

function singularCondition({ precision }: Factorization): number {
  return { double: SINGULAR_CONDITION, single: SINGULAR_IN_SINGLE, mixed: MOST_MIXED_CONDITION }[precision];
}

/** The least condition number at which these factors cannot tell their matrix from a singular one. */
export function suspiciousCondition(factorization: Factorization): number {
  return Math.min(singularCondition(factorization), SEEMING_CONDITION / factorization.tolerance);
}

/**
 * Growth in the factors can leave a singular matrix further from singular than rounding alone would. A step of
 * refinement tells: it then corrects the solution by about its own size.
 */
function* refinementDiverges(system: ScaledSystem): Steps<boolean> {
  const [probe, x] = [system.probe(), system.zeros()];
  yield* system.precondition(probe, x);
  const correction = system.residual(probe, x);
  yield* system.precondition(correction, correction);
  return maxNorm(correction) > maxNorm(x) / 2;
}

/** GMRES solves for the probe with the matrix itself. A singular one leaves a residual of about 1/√n. */
function* iterationFails(system: ScaledSystem, { plan, scaledNorm }: Factorization): Steps<boolean> {
  const [probe, x] = [system.probe(), system.zeros()];
  const enough = 1 / PROBE_MARGIN / Math.sqrt(plan.size);
  yield* gmres(system, x, probe, enough / 4, PROBE_ITERATIONS);
  const residual = system.residual(probe, x);
  const left = Math.sqrt(realDot(residual, residual) / plan.size);
  return !(left <= enough && scaledNorm * maxNorm(x) < SINGULAR_CONDITION);
}

/** The warning for a matrix that factored but is singular to working precision, or null. Small pivots would miss some. */
export function* singularityWarning(
  call: Call,
  factorization: Factorization,
  { condition, error }: Health,
): Steps<Warning | null> {
  const { precision, tolerance, compression, schur } = factorization;
  const limit = singularCondition(factorization);
  const borderline =
    precision === "double" &&
    tolerance === 0 &&
    (condition * GROWTH_MARGIN > limit || condition * error > SEEMING_CONDITION);
  if (condition >= limit || (borderline && (yield* refinementDiverges(new ScaledSystem(call, factorization))))) {
    const estimate = Number.isFinite(condition) ? `about ${condition.toExponential(0)}` : "too large to represent";
    const message =
      `The ${schur ? "interior of the " : ""}matrix is singular to working precision: after scaling, its ` +
      `condition number is ${estimate}. ${NO_DIGITS}` +
      (precision === "single" ? ' Try the precision "mixed" or "double".' : "");
    return { doubt: "singular", message };
  }
  if (tolerance === 0 || condition * Math.max(tolerance, error) < SEEMING_CONDITION) return null;
  if (!(yield* iterationFails(new ScaledSystem(call, factorization), factorization))) return null;
  const cause = compression ? "the tolerance of the compression" : "static pivoting";
  return {
    doubt: "singular",
    message: `The matrix is singular, or too ill-conditioned for ${cause}: an iteration with the factors did not converge. ${NO_DIGITS}`,
  };
}
