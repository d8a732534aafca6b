// Results that no residual can check or refine, so that the factors themselves must be as accurate as promised.

import { hasCode, MultifrontError } from "../base/errors.js";
import { healthOf } from "../driver/examine.js";
import { optionsInTheWay } from "../driver/remedies.js";
import { checkPivotsTell, type PivotResult } from "../factor/determinant.js";
import type { Factorization } from "../factor/factorization.js";
import { ownSchurRows } from "../factor/outcome.js";
import { inverseDiagonal } from "../inverse/diagonal.js";
import { inverseEntries } from "../inverse/entries.js";
import { needsRefinement, verifyEntries } from "../inverse/verify.js";
import type { Split } from "../matrix/vector.js";
import type { Steps } from "../run/steps.js";
import { factorEpsilon } from "../solve/accuracy.js";
import { DEFAULT_STEPS } from "../solve/checked-solve.js";
import type { FactorOwner, SolveContext } from "../solve/context.js";
import { errorLimit } from "../solve/health.js";
import { complementAgrees, solvedComplement, storedComplement } from "../solve/schur.js";
import { type SparseSplit, solveEntries, solveSparse } from "../solve/sparse-solve.js";
import { pick } from "../solve/split-vectors.js";
import type { Transpose } from "../solve/sweeps.js";
import type { FactorSession } from "./factor-session.js";
import { needFactors, unsupported } from "./refusals.js";
import type { Method } from "./solve-options.js";

/** A result is in doubt where the error of the factors times the condition number is above this. */
const DOUBTFUL_ERROR = 1e-4;
/** The same for the inertia, which is right until an eigenvalue is wrong by all of its size. */
const DOUBTFUL_INERTIA = 1e-2;
/** Or where the factors could not be brought within this many times the error of sharp ones. */
const BLUNT = 10;
/** Or where the caller's options have kept them from being that much sharper, at a cost of this many times that error. */
const NOTICEABLE = 1000;
/** Or where a sample has been seen to have this relative error. */
const DOUBTFUL_SAMPLE = 1e-8;

function warnOfDigits(owner: FactorOwner, what: string, why: string): void {
  owner.warn({ doubt: "digits", message: `The ${what} may have lost many digits: ${why}.` });
}

/** Warns if factors with the backward error `error` leave `what` in doubt. */
function weigh(
  owner: FactorOwner,
  factorization: Factorization,
  what: string,
  error = factorization.health?.error,
): void {
  const { health, precision } = factorization;
  if (precision === "mixed" && what === "determinant") {
    warnOfDigits(
      owner,
      what,
      'it comes from single factors, which cannot be replaced here. Use the precision "double"',
    );
  }
  if (!health || !error) return;
  const sharp = errorLimit({ precision, tolerance: 0 }, "sharp");
  const constrained = optionsInTheWay(factorization, factorization.analyzed) !== "";
  const unstable =
    error > BLUNT * sharp || (constrained && BLUNT * error > sharp && error * health.condition > NOTICEABLE * sharp);
  if (!unstable && error * health.condition <= (what === "inertia" ? DOUBTFUL_INERTIA : DOUBTFUL_ERROR)) return;
  const [backward, condition] = [error, health.condition].map((value) => value.toExponential(0));
  warnOfDigits(
    owner,
    what,
    `the factors have a backward error of ${backward}, and after scaling, the condition number is about ${condition}`,
  );
}

/** The factors to read a determinant or an inertia from, replaced first if that needs better ones. */
export function readyToRead(session: FactorSession, what: PivotResult): Factorization {
  let factorization = session.inspect();
  checkPivotsTell(factorization, what);
  const { health, plan, precision } = factorization;
  const sharp = health && precision !== "mixed" && health.error <= errorLimit(factorization, "sharp");
  // The estimate of the condition number may be low by the root of the order.
  const signsHold = health && health.error * health.condition * Math.sqrt(plan.size) < DOUBTFUL_INERTIA;
  if (what === "inertia" && signsHold) return factorization;
  try {
    if (!sharp && session.mayBlock) factorization = session.useSync({}, (call, _, owner) => owner.sharpen(call));
  } catch (error) {
    if (!hasCode(error, "OUT_OF_MEMORY")) throw error;
  }
  weigh(session, factorization, what);
  return factorization;
}

/** The factors to find entries of the inverse with. */
function* exactFactors(method: Method, context: SolveContext): Steps<Factorization> {
  needFactors(method, context.factorization);
  if (context.factorization.compression) {
    throw unsupported(method, "cannot refine away the errors of compression. Use solve, or factorize without it");
  }
  yield* context.replace("sharpen");
  const { nullColumns, perturbedPivots, plan } = context.factorization;
  if (nullColumns.length > 0) {
    throw new MultifrontError(
      "SINGULAR",
      `${method} needs an inverse, but the matrix is singular: variable ${plan.order[nullColumns[0]]} (counting from 0) ` +
        "has no pivot. Use solve, which checks that the system is consistent.",
    );
  }
  if (perturbedPivots > 0) {
    throw unsupported(method, "cannot refine away the pivots that staticPivoting perturbed. Factorize without it");
  }
  // Factors that are less than sharp have their entries refined.
  weigh(context.owner, context.factorization, `result of ${method}`, factorEpsilon(context.factorization));
  return context.factorization;
}

function* verified(
  method: Method,
  context: SolveContext,
  rows: Int32Array,
  columns: Int32Array,
  found: Split,
): Steps<Split> {
  const { values, error } = yield* verifyEntries(context, rows, columns, found);
  if (!(error <= DOUBTFUL_SAMPLE)) {
    const why = `a sample differs from refined solves by ${error.toExponential(0)}. Ask inverseEntries for fewer columns at a time`;
    warnOfDigits(context.owner, `result of ${method}`, why);
  }
  return values;
}

export function* checkedSolutionEntries(
  context: SolveContext,
  b: SparseSplit,
  entries: Int32Array,
  transpose: Transpose,
): Steps<Split> {
  yield* exactFactors("solveSparse", context);
  if (!(yield* needsRefinement(context))) return yield* solveEntries(context, b, entries, transpose);
  return pick(yield* solveSparse(context, b, { transpose, refine: DEFAULT_STEPS, check: true }), entries);
}

export function* checkedInverseEntries(context: SolveContext, rows: Int32Array, columns: Int32Array): Steps<Split> {
  const factorization = yield* exactFactors("inverseEntries", context);
  const values = yield* inverseEntries(context.call, factorization, rows, columns);
  return (yield* needsRefinement(context)) ? yield* verified("inverseEntries", context, rows, columns, values) : values;
}

/** Selected inversion meets the inverse of L twice where a solve meets it once, so only Cholesky's is taken on trust. */
export function* checkedDiagonal(context: SolveContext): Steps<Split> {
  const factorization = yield* exactFactors("inverseDiagonal", context);
  const diagonal = yield* inverseDiagonal(context.call, factorization);
  if (factorization.blocks.layout.kind === "cholesky") return diagonal;
  const indices = factorization.plan.order.map((_, k) => k);
  yield* verified("inverseDiagonal", context, indices, indices, diagonal);
  if (factorization.operand.symmetry === "hermitian") diagonal.im?.fill(0);
  return diagonal;
}

/** The rows of the Schur complement: those that the factorization left if they can be trusted, or else from solves. */
export function* checkedComplement(context: SolveContext): Steps<Split[]> {
  const what = "Schur complement";
  const { compression, discarded, perturbedPivots } = context.factorization;
  if (compression) return storedComplement(context.factorization);
  if (discarded !== "none" && perturbedPivots > 0) {
    throw unsupported(
      "schurComplement",
      "needs all factors to refine away the pivots that staticPivoting perturbed. Keep them",
    );
  }
  const isTrusted = discarded !== "none" || (yield* trustComplement(context));
  if (isTrusted || ((yield* context.replace("sharpen")) && (yield* trustComplement(context)))) {
    const { factorization } = context;
    weigh(context.owner, factorization, what, discarded === "none" ? factorEpsilon(factorization) : undefined);
    return storedComplement(factorization);
  }
  const rows = yield* solvedComplement(context);
  weigh(context.owner, context.factorization, what, factorEpsilon(context.factorization));
  return rows;
}

function* trustComplement(context: SolveContext): Steps<boolean> {
  const { factorization } = context;
  const { error } = yield* healthOf(context.call, factorization);
  if (factorization.blocks.layout.kind === "cholesky" || factorization.plan.schurSize === 0) return true;
  // All ranks have to decide alike, and each may have rows of its own.
  if (ownSchurRows(factorization.outcome))
    return factorization.tolerance === 0 && error <= errorLimit(factorization, "sharp");
  const agrees = yield* complementAgrees(context, storedComplement(factorization));
  // The solve of that check may have had to replace the factors.
  return context.factorization === factorization ? agrees : yield* trustComplement(context);
}
