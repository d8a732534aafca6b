import { MultifrontError } from "../base/errors.js";
import type { Factorization } from "../factor/factorization.js";
import type { Steps } from "../run/steps.js";
import { COMPONENTWISE_MARGIN, solutionAccuracy } from "./accuracy.js";
import type { SolveContext } from "./context.js";
import { type LinearSystem, nullEquations } from "./linear-system.js";
import { probeVector } from "./probe.js";
import type { Solution } from "./refinement.js";
import { type Residual, residualRivalsB, worstError } from "./residual.js";
import { maxNorm, modulus, scaleEntries, zeros } from "./split-vectors.js";

/** How much more than the goal of refinement the rounding of other equations may leave in one that has no pivot. */
const GATHERED_MARGIN = 100;
/** A solution is in doubt where its backward error times the condition number is above this. */
const DOUBTFUL_FORWARD_ERROR = 1e-3;
/** Or where it ends this many times above the goal. */
const STALLED = 500;

/**
 * Throws unless a solution is `acceptable`. Refinement aims higher than the verdict asks: here every equation may be
 * measured against its surroundings, so that no answer is refused for errors that are tiny beside its own entries.
 */
export function* judge(
  system: LinearSystem,
  solution: Solution,
  residual: Residual,
  acceptable: number,
  which: string,
): Steps<void> {
  const { context } = system;
  const limit = COMPONENTWISE_MARGIN * acceptable;
  solution.componentwiseError = Math.max(residual.componentwiseError, residual.inconsistency);
  let error = solution.backwardError;
  if (error <= acceptable && solution.componentwiseError > limit) {
    error = Math.max(error, residual.widen(solution.x, 1) / COMPONENTWISE_MARGIN);
    solution.componentwiseError = Math.max(COMPONENTWISE_MARGIN * error, residual.inconsistency);
    if (residual.inconsistency > limit && !(yield* isGatheredRounding(system, residual, limit)))
      error = Math.max(error, residual.inconsistency);
  }
  if (error > acceptable) throw refusal(context.factorization, error, solution.steps, which);
  if (residualRivalsB(residual.norms) && balancedResidualRivalsB(system, residual, solution)) {
    context.owner.warn({
      doubt: "singular",
      message:
        "The residual of a solution is as large as its right-hand side: the matrix is singular to working precision, " +
        "and the solution is mostly a null vector.",
    });
  }
}

/**
 * An equation without a pivot is a combination of others, and gathers their rounding errors, which may be in far larger
 * units. Solving for errors of that size shows how much it gathers.
 */
function* isGatheredRounding(system: LinearSystem, residual: Residual, limit: number): Steps<boolean> {
  const { factorization } = system.context;
  const { terms, vector } = residual;
  const errors = scaleEntries(probeVector(terms.length, { complex: factorization.matrix.im !== null }), terms);
  const [x, gathered] = [0, 1].map(() => zeros(terms.length, errors.im !== null));
  yield* system.solve([errors], [x]);
  system.multiply(x, gathered);
  const share = GATHERED_MARGIN * solutionAccuracy(factorization).goal;
  return nullEquations(factorization, system.transpose).every(
    (i) => residual.ratio(i) <= limit || modulus(vector, i) <= share * modulus(gathered, i),
  );
}

/** In the caller's units, the residual of one equation may rival the right-hand sides of others merely by being larger. */
function balancedResidualRivalsB(system: LinearSystem, residual: Residual, { x }: Solution): boolean {
  const { rows } = system.scaling;
  const [product, terms] = [zeros(rows.length, x.im !== null), new Float64Array(rows.length)];
  system.multiply(x, product, terms);
  const [b, left, size] = [residual.b, residual.vector, system.restrict({ re: terms, im: null })].map((vector) =>
    maxNorm({ re: rows.map((factor, i) => factor * modulus(vector, i)), im: null }),
  );
  return residualRivalsB({ ...residual.norms, b, residual: left, terms: size });
}

/**
 * For solutions that have passed the check, but whose matrix may magnify what is left into most of their digits, or that
 * have stayed far from the goal although the caller was not `hurried`.
 */
export function warnOfLostDigits(
  { factorization, owner }: SolveContext,
  solutions: readonly Solution[],
  hurried: boolean,
): void {
  const condition = factorization.health?.condition ?? 1;
  let error = 0;
  for (const solution of solutions) error = Math.max(error, worstError(solution));
  // With null pivots, what is left is the part of b outside the range, which the caller is allowed a little of.
  const stalled =
    error > STALLED * solutionAccuracy(factorization).goal && !hurried && factorization.nullColumns.length === 0;
  if (!stalled && !(error * condition > DOUBTFUL_FORWARD_ERROR)) return;
  owner.warn({
    doubt: "digits",
    message:
      `A solution may have lost many digits: its backward error is ${error.toExponential(0)}, and after scaling, the ` +
      `condition number of the matrix is about ${condition.toExponential(0)}. errorAnalysis gives a bound.`,
  });
}

function refusal(factorization: Factorization, size: number, steps: number, which: string): MultifrontError {
  const { nullColumns, perturbedPivots, precision, discarded, compression } = factorization;
  if (!Number.isFinite(size)) {
    const why = "the matrix is nearly singular, or the right-hand side is too large for it";
    return new MultifrontError("INACCURATE", `The solution${which} overflows: ${why}.`);
  }
  const error = `a backward error of ${size.toExponential(1)}`;
  if (nullColumns.length > 0) {
    return new MultifrontError(
      "SINGULAR",
      `The system${which} is inconsistent: the matrix is singular, and the right-hand side lies outside its range, ` +
        `which leaves ${error}. Remove its components along nullSpace({ side: "left" }), or "right" for a transposed solve.`,
    );
  }
  let advice = "Allow more steps, and leave pivotThreshold, scaling and matching to the solver.";
  if (precision !== "double") advice = 'Allow more steps, or use the precision "double".';
  if (perturbedPivots > 0) advice = "Allow more steps, or factorize without staticPivoting.";
  if (compression) advice = 'Tighten the tolerance of the compression, or allow more steps of the method "auto".';
  if (discarded !== "none") advice = "Keep all factors, so that it can be refined.";
  return new MultifrontError(
    "INACCURATE",
    `The solution${which} has ${error} after ${steps} steps of refinement. ${advice}`,
  );
}
