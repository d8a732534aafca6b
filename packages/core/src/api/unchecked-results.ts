// Results that no residual can check or refine, so that the factors themselves must be as accurate as promised.

import { healthOf } from "../driver/examine.js";
import { MultifrontError } from "../errors.js";
import { checkPivotsTell, type PivotResult } from "../factor/determinant.js";
import type { Factorization } from "../factor/factorization.js";
import { diagonalBySolves, inverseDiagonal, sampleDisagreement } from "../inverse/diagonal.js";
import type { Split } from "../matrix/vector.js";
import type { Steps } from "../run/steps.js";
import { factorEpsilon } from "../solve/accuracy.js";
import type { FactorOwner, SolveContext } from "../solve/context.js";
import { errorLimit } from "../solve/health.js";
import { complementAgrees, solvedComplement, storedComplement } from "../solve/schur.js";
import type { FactorSession } from "./factor-session.js";
import { needFactors, unsupported } from "./refusals.js";
import type { Method } from "./solve-options.js";

/** A result is in doubt where the error of the factors times the condition number is above this. */
const DOUBTFUL_ERROR = 1e-4;
/** The same for the inertia, which is right until an eigenvalue is wrong by all of its size. */
const DOUBTFUL_INERTIA = 1e-2;
/** How much worse than a solve selected inversion may be. */
const INVERSION_MARGIN = 1000;
/** The most entries of the factors, times the order, for which a solve for each entry of the diagonal is bearable. */
const MOST_SOLVED_ENTRIES = 1e11;

function warnOfDigits(owner: FactorOwner, what: string, why: string): void {
  owner.warn({ doubt: "digits", message: `The ${what} may have few correct digits: ${why}.` });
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
  const unstable = error > errorLimit({ precision, tolerance: 0 }, "sound");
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
  if (!sharp && session.mayBlock) factorization = session.useSync({}, (call, _, owner) => owner.sharpen(call));
  weigh(session, factorization, what);
  return factorization;
}

/** The factors to find entries of the inverse with. */
export function* exactFactors(method: Method, context: SolveContext): Steps<Factorization> {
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
  weigh(context.owner, context.factorization, `result of ${method}`);
  return context.factorization;
}

/** Selected inversion meets the inverse of L twice where a solve meets it once, so some of its entries are solved for too. */
export function* checkedDiagonal(context: SolveContext): Steps<Split> {
  const { call, owner } = context;
  const factorization = yield* exactFactors("inverseDiagonal", context);
  const { error, condition } = yield* healthOf(call, factorization);
  const diagonal = yield* inverseDiagonal(call, factorization);
  const disagreement = yield* sampleDisagreement(call, factorization, diagonal);
  if (!(disagreement > INVERSION_MARGIN * error * condition)) return diagonal;
  if (factorization.outcome.factorEntries * factorization.plan.size <= MOST_SOLVED_ENTRIES) {
    return yield* diagonalBySolves(call, factorization);
  }
  const why = `a sample differs from solves by ${disagreement.toExponential(0)}. Use inverseEntries for those that you need`;
  warnOfDigits(owner, "result of inverseDiagonal", why);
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
  if (factorization.outcome.ranks) return factorization.tolerance === 0 && error <= errorLimit(factorization, "sharp");
  const agrees = yield* complementAgrees(context, storedComplement(factorization));
  // The solve of that check may have had to replace the factors.
  return context.factorization === factorization ? agrees : yield* trustComplement(context);
}
