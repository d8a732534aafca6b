import { Analysis } from "../api/analysis.js";
import { Factors } from "../api/factors.js";
import { MultifrontError } from "../base/errors.js";
import type { Job, Scheduler } from "../plugins/scheduler.js";
import { failWith, type Steps } from "../run/steps.js";
import type { SweepInput } from "../solve/sweep-program.js";
import type { Communicator } from "./communicator.js";
import { orderInWaves } from "./ordering-waves.js";
import { SpreadFactors } from "./spread-factors.js";
import { sweepTogether } from "./sweep.js";
import { BREATHE, type Failure, failureOf, type Team, WAIT } from "./team.js";

/** A rank computes for this long before the event loop gets a turn. */
const SLICE_MILLISECONDS = 30;

type Method = (...parameters: unknown[]) => unknown;

/** Runs the calls of one rank one at a time, each in step with the same call on the others, and to the same end. */
export class Calls {
  /** The errors that the other ranks have thrown too. */
  private readonly agreed = new WeakSet<object>();

  /** The ranks from `first` on share the tasks of an ordering. */
  constructor(
    private readonly team: Team,
    private readonly communicator: Communicator,
    private readonly inner: Scheduler,
    private readonly first: number,
  ) {}

  run<T>(steps: Steps<T>): Promise<T> {
    return this.team.turns.take(async () => {
      const call = this.together(steps);
      let breathed = performance.now();
      let step = call.next();
      while (!step.done) {
        const job = step.value;
        if (job !== WAIT && job !== BREATHE) {
          step = await this.inner.run(job).then(
            (result) => call.next(result),
            (error) => call.throw(error),
          );
          continue;
        }
        if (job === WAIT || performance.now() > breathed + SLICE_MILLISECONDS) {
          await this.communicator.pause(job === WAIT);
          breathed = performance.now();
        }
        step = call.next();
      }
      return step.value;
    }, undefined);
  }

  /** Makes a call that may fail on this rank before it begins, and then makes one that tells the others. */
  async sharingErrors<T>(call: () => T | Promise<T>): Promise<T> {
    try {
      return this.guard(await call());
    } catch (error) {
      if (this.agreed.has(error as object)) throw error;
      return this.run(failWith(error));
    }
  }

  runSync<T>(steps: Steps<T>): T {
    if (!this.communicator.pauseSync || !this.inner.runSync) {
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
          if (step.value === WAIT) this.communicator.pauseSync();
          else if (step.value !== BREATHE) result = this.inner.runSync(step.value);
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

  close(milliseconds: number): boolean {
    if (this.team.closed) return this.team.closed === "together";
    if (this.busy || !this.communicator.pauseSync) return false;
    this.team.closed = "alone";
    const deadline = performance.now() + milliseconds;
    for (const _ of this.team.leaveJob()) {
      if (performance.now() > deadline) return false;
      this.communicator.pauseSync();
    }
    this.team.closed = "together";
    return true;
  }

  private get busy(): boolean {
    return this.team.blocking || !this.team.turns.idle;
  }

  /** For a mistake that every rank makes alike. */
  private refusal(message: string): MultifrontError {
    const error = new MultifrontError("UNSUPPORTED", message);
    this.agreed.add(error);
    return error;
  }

  private *together<T>(steps: Steps<T>): Steps<T> {
    if (this.team.closed) throw this.refusal("This rank has left the job.");
    let result: T | undefined;
    let own: Failure | null = null;
    try {
      result = yield* this.divert(steps);
    } catch (error) {
      own = failureOf(error);
    }
    const failure = yield* this.team.leaveCall(own);
    if (!failure) return this.guard(result as T);
    const error = failure.error instanceof Object ? failure.error : new Error(String(failure.error));
    this.agreed.add(error);
    throw error;
  }

  /** Takes the jobs that ranks share out of the stream. Each rank runs all the others itself. */
  private *divert<T>(steps: Steps<T>): Steps<T> {
    let step = steps.next();
    while (!step.done) {
      const job = step.value;
      let result: unknown;
      try {
        const factors = job.program?.name === "sweep" && SpreadFactors.of((job.input as SweepInput).ranks);
        if (factors) yield* sweepTogether(factors, job as Job<SweepInput>);
        else if (job.program?.name === "order-tasks" && this.team.size > 1)
          yield* orderInWaves(this.team, this.first, job);
        else result = yield job;
      } catch (error) {
        step = steps.throw(error);
        continue;
      }
      step = steps.next(result);
    }
    return step.value;
  }

  /**
   * A method checks its arguments before its call begins. So that the other ranks hear of what fails there, each method
   * that makes a call, which is each with a blocking twin, then makes one that throws the error.
   */
  private guard<T>(value: T): T {
    if (!(value instanceof Analysis || value instanceof Factors)) return value;
    const methods = Object.getPrototypeOf(value) as Record<string, Method>;
    const define = (name: string, method: Method): void => {
      Object.defineProperty(value, name, { value: method, writable: true, configurable: true });
    };
    for (const twin of Object.getOwnPropertyNames(methods).filter((name) => name.endsWith("Sync"))) {
      const name = twin.slice(0, -"Sync".length);
      define(name, (...parameters) => this.sharingErrors(() => methods[name].apply(value, parameters)));
      define(twin, (...parameters) => {
        try {
          return this.guard(methods[twin].apply(value, parameters));
        } catch (error) {
          if (this.agreed.has(error as object) || this.busy) throw error;
          return this.runSync(failWith(error));
        }
      });
    }
    return value;
  }
}
