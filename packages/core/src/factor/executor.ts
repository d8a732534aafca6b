import { invalidInput, MultifrontError, rethrow } from "../base/errors.js";
import type { Split } from "../matrix/vector.js";
import type { Job, Scheduler } from "../plugins/scheduler.js";
import { CallExecutor } from "../run/call-executor.js";
import type { Call, Steps } from "../run/steps.js";
import type { FactorPlace } from "./factor-run.js";
import type { FactorProblem } from "./factor-state.js";
import type { FactorOutcome } from "./outcome.js";
import { runFactorization } from "./run-factorization.js";

/** Whoever runs calls and factorizations. With `SpreadFactors`, it is all that the rest of core knows of MPI. */
export abstract class Executor extends CallExecutor {
  /**
   * Factors a problem, and sweeps `bs` forward meanwhile. Returns null if it gave up because too many pivots were
   * delayed. `heapForecast` spares replaying the allocator where the figure need not be exact.
   */
  abstract factorize(
    call: Call,
    problem: FactorProblem,
    place: FactorPlace,
    bs: readonly Split[],
    heapForecast: number | undefined,
  ): Steps<FactorOutcome | null>;
}

/** A call that can factor. */
export interface FactorCall extends Call {
  readonly executor: Executor;
}

/** The executor that `distribute` has put in a scheduler, or else one for this process alone. */
export function executorOf(scheduler: Scheduler): Executor {
  const { distribution } = scheduler;
  if (!distribution) return new LocalExecutor(scheduler);
  if (distribution instanceof Executor) return distribution;
  // To carry on alone would give each rank the whole factorization, without a word.
  throw invalidInput(
    `The distribution of the scheduler "${scheduler.name}" was not made by distribute of this @multifront/core. ` +
      "Install a single copy of core.",
  );
}

/** Hands every job to the scheduler. */
class LocalExecutor extends Executor {
  readonly collective = false;
  readonly holdsWholeFronts = true;
  readonly factorize = runFactorization;

  constructor(private readonly scheduler: Scheduler) {
    super();
  }

  run<T>(steps: Steps<T>): Promise<T> {
    return awaitJobs(steps, this.scheduler).catch(rethrow);
  }

  runSync<T>(steps: Steps<T>): T {
    try {
      return blockOnJobs(steps, this.scheduler);
    } catch (error) {
      rethrow(error);
    }
  }

  shareErrors<T>(method: () => Promise<T>): Promise<T> {
    return method();
  }

  shareErrorsSync<T>(method: () => T): T {
    return method();
  }

  *runOrderingTasks(job: Job): Steps<void> {
    yield job;
  }
}

function blockOnJobs<T>(steps: Steps<T>, scheduler: Scheduler): T {
  if (!scheduler.runSync) {
    const advice = "Use the asynchronous method, or the sequential scheduler.";
    throw new MultifrontError("UNSUPPORTED", `The scheduler "${scheduler.name}" cannot block. ${advice}`);
  }
  let step = steps.next();
  while (!step.done) {
    let result: unknown;
    try {
      result = scheduler.runSync(step.value);
    } catch (error) {
      step = steps.throw(error);
      continue;
    }
    step = steps.next(result);
  }
  return step.value;
}

async function awaitJobs<T>(steps: Steps<T>, scheduler: Scheduler): Promise<T> {
  let step = steps.next();
  while (!step.done) {
    step = await scheduler.run(step.value).then(
      (result) => steps.next(result),
      (error) => steps.throw(error),
    );
  }
  return step.value;
}
