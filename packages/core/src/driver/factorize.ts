// The policy of a factorization: when a matrix is factored again, and how.
import type { Analyzed } from "../analysis/analyzed.js";
import { hasCode } from "../base/errors.js";
import { hasDoubt, type Warning } from "../base/warnings.js";
import type { Factorization } from "../factor/factorization.js";
import type { Steps } from "../run/steps.js";
import { type Attempt, factorOrReanalyze, orRelease } from "./attempt.js";
import { healthOfDiscarded } from "./discarded.js";
import { type Examined, examine, type Factored, plainWarnings, suitsMixed } from "./examine.js";
import { applyRemedy, remedyFor, repairNotice } from "./remedies.js";

export function promotionWarning(reason: string): Warning {
  return { message: `${reason}, so the matrix was factored again in double precision.` };
}

/** Factors a matrix on the pattern of an analysis, and finds out what the caller should be warned of. */
export function factorizeMatrix(attempt: Attempt, analyzed: Analyzed): Steps<Factored> {
  return attempt.precision === "mixed" ? factorizeMixed(attempt, analyzed) : factorizeStably(attempt, analyzed);
}

/** In single precision, unless the matrix needs double. */
function* factorizeMixed(attempt: Attempt, analyzed: Analyzed): Steps<Factored> {
  let reason = "a pivot was lost in single precision";
  let latest = analyzed;
  try {
    const factored = yield* factorizeStably(attempt, analyzed);
    const { factorization } = factored;
    if (suitsMixed(factorization)) return factored;
    factorization.blocks.release();
    latest = factorization.analyzed;
    const condition = factorization.health?.condition ?? Number.NaN;
    if (!Number.isFinite(condition)) reason = "single precision overflowed";
    else if (factorization.nullColumns.length === 0) {
      reason = `after scaling, its condition number is about ${condition.toExponential(0)} or more`;
    }
  } catch (error) {
    if (!hasCode(error, "SINGULAR") && !hasCode(error, "NOT_POSITIVE_DEFINITE")) throw error;
  }
  const { factorization, warnings } = yield* factorizeStably({ ...attempt, precision: "double" }, latest);
  const warning = promotionWarning(`The system is too ill-conditioned for mixed precision (${reason})`);
  return { factorization, warnings: [warning, ...warnings] };
}

/** Tries one remedy after another until the factors are stable. The matrix gets the blame only after that. */
function* factorizeStably(first: Attempt, firstAnalyzed: Analyzed): Steps<Factored> {
  let [attempt, analyzed] = [first, firstAnalyzed];
  /** The latest attempt that gave factors, and the error of the first if that gave none. */
  let usable: [Attempt, Analyzed] | undefined;
  let refusal: unknown;
  let repaired = false;
  for (;;) {
    let examined: Examined | undefined;
    try {
      examined = yield* factorAndExamine(attempt, analyzed);
    } catch (error) {
      const lacksMemory = attempt !== first && hasCode(error, "OUT_OF_MEMORY");
      if (!hasCode(error, "SINGULAR") && !lacksMemory) throw error;
      if (attempt === first) refusal = error;
      if (lacksMemory) break;
    }
    if (examined && refusal && hasDoubt(examined.warnings, "singular") && examined.trouble !== "growth") {
      examined.factorization.blocks.release();
      throw refusal;
    }
    analyzed = examined?.factorization.analyzed ?? analyzed;
    const trouble = examined ? examined.trouble : "breakdown";
    const remedy = trouble && remedyFor(trouble, attempt, analyzed);
    if (!remedy) {
      if (!examined) break;
      const notice = repaired && !trouble ? repairNotice(attempt, analyzed) : [];
      return { factorization: examined.factorization, warnings: [...notice, ...examined.warnings] };
    }
    examined?.factorization.blocks.release();
    if (examined && !refusal) usable = [attempt, analyzed];
    repaired ||= trouble !== "scaling";
    [attempt, analyzed] = yield* applyRemedy(remedy, attempt, analyzed);
    // Without the check, a singular matrix would get through on the rounding errors of other pivots.
    if (refusal) attempt = { ...attempt, settings: { ...attempt.settings, checkSingularity: true } };
  }
  // Factors with a warning serve better than none: inverse iteration depends on them.
  if (usable) return yield* factorAndExamine(...usable);
  throw refusal;
}

function* factorAndExamine(attempt: Attempt, analyzed: Analyzed): Steps<Examined> {
  const factorization = yield* factorOrReanalyze(attempt, analyzed);
  const steps = factorization.discarded === "none" ? examine : examineDiscarded;
  return yield* orRelease(factorization, steps(attempt, factorization));
}

/** Discarded factors cannot be solved with. If they leave any suspicion, a copy is made that can. */
function* examineDiscarded(attempt: Attempt, factorization: Factorization): Steps<Examined> {
  const warnings = plainWarnings(factorization);
  factorization.health = healthOfDiscarded(factorization, "thorough") ?? undefined;
  const inDoubtAnyway = hasDoubt(warnings, "compression");
  if (factorization.health || inDoubtAnyway) return { factorization, warnings, trouble: null };
  const store = attempt.place.storage.open();
  const whole: Attempt = {
    ...attempt,
    call: { ...attempt.call, onProgress: undefined },
    settings: { ...attempt.settings, keep: "all", rightHandSides: [] },
    place: { ...attempt.place, store },
    // They cannot be sharpened later.
    wanted: "sharp",
  };
  try {
    const examined = yield* factorAndExamine(whole, factorization.analyzed);
    examined.factorization.blocks.release();
    factorization.health = examined.factorization.health;
    factorization.checkBytes = examined.factorization.outcome.memoryBytes;
    return { ...examined, factorization };
  } catch (error) {
    if (!hasCode(error, "OUT_OF_MEMORY")) throw error;
    if (healthOfDiscarded(factorization, "lenient")) return { factorization, warnings, trouble: null };
    const message =
      "The matrix may be singular, or its factors unstable, and there is not enough memory to keep them and find out. " +
      "Results may be wrong. Allow more memory, or use the storage outOfCore().";
    return { factorization, warnings: [...warnings, { doubt: "singular", message }], trouble: null };
  } finally {
    store.dispose();
  }
}
