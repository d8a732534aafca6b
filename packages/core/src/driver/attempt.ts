import { analyzeMatrix } from "../analysis/analyze.js";
import { type Analyzed, compressionOf, type Precision } from "../analysis/analyzed.js";
import { operandFor } from "../analysis/operand.js";
import { hasCode, MultifrontError } from "../base/errors.js";
import type { FactorCall } from "../factor/executor.js";
import type { FactorPlace } from "../factor/factor-run.js";
import { Factorization } from "../factor/factorization.js";
import type { FactorOutcome } from "../factor/outcome.js";
import { type FactorSettings, type Pivoting, pivotThresholdFor, smallMagnitudes } from "../factor/settings.js";
import { singularError } from "../factor/singularity.js";
import type { Compressed } from "../matrix/compressed.js";
import { samePattern } from "../matrix/forms.js";
import { type FactorizationKind, scalarType } from "../memory/block-layout.js";
import { PASS_COST } from "../plan/costs.js";
import { elementListBytes, placeElements } from "../plan/element-lists.js";
import { NONE } from "../plugins/graph.js";
import { runRoutine, type Steps } from "../run/steps.js";
import { scalingRoutine } from "../scaling/choose-scaling.js";
import type { Stability } from "../solve/health.js";

/** One try at factoring a matrix. */
export interface Attempt {
  readonly call: FactorCall;
  readonly matrix: Compressed;
  readonly settings: FactorSettings;
  readonly place: FactorPlace;
  /** Whether Cholesky is known not to be worth trying. */
  readonly indefinite: boolean;
  readonly precision: Precision;
  readonly pivoting: Pivoting;
  /** How stable the factors have to be. */
  readonly wanted: Stability;
}

/** Runs steps that read new factors, which nobody else would free if those fail. */
export function* orRelease<T>({ blocks }: Factorization, steps: Steps<T>): Steps<T> {
  try {
    return yield* steps;
  } catch (error) {
    blocks.release();
    throw error;
  }
}

/** Symmetry and matching were judged on the values of the analysis, so where new ones break them, this analyses again. */
export function* factorOrReanalyze(attempt: Attempt, analyzed: Analyzed): Steps<Factorization> {
  const { call, matrix } = attempt;
  const sameValues = haveSameValues(analyzed.matrix, matrix);
  const operand = sameValues ? analyzed.operand : operandFor(matrix, analyzed.settings.kind, analyzed.operand);
  const fits = isSymmetric(operand) === isSymmetric(analyzed.operand) && samePattern(operand, analyzed.operand);
  let factorization = fits ? yield* factorOn(attempt, analyzed, operand, sameValues) : null;
  if (!factorization) {
    const fresh = yield* analyzeMatrix(call, analyzed.plugins, matrix, analyzed.settings);
    factorization = (yield* factorOn(attempt, fresh, fresh.operand, true)) as Factorization;
  }
  if (sameValues || factorization.analyzed !== analyzed) {
    analyzed.usualDelays = factorization.analyzed.usualDelays = factorization.outcome.delayedPivots;
  }
  return factorization;
}

/** Returns null if the values are not the analysed ones and turn out to ruin its pivots. */
function* factorOn(
  attempt: Attempt,
  analyzed: Analyzed,
  operand: Compressed,
  sameValues: boolean,
): Steps<Factorization | null> {
  const { call, settings, precision } = attempt;
  const { plan, unmatchedColumn } = analyzed;
  const { kind, schur } = analyzed.settings;
  const seeksNull = settings.nullPivots !== false;
  const single = precision !== "double";
  const compression = compressionOf(analyzed);
  if (sameValues && unmatchedColumn !== NONE && !seeksNull) throw singularError(operand, unmatchedColumn, schur);
  // Cholesky cannot set a small pivot aside, or replace it.
  const watchesPivots = seeksNull || settings.staticPivoting !== false;
  const mayTryCholesky = kind === "auto" && !attempt.indefinite && !watchesPivots;
  const scaled = yield* runRoutine(
    call,
    scalingRoutine,
    {
      operand,
      method: settings.scaling,
      analyzed: analyzed.scaling,
      matched: analyzed.matching === "product",
      sameValues,
      order: plan.order,
      rowOrder: plan.rowOrder,
      schur,
      flopsAtRisk: mayTryCholesky ? plan.forecast.flops : 0,
      single,
      needsUnit: watchesPivots || !!compression,
      seeksNull,
    },
    (sameValues ? 1 : 4) * PASS_COST * operand.rows.length,
  );
  const mayAnalyzeAgain = !sameValues && analyzed.settings.matching !== "none";
  const mostDelays = mayAnalyzeAgain ? 2 * analyzed.usualDelays + plan.size / 10 + 100 : Number.POSITIVE_INFINITY;
  const symmetric = isSymmetric(operand);
  // A symmetric matrix has one triangle for both sweeps.
  const discarded = settings.keep === "none" ? "all" : settings.keep === "upper" && !symmetric ? "lower" : "none";
  const problem = {
    ...smallMagnitudes(settings, scaled, plan.size, single),
    plan,
    scalar: scalarType(operand.im !== null, single),
    matrix: operand,
    elements: placeElements(attempt.matrix, plan),
    pivotThreshold: pivotThresholdFor(settings, symmetric, attempt.pivoting),
    rook: !symmetric && attempt.pivoting === "strictest",
    mostDelays,
    compressed: !!compression,
    discarded,
    // A forward step needs a whole front.
    probed: discarded !== "none" && !compression && call.executor.holdsWholeFronts,
  } as const;
  const { memory } = analyzed;
  const memoryLimits = { ...attempt.place.memoryLimits, elementBytes: elementListBytes(attempt.matrix) };
  const heapForecast = memory.scalar === problem.scalar && problem.discarded === "none" ? memory.heapBytes : undefined;
  const run = (kind: FactorizationKind, scaling = scaled.scaling): Steps<FactorOutcome | null> =>
    call.executor.factorize(
      call,
      { ...problem, kind, scaling },
      { ...attempt.place, memoryLimits, compression },
      settings.rightHandSides,
      heapForecast,
    );
  const pivoting = symmetric ? "ldlt" : "lu";

  let outcome: FactorOutcome | null = null;
  if (kind === "spd" ? !seeksNull : mayTryCholesky && scaled.mayBeDefinite) {
    try {
      outcome = yield* run("cholesky");
    } catch (error) {
      if (!hasCode(error, "NOT_POSITIVE_DEFINITE")) throw error;
      if (kind === "spd" && compression) (error as Error).message += " Too loose a compression has this effect too.";
      if (kind === "spd") throw error;
    }
  } else if (scaled.deficient) {
    // No rank exceeds that of the pattern. So if what is matched has full rank, the rest can be left out unseen.
    outcome = yield* run(pivoting, scaled.deficient.scaling);
    if (outcome && outcome.nullColumns.length > scaled.deficient.count) {
      outcome.blocks.release();
      outcome = null;
    }
  }
  outcome ??= yield* run(pivoting);
  if (kind === "spd" && outcome?.negativePivots) {
    outcome.blocks.release();
    throw new MultifrontError(
      "NOT_POSITIVE_DEFINITE",
      'The matrix is not positive semidefinite: it has a negative pivot. Use the kind "symmetric" or "auto".',
    );
  }
  return (
    outcome &&
    new Factorization(analyzed, attempt.matrix, operand, scaled, outcome, precision, settings, attempt.pivoting)
  );
}

function isSymmetric({ symmetry }: Compressed): boolean {
  return symmetry !== "general";
}

function sameNumbers(a: Float64Array | null, b: Float64Array | null): boolean {
  if (a === b) return true;
  if (!a || !b || a.length !== b.length) return false;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}

/** For two matrices on one pattern. */
export function haveSameValues(a: Compressed, b: Compressed): boolean {
  return a.symmetry === b.symmetry && sameNumbers(a.re, b.re) && sameNumbers(a.im, b.im);
}
