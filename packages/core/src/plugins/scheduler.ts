import type { Plugin } from "./plugin.js";

/** Tasks and what each must wait for. Edges lead to higher numbers, and counting upward needs the least memory. */
export interface TaskGraph {
  readonly size: number;
  /** The tasks that wait for t are `successors[start[t]]` to `successors[start[t + 1] - 1]`. */
  readonly start: Int32Array;
  readonly successors: Int32Array;
  /** The forecast duration of each task, in flops of a matrix product. */
  readonly cost: Float64Array;
}

/** The code of a job. Functions do not cross to workers, so they look it up by name. */
export interface Program<Input = unknown> {
  readonly name: string;
  /** Called once on each thread that takes part, numbered from 0. Returns the function that runs one task. */
  start(input: Input, plugins: readonly Plugin[], thread: number): (task: number) => unknown;
  /** A few words on what a task does, for traces. */
  describe?(input: Input, task: number): string;
}

/** One run of a task graph. Its result is what the task with the highest number returns. */
export interface Job<Input = unknown> {
  readonly program: Program<Input>;
  readonly input: Input;
  readonly plugins: readonly Plugin[];
  readonly tasks: TaskGraph;
  /**
   * How many workers the job is prepared for. At 0 it must run on the caller's thread, as thread 0, and a memory budget
   * relies on its tasks being taken in ascending order.
   */
  readonly workers: number;
  /** Once it is aborted no further task starts, and the job fails with the code `ABORTED`. */
  readonly signal?: AbortSignal;
  /** Called on the caller's thread, now and then and after the last task, with the summed cost of finished tasks. */
  readonly onProgress?: (done: number) => void;
}

/**
 * Runs every task of a job once, after all that it waits for. When a task throws, no task that waits for it starts,
 * and the job fails with that error. A job never settles while one of its tasks is still running. One that
 * ends a worker in the middle of a task must first close its `Interlock`.
 */
export interface Scheduler extends Plugin {
  run(job: Job): Promise<unknown>;
  /** Absent when the scheduler cannot block. */
  runSync?(job: Job): unknown;
  /** How many workers work of this cost on these plugins would get; 0, as when absent, for the caller's thread. */
  workersFor?(cost: number, plugins: readonly Plugin[]): number;
  /** Set only by `distribute` of `@multifront/core/distributed`. A scheduler that wraps such a one must pass it on. */
  readonly distribution?: object;
}
