import { analyzeMatrix } from "../analysis/analyze.js";
import type { Analyzed } from "../analysis/analyzed.js";
import type { Warning } from "../base/warnings.js";
import type { Factorization } from "../factor/factorization.js";
import type { Pivoting } from "../factor/settings.js";
import type { Steps } from "../run/steps.js";
import { type Attempt, haveSameValues } from "./attempt.js";

/**
 * What may be wrong with an attempt. `growth` has been measured. `breakdown` is a missing pivot or a doubtful rank, which
 * growth can cause but more often does not. `scaling` is a matrix that looks singular to stable factors.
 */
export type Trouble = "growth" | "breakdown" | "scaling";

/** What the next attempt does differently. */
export interface Remedy {
  readonly pivoting: Pivoting;
  /** Whether to analyse again, with a matching for these values. */
  readonly rematch: boolean;
}

/** Rook pivoting works a column at a time, so on a mere suspicion it is tried only up to these flops. */
const MOST_FLOPS_ON_SUSPICION = 2e9;

/** The next thing to try, as far as the caller's options leave it open; null if there is none. */
export function remedyFor(
  trouble: Trouble,
  { matrix, settings, pivoting }: Pick<Attempt, "matrix" | "settings" | "pivoting">,
  analyzed: Analyzed,
): Remedy | null {
  const general = analyzed.operand.symmetry === "general";
  const stale = analyzed.matching !== "none" && !haveSameValues(analyzed.matrix, matrix);
  const rematch = stale || (general && analyzed.settings.matching === "auto" && analyzed.matching === "none");
  if (trouble === "scaling") return rematch && settings.scaling === "auto" ? { pivoting, rematch } : null;
  const mayRaise = settings.pivotThreshold === undefined && analyzed.settings.kind !== "spd";
  if (pivoting === "ordinary" && (mayRaise || rematch)) return { pivoting: "strict", rematch };
  if (rematch) return { pivoting, rematch };
  // Under static pivoting a stricter test changes nothing, since what it rejects cannot be delayed.
  if (pivoting === "strictest" || settings.staticPivoting || !(general || mayRaise)) return null;
  const worthTrying = trouble === "growth" || (general && analyzed.plan.forecast.flops <= MOST_FLOPS_ON_SUSPICION);
  return worthTrying ? { pivoting: "strictest", rematch } : null;
}

/** The attempt and the analysis with which a remedy is tried. */
export function* applyRemedy(remedy: Remedy, attempt: Attempt, analyzed: Analyzed): Steps<[Attempt, Analyzed]> {
  const next = { ...attempt, pivoting: remedy.pivoting };
  if (!remedy.rematch) return [next, analyzed];
  const { plugins, settings, operand } = analyzed;
  const matching = settings.matching === "auto" && operand.symmetry === "general" ? "product" : settings.matching;
  return [next, yield* analyzeMatrix(attempt.call, plugins, attempt.matrix, { ...settings, matching })];
}

/** The caller's options that stand in the way of remedies, in words; empty if none does. */
export function optionsInTheWay({ settings }: Pick<Attempt, "settings">, analyzed: Analyzed): string {
  const { matching } = analyzed.settings;
  return [
    settings.pivotThreshold !== undefined && `pivotThreshold: ${settings.pivotThreshold}`,
    matching !== "auto" && matching !== "product" && `matching: "${matching}"`,
    settings.staticPivoting && "staticPivoting",
  ]
    .filter(Boolean)
    .join(" and ");
}

/**
 * For factors that were repaired around options of the caller's, which may be what made them unstable. Their other
 * `warnings` leave nothing to say if they hold a doubt, or this notice from a later remedy.
 */
export function repairNotice(factorization: Factorization, warnings: readonly Warning[]): Warning[] {
  const options = optionsInTheWay(factorization, factorization.analyzed);
  const notice = `The factors were unstable, so the matrix was factored again, still with ${options}.`;
  const said = warnings.some(({ doubt, message }) => doubt || message === notice);
  return options && factorization.pivoting !== "ordinary" && !said ? [{ message: notice }] : [];
}

/** Adds to the error for a singular matrix that a threshold of the caller's may be to blame. */
export function blameOptionsToo(refusal: unknown, { settings }: Attempt): unknown {
  const advice = ` Unstable pivots have this effect too, so try without pivotThreshold: ${settings.pivotThreshold}.`;
  if (settings.pivotThreshold !== undefined) (refusal as Error).message += advice;
  return refusal;
}
