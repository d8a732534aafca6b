import { MultifrontError } from "../base/errors.js";
import { Executor } from "../factor/executor.js";
import type { Job, Scheduler } from "../plugins/scheduler.js";
import { failWith, type Steps } from "../run/steps.js";
import { factorizeTogether } from "./factorize.js";
import { orderInWaves } from "./ordering-waves.js";
import { AWAIT_MESSAGES, type Failure, failureOf, LET_EVENTS_RUN, type RankRoles, type Team } from "./team.js";

/** A rank computes for this long before the event loop gets a turn. */
const SLICE_MILLISECONDS = 30;

/** Runs the calls of one rank one at a time, each in step with the same call on the others, and to the same end. */
export class DistributedExecutor extends Executor {
  readonly collective = true;
  readonly holdsWholeFronts = false;
  /** The errors that the other ranks have thrown too. */
  private readonly agreed = new WeakSet<object>();

  /** `inner` runs the jobs that a rank has to itself. */
  constructor(
    private readonly team: Team,
    private readonly roles: RankRoles,
    private readonly inner: Scheduler,
  ) {
    super();
  }

  run<T>(steps: Steps<T>): Promise<T> {
    return this.team.turns.take(async () => {
      const call = this.together(steps);
      let lastPause = performance.now();
      let step = call.next();
      while (!step.done) {
        const job = step.value;
        if (job !== AWAIT_MESSAGES && job !== LET_EVENTS_RUN) {
          step = await this.inner.run(job).then(
            (result) => call.next(result),
            (error) => call.throw(error),
          );
          continue;
        }
        if (job === AWAIT_MESSAGES || performance.now() > lastPause + SLICE_MILLISECONDS) {
          await this.team.communicator.pause(job === AWAIT_MESSAGES);
          lastPause = performance.now();
        }
        step = call.next();
      }
      return step.value;
    }, undefined);
  }

  runSync<T>(steps: Steps<T>): T {
    if (!this.team.communicator.pauseSync || !this.inner.runSync) {
      throw this.refusal("These ranks cannot block. Use the asynchronous method.");
    }
    if (this.busy) throw this.refusal("Another call on the ranks has not ended. Await it before a blocking one.");
    const call = this.together(steps);
    this.team.blocking = true;
    try {
      let step = call.next();
      while (!step.done) {
        let result: unknown;
        try {
          if (step.value === AWAIT_MESSAGES) this.team.communicator.pauseSync();
          else if (step.value !== LET_EVENTS_RUN) result = this.inner.runSync(step.value);
        } catch (error) {
          step = call.throw(error);
          continue;
        }
        step = call.next(result);
      }
      return step.value;
    } finally {
      this.team.blocking = false;
    }
  }

  /** The other ranks are by then inside the call that this one never began, so it makes one that only fails. */
  async shareErrors<T>(method: () => Promise<T>): Promise<T> {
    try {
      return await method();
    } catch (error) {
      if (this.agreed.has(error as object)) throw error;
      return this.run(failWith(error));
    }
  }

  shareErrorsSync<T>(method: () => T): T {
    try {
      return method();
    } catch (error) {
      if (this.agreed.has(error as object) || this.busy) throw error;
      return this.runSync(failWith(error));
    }
  }

  *runOrderingTasks(job: Job): Steps<void> {
    if (this.team.size > 1) yield* orderInWaves(this.team, this.roles.firstWorker, job);
    else yield job;
  }

  readonly factorize: Executor["factorize"] = (call, problem, place, bs) => {
    if (bs.length === 0) return factorizeTogether({ team: this.team, roles: this.roles, call, problem, place });
    throw new MultifrontError(
      "UNSUPPORTED",
      "rightHandSides cannot be eliminated during a factorization on ranks, since no rank sees a whole front. " +
        "Keep all factors, and use solveMany.",
    );
  };

  close(milliseconds: number): boolean {
    if (this.team.closed) return this.team.closed === "together";
    if (this.busy || !this.team.communicator.pauseSync) return false;
    this.team.closed = "alone";
    const deadline = performance.now() + milliseconds;
    for (const _ of this.team.leaveJob()) {
      if (performance.now() > deadline) return false;
      this.team.communicator.pauseSync();
    }
    this.team.closed = "together";
    return true;
  }

  private get busy(): boolean {
    return this.team.blocking || !this.team.turns.idle;
  }

  /** An error that need not be shared, since every rank makes the same mistake. */
  private refusal(message: string): MultifrontError {
    const error = new MultifrontError("UNSUPPORTED", message);
    this.agreed.add(error);
    return error;
  }

  /** The steps, followed by the all-gather in which the ranks agree on how the call has ended. */
  private *together<T>(steps: Steps<T>): Steps<T> {
    if (this.team.closed) throw this.refusal("This rank has left the job.");
    let result: T | undefined;
    let own: Failure | null = null;
    try {
      result = yield* steps;
    } catch (error) {
      own = failureOf(error);
    }
    const failure = yield* this.team.leaveCall(own);
    if (!failure) return result as T;
    const error = failure.error instanceof Object ? failure.error : new Error(String(failure.error));
    this.agreed.add(error);
    throw error;
  }
}
