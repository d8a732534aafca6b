import type { Split } from "../matrix/vector.js";
import type { Steps } from "../run/steps.js";
import { COMPONENTWISE_MARGIN, isApproximate } from "./accuracy.js";
import { conjugateGradients } from "./conjugate-gradients.js";
import { gmres } from "./gmres.js";
import type { LinearSystem } from "./linear-system.js";
import { type Errors, type Residual, worstError } from "./residual.js";
import { addMultiple, copyInto, scaleEntries, zeros } from "./split-vectors.js";

/** A step has to shrink the error by this much for another to follow. */
const LEAST_PROGRESS = 0.9;
/** Where the error stays, the residual of the unsettled equations has to shrink by this much instead. */
const LEAST_DESCENT = 0.5;
/** With approximate factors, a plain step that does worse than this hands over to GMRES. */
const FAST_PROGRESS = 1 / 16;
/** Above this, rounding in the residual is not why plain steps are slow, so exact factors hand over too. */
export const BEYOND_ROUNDING = 1e-13;
/** The most iterations in a cycle of GMRES, which counts as one step. */
const RESTART = 30;
/** Conjugate gradients keep no basis, and so restart only to correct their residual. */
const CG_RESTART = 200;

export const METHODS = ["auto", "refinement", "cg", "gmres"] as const;
export type IterationMethod = (typeof METHODS)[number];

export interface Solution extends Errors {
  readonly x: Split;
  /** Both are NaN when they were not computed. */
  backwardError: number;
  componentwiseError: number;
  steps: number;
  iterations: number;
}

/** The iteration on one solution. */
export class Refinement {
  private krylov: boolean;
  private polishing = false;
  /** The largest balanced residual of the equations that miss the goal. */
  private unsettled = 0;
  /** Whether `residual` is that of the solution as it stands. */
  private current = true;

  /** `residual` has been measured for the solution. */
  constructor(
    private readonly system: LinearSystem,
    readonly solution: Solution,
    private readonly residual: Residual,
    private readonly goal: number,
    private readonly method: IterationMethod,
  ) {
    this.krylov = method === "cg" || method === "gmres";
  }

  /** The residual of the solution as it stands. */
  measured(): Residual {
    if (!this.current) this.residual.measure(this.solution.x);
    this.current = true;
    return this.residual;
  }

  release(): void {
    this.residual.release();
  }

  /** Takes up to `mostSteps` steps on each. Returns whether any was still short of the goal, and improving, by then. */
  static *run(system: LinearSystem, all: readonly Refinement[], mostSteps: number): Steps<boolean> {
    let unfinished = all.filter((one) => worstError(one.solution) > one.goal || one.beginPolishing());
    for (let step = 1; step <= mostSteps && unfinished.length > 0; step++) {
      for (const one of unfinished) one.aim();
      // A step turns each residual into its correction, in place.
      const plain = unfinished.filter(({ krylov }) => !krylov).map(({ residual }) => residual.vector);
      yield* system.solve(plain, plain);
      const next: Refinement[] = [];
      for (const one of unfinished) {
        one.solution.iterations += one.krylov ? yield* one.iterate() : 1;
        if (one.polishing ? one.polish(step) : one.correct(step) || one.beginPolishing()) next.push(one);
      }
      unfinished = next;
    }
    return unfinished.some(({ polishing }) => !polishing);
  }

  /**
   * A solution that meets the goal only thanks to the floor under its terms may have small entries that matter in other
   * units. Plain steps go on without the floor for as long as they help. Returns whether that is the case.
   */
  private beginPolishing(): boolean {
    this.polishing =
      worstError(this.solution) <= this.goal && this.residual.strictError > COMPONENTWISE_MARGIN * this.goal;
    if (this.polishing) this.krylov = this.current = false;
    return this.polishing;
  }

  /** As `correct`, for a solution that has met the goal. */
  private polish(step: number): boolean {
    const { solution, residual, goal } = this;
    const before = residual.strictError;
    const x = this.candidate();
    const { strictError, backwardError } = residual.measureStrictly(x);
    const helps = strictError < FAST_PROGRESS * before && backwardError <= goal;
    if (helps) {
      copyInto(solution.x, x);
      Object.assign(solution, { backwardError, steps: step });
    }
    this.system.context.pool.give(x);
    this.current = false;
    return helps && strictError > COMPONENTWISE_MARGIN * goal;
  }

  /** The solution plus its correction, in a vector from the pool. */
  private candidate(): Split {
    const { x } = this.solution;
    const sum = copyInto(this.system.context.pool.take(x.im !== null), x);
    addMultiple(sum, 1, 0, this.residual.vector);
    return sum;
  }

  /**
   * The errors of a correction are in proportion to its largest entries. So once the rounding in equations that have met
   * the goal outweighs the residual of smaller ones that have not, it is left out.
   */
  private aim(): void {
    const limit = COMPONENTWISE_MARGIN * this.goal;
    const residual = this.polishing ? this.residual.measureStrictly(this.solution.x) : this.measured();
    const { unsettled, settled } = residual.sizes(limit);
    if (unsettled > 0 && settled > unsettled) residual.clearSettled(this.goal / 2);
    this.unsettled = unsettled;
  }

  /** One cycle of GMRES or CG. Returns its iterations. */
  private *iterate(): Steps<number> {
    const { system } = this;
    const { vector } = this.residual;
    const { rows, columns } = system.scaling;
    const correction = zeros(rows.length, vector.im !== null);
    const reduction = this.goal / worstError(this.solution) / 4;
    const [cycle, most] = this.method === "cg" ? [conjugateGradients, CG_RESTART] : [gmres, RESTART];
    const iterations = yield* cycle(system.balanced(), correction, scaleEntries(vector, rows), reduction, most);
    copyInto(vector, scaleEntries(correction, columns));
    return iterations;
  }

  /** Adds the correction, if that helps. Returns whether another step is worth taking. */
  private correct(step: number): boolean {
    const { solution, residual, goal, krylov } = this;
    const { pool, factorization } = this.system.context;
    const before = worstError(solution);
    const x = this.candidate();
    const error = worstError(residual.measure(x));
    // Where a solution spans many orders of magnitude, the error stays near 1 while steps work their way down them.
    const seeksDescent = error > FAST_PROGRESS * before && error > BEYOND_ROUNDING && Number.isFinite(error);
    const descent = seeksDescent ? residual.sizes(COMPONENTWISE_MARGIN * goal).unsettled / this.unsettled : 1;
    const descends = descent > 0 && descent < LEAST_DESCENT;
    this.current = error < before || descends;
    if (this.current) {
      const { backwardError, componentwiseError } = residual;
      copyInto(solution.x, x);
      Object.assign(solution, { backwardError, componentwiseError, steps: step });
    }
    pool.give(x);
    const slow = error > FAST_PROGRESS * before && !(descends && descent < FAST_PROGRESS) && Number.isFinite(before);
    const mayIterate =
      isApproximate(factorization) || (before > BEYOND_ROUNDING && factorization.nullColumns.length === 0);
    this.krylov ||= this.method === "auto" && slow && mayIterate;
    return error > goal && (error < LEAST_PROGRESS * before || descends || this.krylov !== krylov);
  }
}
