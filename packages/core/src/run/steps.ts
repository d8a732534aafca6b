import { MultifrontError, rethrow } from "../base/errors.js";
import type { runFactorization } from "../factor/run-factorization.js";
import type { Plugin } from "../plugins/plugin.js";
import type { Job, Program, Scheduler } from "../plugins/scheduler.js";
import { singleTask } from "./task-graph-builder.js";

/**
 * An operation written once for both the asynchronous and the blocking API: it yields each job that it needs run, and
 * is resumed with the job's result or its error.
 */
export type Steps<T> = Generator<Job, T, unknown>;

export interface Progress {
  readonly phase: "analyze" | "factor" | "solve";
  /** In a factorization, forecast flops. In the other phases, steps. */
  readonly done: number;
  readonly total: number;
}

/** Options that every phase takes. */
export interface CallOptions {
  /** Cancels the call, which then fails with the code `ABORTED`. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export interface Call extends CallOptions {
  readonly scheduler: Scheduler;
}

/** What a scheduler that is one rank of several does in core's place: whole calls, and the run of a factorization. */
export interface Distribution {
  run<T>(steps: Steps<T>): Promise<T>;
  runSync<T>(steps: Steps<T>): T;
  readonly factorize: typeof runFactorization;
}

/** Throws `ABORTED`, with the reason of the signal as its cause, if that has been aborted. */
export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new MultifrontError("ABORTED", "The call was cancelled.", { cause: signal.reason });
}

// biome-ignore lint/correctness/useYield: it has to be a call's steps
export function* failWith(error: unknown): Steps<never> {
  throw error;
}

/** Reads a call's arguments now, though its steps may wait their turn. A refusal is thrown by the steps, on all ranks. */
export function readNow<T>(read: () => Steps<T>): Steps<T> {
  try {
    return read();
  } catch (error) {
    return failWith(error);
  }
}

export function runBlocking<T>(steps: Steps<T>, scheduler: Scheduler): T {
  try {
    return blockOnJobs(steps, scheduler);
  } catch (error) {
    rethrow(error);
  }
}

export function runAwaiting<T>(steps: Steps<T>, scheduler: Scheduler): Promise<T> {
  return awaitJobs(steps, scheduler).catch(rethrow);
}

function blockOnJobs<T>(steps: Steps<T>, scheduler: Scheduler): T {
  if (scheduler.distribution) return (scheduler.distribution as Distribution).runSync(steps);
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
  if (scheduler.distribution) return (scheduler.distribution as Distribution).run(steps);
  let step = steps.next();
  while (!step.done) {
    step = await scheduler.run(step.value).then(
      (result) => steps.next(result),
      (error) => steps.throw(error),
    );
  }
  return step.value;
}

export function workersFor({ scheduler }: Call, cost: number, plugins: readonly Plugin[]): number {
  return scheduler.workersFor?.(cost, plugins) ?? 0;
}

/** A function that can run on a worker: its input and its result survive structured cloning. */
export interface Routine<Input, Output> extends Program<Input> {
  start(input: Input, plugins: readonly Plugin[]): () => Output;
}

export function routine<Input, Output>(
  name: string,
  body: (input: Input, plugins: readonly Plugin[]) => Output,
): Routine<Input, Output> {
  return { name, start: (input, plugins) => () => body(input, plugins) };
}

/** Runs a routine, on a worker if its `cost` would hold up the caller's thread. */
export function* runRoutine<Input, Output>(
  call: Call,
  program: Routine<Input, Output>,
  input: Input,
  cost: number,
  plugins: readonly Plugin[] = [],
): Steps<Output> {
  const workers = Math.min(1, workersFor(call, cost, plugins));
  return (yield { program, input, plugins, tasks: singleTask(cost), workers, signal: call.signal }) as Output;
}
