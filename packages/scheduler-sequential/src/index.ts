import { type Job, type Scheduler, throwIfAborted } from "@multifront/core/plugin";
import { nextTurn } from "./next-turn.js";

/** Tasks run back to back for this long before progress is reported and the event loop gets a turn. */
const SLICE_MILLISECONDS = 30;

/** A job under way. Edges lead to higher numbers, so counting upward respects every dependency. */
class Execution {
  result: unknown;
  private readonly job: Job;
  private readonly runTask: (task: number) => unknown;
  private next = 0;
  private costDone = 0;

  constructor(job: Job) {
    this.job = job;
    throwIfAborted(job.signal);
    this.runTask = job.program.start(job.input, job.plugins, 0);
  }

  /** Runs tasks for one slice of time, and returns whether any are left. */
  runSlice(): boolean {
    const { job, runTask } = this;
    const { size, cost } = job.tasks;
    const deadline = performance.now() + SLICE_MILLISECONDS;
    while (this.next < size) {
      throwIfAborted(job.signal);
      this.result = runTask(this.next);
      this.costDone += cost[this.next++];
      if (performance.now() >= deadline) break;
    }
    job.onProgress?.(this.costDone);
    throwIfAborted(job.signal);
    return this.next < size;
  }
}

/**
 * Runs tasks in ascending order on the calling thread. `run` gives the event loop a turn between tasks about every
 * 30 ms, so that timers and events can abort it; a shorter job settles without waiting for one.
 */
export function sequential(): Scheduler & Required<Pick<Scheduler, "runSync">> {
  return {
    name: "sequential",
    interfaceVersion: 1,
    async run(job) {
      const execution = new Execution(job);
      while (execution.runSlice()) await nextTurn();
      return execution.result;
    },
    runSync(job) {
      const execution = new Execution(job);
      while (execution.runSlice());
      return execution.result;
    },
  };
}
