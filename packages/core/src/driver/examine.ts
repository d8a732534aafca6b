import { hasDoubt, type Warning } from "../base/warnings.js";
import type { Factorization, Health } from "../factor/factorization.js";
import type { Call, Steps } from "../run/steps.js";
import { MOST_MIXED_CONDITION, singularityWarning, suspiciousCondition } from "../solve/conditioning.js";
import { errorLimit, measureHealth } from "../solve/health.js";
import { rankWarning } from "../solve/rank-check.js";
import type { Attempt } from "./attempt.js";
import { optionsInTheWay, type Trouble } from "./remedies.js";

/** Factors, with what their caller should be told. */
export interface Factored {
  readonly factorization: Factorization;
  readonly warnings: readonly Warning[];
}

export interface Examined extends Factored {
  readonly trouble: Trouble | null;
}

/** Measures it, unless that has been done. */
export function* healthOf(call: Call, factorization: Factorization): Steps<Health> {
  factorization.health ??= yield* measureHealth(call, factorization, suspiciousCondition(factorization));
  return factorization.health;
}

/** Whether single factors, whose health is known, leave refinement a way to double accuracy. */
export function suitsMixed({ nullColumns, health }: Factorization): boolean {
  // A pivot that is null in single precision need not be in double.
  return nullColumns.length === 0 && (health as Health).condition <= MOST_MIXED_CONDITION;
}

/** The warnings that need no solve. */
export function plainWarnings({ outcome, perturbedPivots, compression, schur }: Factorization): Warning[] {
  const warnings: Warning[] = outcome.warnings.map((message) => ({ message }));
  if (compression && schur) {
    warnings.push({ doubt: "compression", message: "The Schur complement is only as accurate as the compression." });
  }
  if (perturbedPivots === 0) return warnings;
  const count = perturbedPivots === 1 ? "1 pivot" : `${perturbedPivots} pivots`;
  return [...warnings, { message: `Static pivoting perturbed ${count}, so solutions depend on refinement.` }];
}

/** Finds out whether factors are stable, and whether they are right about the rank. All of them must have been kept. */
export function* examine(attempt: Attempt, factorization: Factorization): Steps<Examined> {
  const { call, settings, wanted } = attempt;
  const warnings = plainWarnings(factorization);
  // Otherwise the first call that depends on their health measures it. These cannot: on ranks it may be one rank's alone.
  const due = settings.nullPivots !== false || attempt.precision === "mixed" || call.executor.collective;
  if (!(settings.checkSingularity || wanted === "sharp" || due)) return { factorization, warnings, trouble: null };

  const health = yield* healthOf(call, factorization);
  const abandoned = attempt.precision === "mixed" && !suitsMixed(factorization);
  // Approximate factors are never relied on without refinement.
  const reliedOn = factorization.tolerance === 0 && attempt.precision !== "mixed";
  if (reliedOn && health.error > errorLimit(factorization, "sound")) {
    warnings.push(instabilityWarning(attempt, factorization, health));
  }
  if (settings.checkSingularity && !abandoned) {
    // Beside null pivots, this means that rounding errors have hidden more of them.
    const singular = yield* singularityWarning(call, factorization, health);
    if (singular) warnings.push(singular);
  }
  if (settings.nullPivots === true && factorization.nullColumns.length > 0 && !abandoned) {
    const rank = yield* rankWarning(call, factorization);
    if (rank) warnings.push(rank);
  }
  return { factorization, warnings, trouble: troubleWith(attempt, factorization, health, warnings) };
}

function troubleWith(
  { wanted }: Attempt,
  factorization: Factorization,
  { error }: Health,
  warnings: readonly Warning[],
): Trouble | null {
  const singular = hasDoubt(warnings, "singular");
  // Only factors that are beyond reproach may blame the matrix.
  if (error > errorLimit(factorization, singular ? "sharp" : wanted)) return "growth";
  const hidesRank = hasDoubt(warnings, "rank") || (singular && factorization.nullColumns.length > 0);
  if (hidesRank && factorization.blocks.layout.kind === "lu") return "breakdown";
  return singular ? "scaling" : null;
}

function instabilityWarning(attempt: Attempt, { analyzed }: Factorization, { error }: Health): Warning {
  const options = optionsInTheWay(attempt, analyzed);
  return {
    doubt: "unstable",
    message:
      `The factors are unstable: an unrefined solve ${Number.isFinite(error) ? `has a backward error of ${error.toExponential(0)}` : "overflows"}. ` +
      `Solutions are refined and checked, but other results may be wrong.${options ? ` Leave out ${options}.` : ""}`,
  };
}
