// The policy of a factorization: every reason for which a matrix is factored or analysed again, from the outside in.
//
//   factorizeMixed      single precision, and then double if the matrix needs it
//   factorizeStably     ordinary pivoting, and then each remedy until the factors are stable
//   factorOrReanalyze   the analysis that there is, and then a new one if the values do not suit it
//   factorOnce          Cholesky where it may hold, and then LDLᵀ or LU
//
// `improvementFor` says when a later call starts all this again.
import { analyzeMatrix } from "../analysis/analyze.js";
import type { Analyzed } from "../analysis/analyzed.js";
import { operandFor } from "../analysis/operand.js";
import { hasCode } from "../base/errors.js";
import { hasDoubt, type Warning } from "../base/warnings.js";
import type { Factorization } from "../factor/factorization.js";
import { samePattern } from "../matrix/forms.js";
import type { Call, Steps } from "../run/steps.js";
import { errorLimit } from "../solve/health.js";
import { type Attempt, factorOnce, haveSameValues, isSymmetric, orRelease } from "./attempt.js";
import { examineDiscarded } from "./discarded.js";
import { type Examined, examine, type Factored, healthOf, suitsMixed } from "./examine.js";
import { applyRemedy, blameOptionsToo, type Remedy, remedyFor, repairNotice } from "./remedies.js";

/** Factors a matrix on the pattern of an analysis, and finds out what the caller should be warned of. */
export function factorizeMatrix(attempt: Attempt, analyzed: Analyzed): Steps<Factored> {
  return attempt.precision === "mixed" ? factorizeMixed(attempt, analyzed) : factorizeStably(attempt, analyzed);
}

function* factorizeMixed(attempt: Attempt, analyzed: Analyzed): Steps<Factored> {
  let single: Factorization | undefined;
  try {
    const factored = yield* factorizeStably(attempt, analyzed);
    single = factored.factorization;
    if (suitsMixed(single)) return factored;
    single.blocks.release();
  } catch (error) {
    if (!hasCode(error, "SINGULAR") && !hasCode(error, "NOT_POSITIVE_DEFINITE")) throw error;
  }
  const { factorization, warnings } = yield* factorizeStably(
    { ...attempt, precision: "double" },
    single?.analyzed ?? analyzed,
  );
  const warning = promotionWarning(`The system is too ill-conditioned for mixed precision (${whyNotSingle(single)})`);
  return { factorization, warnings: [warning, ...warnings] };
}

function* factorizeStably(attempt: Attempt, analyzed: Analyzed): Steps<Factored> {
  let examined: Examined;
  try {
    examined = yield* factorAndExamine(attempt, analyzed);
  } catch (error) {
    if (!hasCode(error, "SINGULAR")) throw error;
    return yield* retryAfterBreakdown(attempt, analyzed, error);
  }
  const { factorization, trouble } = examined;
  const remedy = trouble && remedyFor(trouble, attempt, factorization.analyzed);
  if (!remedy) return examined;
  factorization.blocks.release();
  // Factors with a warning serve better than none: inverse iteration depends on them.
  return (
    (yield* tryRemedy(remedy, attempt, factorization.analyzed)) ??
    (yield* factorAndExamine(attempt, factorization.analyzed))
  );
}

/** Growth can leave a regular matrix without a pivot, so the matrix gets the blame only once the remedies have failed. */
function* retryAfterBreakdown(attempt: Attempt, analyzed: Analyzed, refusal: unknown): Steps<Factored> {
  const remedy = remedyFor("breakdown", attempt, analyzed);
  // Without the check, a singular matrix would get through on the rounding errors of other pivots.
  const checked = { ...attempt, settings: { ...attempt.settings, checkSingularity: true } };
  const factored = remedy && (yield* tryRemedy(remedy, checked, analyzed));
  if (factored && !hasDoubt(factored.warnings, "singular")) return factored;
  factored?.factorization.blocks.release();
  throw blameOptionsToo(refusal, attempt);
}

/** Null if this remedy and all further ones end without factors. */
export function* tryRemedy(remedy: Remedy, attempt: Attempt, analyzed: Analyzed): Steps<Factored | null> {
  try {
    const { factorization, warnings } = yield* factorizeStably(...(yield* applyRemedy(remedy, attempt, analyzed)));
    return { factorization, warnings: [...repairNotice(factorization, warnings), ...warnings] };
  } catch (error) {
    if (hasCode(error, "SINGULAR") || hasCode(error, "OUT_OF_MEMORY")) return null;
    throw error;
  }
}

/** The remedy that would make factors in use accurate without refinement; null if they are so, or there is none. */
export function* improvementFor(call: Call, factorization: Factorization): Steps<Remedy | null> {
  if (factorization.discarded !== "none" || factorization.blocks.layout.kind === "cholesky") return null;
  const { error } = yield* healthOf(call, factorization);
  return error > errorLimit(factorization, "sharp") ? remedyFor("growth", factorization, factorization.analyzed) : null;
}

function* factorAndExamine(attempt: Attempt, analyzed: Analyzed): Steps<Examined> {
  const factorization = yield* factorOrReanalyze(attempt, analyzed);
  const whole = factorization.discarded === "none";
  return yield* orRelease(
    factorization,
    whole ? examine(attempt, factorization) : examineDiscarded(attempt, factorization, factorAndExamine),
  );
}

/** Symmetry and matching were judged on the values of the analysis, so where new ones break them, this analyses again. */
function* factorOrReanalyze(attempt: Attempt, analyzed: Analyzed): Steps<Factorization> {
  const { call, matrix } = attempt;
  const sameValues = haveSameValues(analyzed.matrix, matrix);
  const operand = sameValues ? analyzed.operand : operandFor(matrix, analyzed.settings.kind, analyzed.operand);
  const fits = isSymmetric(operand) === isSymmetric(analyzed.operand) && samePattern(operand, analyzed.operand);
  let factorization = fits ? yield* factorOnce(attempt, { analyzed, operand, sameValues }) : null;
  if (!factorization) {
    const fresh = yield* analyzeMatrix(call, analyzed.plugins, matrix, analyzed.settings);
    factorization = (yield* factorOnce(attempt, {
      analyzed: fresh,
      operand: fresh.operand,
      sameValues: true,
    })) as Factorization;
  }
  if (sameValues || factorization.analyzed !== analyzed) {
    analyzed.usualDelays = factorization.analyzed.usualDelays = factorization.outcome.delayedPivots;
  }
  return factorization;
}

export function promotionWarning(reason: string): Warning {
  return { message: `${reason}, so the matrix was factored again in double precision.` };
}

function whyNotSingle(single: Factorization | undefined): string {
  if (!single?.health || single.nullColumns.length > 0) return "a pivot was lost in single precision";
  const { condition } = single.health;
  return Number.isFinite(condition)
    ? `after scaling, its condition number is about ${condition.toExponential(0)} or more`
    : "single precision overflowed";
}
