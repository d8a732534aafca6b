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

  /** Takes up to `mostSteps` steps on each. Returns whether any was still improving when they ran out. */
  static *run(system: LinearSystem, all: readonly Refinement[], mostSteps: number): Steps<boolean> {
    let unfinished = all;
    for (let step = 1; step <= mostSteps && unfinished.length > 0; step++) {
      for (const one of unfinished) one.aim();
      // A step turns each residual into its correction, in place.
      const plain = unfinished.filter(({ krylov }) => !krylov).map(({ residual }) => residual.vector);
      yield* system.solve(plain, plain);
      const next: Refinement[] = [];
      for (const one of unfinished) {
        one.solution.iterations += one.krylov ? yield* one.iterate() : 1;
        if (one.correct(step)) next.push(one);
      }
      unfinished = next;
    }
    return unfinished.length > 0;
  }

  /**
   * The errors of a correction are in proportion to its largest entries. So once the rounding in equations that have met
   * the goal outweighs the residual of smaller ones that have not, it is left out.
   */
  private aim(): void {
    const limit = COMPONENTWISE_MARGIN * this.goal;
    const { unsettled, settled } = this.measured().sizes(limit);
    if (unsettled > 0 && settled > unsettled) this.residual.clearSettled(this.goal / 2);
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
    const x = copyInto(pool.take(solution.x.im !== null), solution.x);
    addMultiple(x, 1, 0, residual.vector);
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
