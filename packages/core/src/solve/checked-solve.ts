import { invalidInput } from "../base/errors.js";
import type { Factorization } from "../factor/factorization.js";
import type { Split } from "../matrix/vector.js";
import type { Steps } from "../run/steps.js";
import { isSelfAdjoint } from "../scaling/choose-scaling.js";
import { COMPONENTWISE_MARGIN, isApproximate, solutionAccuracy } from "./accuracy.js";
import type { SolveContext } from "./context.js";
import { LinearSystem } from "./linear-system.js";
import { BEYOND_ROUNDING, type IterationMethod, Refinement, type Solution } from "./refinement.js";
import { Residual, residualRivalsB, worstError } from "./residual.js";
import { SCREENED_AT_ONCE, screen } from "./screening.js";
import { copyOf, zeros } from "./split-vectors.js";
import { MOST_AT_ONCE, type Transpose } from "./sweeps.js";
import { judge, warnOfLostDigits } from "./verdict.js";

/** Mixed precision has failed where it stalls above this; rounding in the residual itself can reach nearly as high. */
const MIXED_FAILURE = 1e-14;
/** Compressed factors promise full accuracy too, but have nothing to fall back on, so they get more leeway. */
const COMPRESSED_FAILURE = 1e-13;
/** Single precision refines past its goal where the condition number would turn that into a larger error than this. */
const MOST_FORWARD_ERROR = 5e-4;
export const DEFAULT_STEPS = 10;

export interface SolveRequest {
  readonly transpose: Transpose;
  /** The most steps of refinement. */
  readonly refine: number;
  readonly check: boolean;
  readonly method?: IterationMethod;
}

/** How a refined solve departs from the plain one. */
export interface RefinementOptions {
  /** The vectors to solve into. They share no memory with the right-hand sides. */
  readonly xs?: readonly Split[];
  /** Finds the first approximations, for the right-hand sides from `first` on. */
  readonly start?: (xs: readonly Split[], first: number) => Steps<void>;
}

/**
 * Solves, and refines each solution until it is accurate or stops improving. If that is short of the goal and better
 * factors can be made, it starts again with those. It refuses any solution that ends up wrong.
 */
export function* solveRefined(
  context: SolveContext,
  rightHandSides: readonly Split[],
  request: SolveRequest,
  { xs: given, start }: RefinementOptions = {},
): Steps<Solution[]> {
  if (request.method === "cg" && !isSelfAdjoint(context.factorization.operand)) {
    throw invalidInput('The method "cg" needs a real symmetric or Hermitian matrix, factored as one. Use "gmres".');
  }
  const system = new LinearSystem(context, request.transpose);
  const solutions: Solution[] = [];
  while (solutions.length < rightHandSides.length) {
    const first = solutions.length;
    let bs = rightHandSides.slice(first, first + MOST_AT_ONCE);
    if (context.factorization.schur) bs = bs.map((b) => system.restrict(copyOf(b)));
    const xs = bs.map((b, k) => given?.[first + k] ?? zeros(b.re.length, system.isComplex(b)));
    yield* start ? start(xs, first) : system.solve(bs, xs);
    const batch = xs.map((x) => ({
      x,
      backwardError: Number.NaN,
      componentwiseError: Number.NaN,
      steps: 0,
      iterations: 0,
    }));
    if (request.refine > 0 || request.check) {
      const open = measureAll(system, bs, batch, request);
      const name = (solution: Solution): string =>
        rightHandSides.length > 1 ? ` for right-hand side ${first + batch.indexOf(solution)}` : "";
      if (open.length > 0 && !(yield* settle(system, open, request, name))) continue;
      if (request.check)
        warnOfLostDigits(context, batch, request.refine < DEFAULT_STEPS && context.factorization.discarded === "none");
    }
    solutions.push(...batch);
  }
  return solutions;
}

function goalFor(factorization: Factorization): number {
  const { goal } = solutionAccuracy(factorization);
  if (factorization.precision !== "single" || !factorization.health) return goal;
  return Math.max(BEYOND_ROUNDING, Math.min(goal, MOST_FORWARD_ERROR / factorization.health.condition));
}

/** Finds the errors of each solution, and returns those that need a closer look. */
function measureAll(
  system: LinearSystem,
  bs: readonly Split[],
  solutions: readonly Solution[],
  { method = "auto" }: SolveRequest,
): Refinement[] {
  const goal = goalFor(system.context.factorization);
  if (bs.length >= 2 * SCREENED_AT_ONCE) screenAll(system, bs, solutions);
  const open: Refinement[] = [];
  for (const [k, solution] of solutions.entries()) {
    if (worstError(solution) <= goal) continue;
    const residual = new Residual(system, bs[k], solution.x.im !== null).measure(solution.x);
    solution.backwardError = residual.backwardError;
    solution.componentwiseError = residual.componentwiseError;
    const settled = residual.backwardError <= goal && residual.norms.ratio <= COMPONENTWISE_MARGIN * goal;
    if (settled && residual.inconsistency === 0 && !residualRivalsB(residual.norms)) residual.release();
    else open.push(new Refinement(system, solution, residual, goal, method));
  }
  return open;
}

/** Finds errors several at a time, where that is possible and residuals are unlikely to be needed. */
function screenAll(system: LinearSystem, bs: readonly Split[], solutions: readonly Solution[]): void {
  const { factorization } = system.context;
  const { matrix, schur } = factorization;
  const xs = solutions.map(({ x }) => x);
  if (schur || isApproximate(factorization) || matrix.symmetry === "skew-symmetric" || xs.some(({ im }) => im)) return;
  for (let first = 0, end = SCREENED_AT_ONCE; end <= bs.length; first = end, end += SCREENED_AT_ONCE) {
    const found = screen(matrix, system.transpose !== false, bs.slice(first, end), xs.slice(first, end));
    for (const [k, norms] of found.entries()) {
      if (residualRivalsB(norms) || norms.terms === Number.POSITIVE_INFINITY) continue;
      solutions[first + k].backwardError = system.backwardError(norms.residual, norms.x, norms.b);
      solutions[first + k].componentwiseError = norms.ratio;
    }
  }
}

/** Refines and judges. Returns false if the factors were replaced instead, so that the solve has to start again. */
function* settle(
  system: LinearSystem,
  open: readonly Refinement[],
  { refine, check }: SolveRequest,
  name: (solution: Solution) => string,
): Steps<boolean> {
  const { context } = system;
  const { precision, compression } = context.factorization;
  const above = (limit: number): Refinement[] => open.filter(({ solution }) => worstError(solution) > limit);
  try {
    const cutShort = yield* Refinement.run(system, open, refine);
    let { acceptable } = solutionAccuracy(context.factorization);
    // A caller who allows few steps has not asked for full accuracy.
    const hurried = cutShort && refine < DEFAULT_STEPS;
    const missed = (limit: number): boolean => refine > 0 && above(hurried ? acceptable : limit).length > 0;
    if (precision === "mixed") {
      if (missed(MIXED_FAILURE) && (yield* context.replace("promote"))) return false;
    } else if (missed(precision === "single" ? acceptable : BEYOND_ROUNDING) && (yield* context.replace("sharpen"))) {
      return false;
    }
    if (compression && precision !== "single" && !hurried) acceptable = COMPRESSED_FAILURE;
    for (const one of check ? open : [])
      yield* judge(system, one.solution, one.measured(), acceptable, name(one.solution));
    return true;
  } finally {
    for (const one of open) one.release();
  }
}
