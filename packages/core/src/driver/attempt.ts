import { type Analyzed, compressionOf, type Precision } from "../analysis/analyzed.js";
import { hasCode, MultifrontError } from "../base/errors.js";
import type { FactorCall } from "../factor/executor.js";
import type { FactorPlace } from "../factor/factor-run.js";
import type { FactorProblem } from "../factor/factor-state.js";
import { Factorization } from "../factor/factorization.js";
import type { FactorOutcome } from "../factor/outcome.js";
import { type FactorSettings, type Pivoting, pivotThresholdFor, smallMagnitudes } from "../factor/settings.js";
import { singularError } from "../factor/singularity.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { type FactorizationKind, scalarType } from "../memory/block-layout.js";
import { PASS_COST } from "../plan/costs.js";
import { elementListBytes, placeElements } from "../plan/element-lists.js";
import { NONE } from "../plugins/graph.js";
import { runRoutine, type Steps } from "../run/steps.js";
import { type ScaledValues, scalingRoutine } from "../scaling/choose-scaling.js";
import type { Scaling } from "../scaling/scaling.js";
import type { Stability } from "../solve/health.js";

/** One try at factoring a matrix. */
export interface Attempt {
  readonly call: FactorCall;
  readonly matrix: CscMatrix;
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

/** A matrix in the form that is factored, with the analysis of its pattern. */
export interface Subject {
  readonly analyzed: Analyzed;
  readonly operand: CscMatrix;
  /** Whether the analysis saw these very values. */
  readonly sameValues: boolean;
}

/** Scales and factors, once. Returns null if the values are not the analysed ones and turn out to ruin its pivots. */
export function* factorOnce(attempt: Attempt, subject: Subject): Steps<Factorization | null> {
  const { matrix, settings, precision, pivoting } = attempt;
  const { analyzed, operand, sameValues } = subject;
  if (sameValues && analyzed.unmatchedColumn !== NONE && settings.nullPivots === false) {
    throw singularError(operand, analyzed.unmatchedColumn, analyzed.settings.schur);
  }
  const scaled = yield* scale(attempt, subject);
  const run = runner(attempt, subject, scaled);
  const outcome = (yield* tryCholesky(attempt, subject, scaled, run)) ?? (yield* withPivoting(subject, scaled, run));
  if (analyzed.settings.kind === "spd" && outcome?.negativePivots) {
    outcome.blocks.release();
    throw new MultifrontError(
      "NOT_POSITIVE_DEFINITE",
      'The matrix is not positive semidefinite: it has a negative pivot. Use the kind "symmetric" or "auto".',
    );
  }
  return outcome && new Factorization(analyzed, matrix, operand, scaled, outcome, precision, settings, pivoting);
}

/** Whether small pivots are to be set aside or replaced, which Cholesky cannot do. */
export function watchesPivots({ nullPivots, staticPivoting }: FactorSettings): boolean {
  return nullPivots !== false || staticPivoting !== false;
}

/** Whether Cholesky may be tried though nobody asked for it. */
function mayGuessDefinite({ settings, indefinite }: Attempt, { analyzed }: Subject): boolean {
  return analyzed.settings.kind === "auto" && !indefinite && !watchesPivots(settings);
}

function scale(attempt: Attempt, subject: Subject): Steps<ScaledValues> {
  const { call, settings, precision } = attempt;
  const { analyzed, operand, sameValues } = subject;
  const { plan } = analyzed;
  const input = {
    operand,
    method: settings.scaling,
    analyzed: analyzed.scaling,
    matched: analyzed.matching === "product",
    sameValues,
    order: plan.order,
    rowOrder: plan.rowOrder,
    schur: analyzed.settings.schur,
    flopsAtRisk: mayGuessDefinite(attempt, subject) ? plan.forecast.flops : 0,
    single: precision !== "double",
    needsUnit: watchesPivots(settings) || compressionOf(analyzed) !== undefined,
    seeksNull: settings.nullPivots !== false,
  };
  return runRoutine(call, scalingRoutine, input, (sameValues ? 1 : 4) * PASS_COST * operand.rows.length);
}

/** All of the numerical problem but the kind of factorization and the scaling. */
function describeProblem(
  { call, matrix, settings, precision, pivoting }: Attempt,
  { analyzed, operand, sameValues }: Subject,
  scaled: ScaledValues,
): Omit<FactorProblem, "kind" | "scaling"> {
  const { plan } = analyzed;
  const single = precision !== "double";
  const symmetric = isSymmetric(operand);
  const compressed = compressionOf(analyzed) !== undefined;
  const mayAnalyzeAgain = !sameValues && analyzed.settings.matching !== "none";
  // A symmetric matrix has one triangle for both sweeps.
  const discarded = settings.keep === "none" ? "all" : settings.keep === "upper" && !symmetric ? "lower" : "none";
  return {
    ...smallMagnitudes(settings, scaled, plan.size, single),
    plan,
    scalar: scalarType(operand.im !== null, single),
    matrix: operand,
    elements: placeElements(matrix, plan),
    pivotThreshold: pivotThresholdFor(settings, symmetric, pivoting),
    rook: !symmetric && pivoting === "strictest",
    mostDelays: mayAnalyzeAgain ? 2 * analyzed.usualDelays + plan.size / 10 + 100 : Number.POSITIVE_INFINITY,
    compressed,
    discarded,
    // A forward step needs a whole front.
    probed: discarded !== "none" && !compressed && call.executor.holdsWholeFronts,
  };
}

/** Runs the tasks of one kind of factorization. */
type Run = (kind: FactorizationKind, scaling?: Scaling) => Steps<FactorOutcome | null>;

function runner(attempt: Attempt, subject: Subject, scaled: ScaledValues): Run {
  const { call, matrix, settings } = attempt;
  const { memory } = subject.analyzed;
  const problem = describeProblem(attempt, subject, scaled);
  const memoryLimits = { ...attempt.place.memoryLimits, elementBytes: elementListBytes(matrix) };
  const place = { ...attempt.place, memoryLimits, compression: compressionOf(subject.analyzed) };
  const heapForecast = memory.scalar === problem.scalar && problem.discarded === "none" ? memory.heapBytes : undefined;
  return (kind, scaling = scaled.scaling) =>
    call.executor.factorize(call, { ...problem, kind, scaling }, place, settings.rightHandSides, heapForecast);
}

/** Null if Cholesky is not to be tried, or was a guess that failed. */
function* tryCholesky(attempt: Attempt, subject: Subject, scaled: ScaledValues, run: Run): Steps<FactorOutcome | null> {
  const demanded = subject.analyzed.settings.kind === "spd";
  const due = demanded
    ? attempt.settings.nullPivots === false
    : mayGuessDefinite(attempt, subject) && scaled.mayBeDefinite;
  if (!due) return null;
  try {
    return yield* run("cholesky");
  } catch (error) {
    if (!hasCode(error, "NOT_POSITIVE_DEFINITE")) throw error;
    if (!demanded) return null;
    if (compressionOf(subject.analyzed)) (error as Error).message += " Too loose a compression has this effect too.";
    throw error;
  }
}

function* withPivoting({ operand }: Subject, { deficient }: ScaledValues, run: Run): Steps<FactorOutcome | null> {
  const kind = isSymmetric(operand) ? "ldlt" : "lu";
  if (deficient) {
    // No rank exceeds that of the pattern. So if what is matched has full rank, the rest can be left out unseen.
    const outcome = yield* run(kind, deficient.scaling);
    if (outcome && outcome.nullColumns.length <= deficient.count) return outcome;
    outcome?.blocks.release();
  }
  return yield* run(kind);
}

export function isSymmetric({ symmetry }: CscMatrix): boolean {
  return symmetry !== "general";
}

function sameNumbers(a: Float64Array | null, b: Float64Array | null): boolean {
  if (a === b) return true;
  if (!a || !b || a.length !== b.length) return false;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}

/** For two matrices on one pattern. */
export function haveSameValues(a: CscMatrix, b: CscMatrix): boolean {
  return a.symmetry === b.symmetry && sameNumbers(a.re, b.re) && sameNumbers(a.im, b.im);
}
