import type { Analyzed } from "../analysis/analyzed.js";
import { hasCode } from "../base/errors.js";
import { hasDoubt } from "../base/warnings.js";
import type { Factorization, Health } from "../factor/factorization.js";
import { modulusOf } from "../matrix/modulus.js";
import type { Steps } from "../run/steps.js";
import { factorEpsilon } from "../solve/accuracy.js";
import { suspiciousCondition } from "../solve/conditioning.js";
import { maxNorm, modulus } from "../solve/split-vectors.js";
import type { Attempt } from "./attempt.js";
import { type Examined, plainWarnings } from "./examine.js";

/**
 * How much growth passes, and how far below the condition number of a singular matrix its forward sweeps may stay, in double
 * and in single precision. A `thorough` screening lets through only what a whole copy could not improve on. A `lenient` one,
 * for when there is no room for a copy, stops only what is likely to be wrong.
 */
const SCREENINGS = {
  thorough: { growth: 4e3, double: 1e5, single: 1e3 },
  lenient: { growth: 1e6, double: 100, single: 10 },
};
/** With a smaller pivot threshold, L itself may be large. */
const LEAST_THRESHOLD = 0.01;

/**
 * The health of factors that were discarded, if what is left of them clears them of suspicion; otherwise null. That is
 * their pivots, and L⁻¹p and U⁻ᵀp for a random p. The first bounds the growth, since U = L⁻¹A, and the two together
 * estimate ‖A⁻¹‖. On ranks there are only the pivots.
 */
function healthOfDiscarded(factorization: Factorization, screening: keyof typeof SCREENINGS): Health | null {
  const { plan, outcome, scaledNorm, blocks, precision } = factorization;
  const { nullColumns, tolerance, pivotThreshold } = factorization;
  if (nullColumns.length > 0 || tolerance > 0 || pivotThreshold < LEAST_THRESHOLD) return null;
  const { values } = factorization.readPivots();
  const [lower, upper] = outcome.probes;
  const { kind } = blocks.layout;
  let [inverseNorm, growth] = [0, 1];
  for (let k = 0; k < plan.size - plan.schurSize; k++) {
    const pivot = modulusOf(values[2 * k], values[2 * k + 1]);
    // Cholesky has the root of each pivot in L.
    const swept = lower && kind !== "lu" ? modulus(lower, k) ** 2 * (kind === "cholesky" ? pivot : 1) : 1;
    inverseNorm = Math.max(inverseNorm, Math.max(1, swept) / pivot, upper ? modulus(upper, k) : 0);
    growth = Math.max(growth, pivot / scaledNorm);
  }
  const lowerNorm = lower && kind !== "cholesky" ? Math.max(1, maxNorm(lower)) : 1;
  const condition = scaledNorm * inverseNorm * (upper ? lowerNorm : 1);
  const limits = SCREENINGS[screening];
  const margin = limits[precision === "double" ? "double" : "single"];
  const clear = Math.max(growth, lowerNorm) <= limits.growth && condition * margin < suspiciousCondition(factorization);
  return clear ? { condition, error: growth * factorEpsilon(factorization) } : null;
}

/** Discarded factors cannot be solved with. If they leave any suspicion, a copy is made that can. */
export function* examineDiscarded(
  attempt: Attempt,
  factorization: Factorization,
  factorAndExamine: (attempt: Attempt, analyzed: Analyzed) => Steps<Examined>,
): Steps<Examined> {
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
