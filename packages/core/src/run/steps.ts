import { MultifrontError } from "../base/errors.js";
import type { Plugin } from "../plugins/plugin.js";
import type { Job, Program, Scheduler } from "../plugins/scheduler.js";
import type { CallExecutor } from "./call-executor.js";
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

/** One call of a public method, as its steps see it. */
export interface Call extends CallOptions {
  readonly scheduler: Scheduler;
  readonly executor: CallExecutor;
}

/** Throws `ABORTED`, with the reason of the signal as its cause, if that has been aborted. */
export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new MultifrontError("ABORTED", "The call was cancelled.", { cause: signal.reason });
}

/** The steps of a call that does nothing but fail. */
// biome-ignore lint/correctness/useYield: only a generator defers the error until the steps run
export function* failWith(error: unknown): Steps<never> {
  throw error;
}

/**
 * Reads a call's arguments now, since the caller may change them while its steps wait their turn. If they are bad, the
 * steps throw the error, and so every rank hears of it.
 */
export function readNow<T>(read: () => Steps<T>): Steps<T> {
  try {
    return read();
  } catch (error) {
    return failWith(error);
  }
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
