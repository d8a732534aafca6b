import { type Job, type Plugin, recipeOf, type Scheduler } from "@multifront/core/plugin";
import { sequential } from "@multifront/scheduler-sequential";
import { isExiting } from "./link.js";
import { type ParallelOptions, readOptions } from "./options.js";
import { hasSharedMemory, hasWorkers, nodeThreads } from "./platform.js";
import { poolOf } from "./pool.js";
import { Run } from "./run.js";

// In flops of a matrix product, of which a core does about 20 million a millisecond.
/** A task this long would hold up the event loop noticeably. */
const LONGEST_TASK_FOR_CALLER = 1.5e9;
/** Until a worker has started, waiting for one takes about as long as such a task. */
const LONGEST_TASK_WHILE_STARTING = 2.5e9;
/** Beyond this, the start of one more worker is no longer worth saving by using the calling thread. */
const LONGEST_JOB_FOR_CALLER = 4e10;

/**
 * Runs task graphs on a pool of workers over shared memory, critical path first. Results have the same bits on any
 * number of threads. Small problems stay on the calling thread and start no worker.
 */
export function parallel(options?: ParallelOptions): Scheduler & Required<Pick<Scheduler, "runSync">> {
  const { threads: wanted, worker, threshold, trace } = readOptions(options);
  const threads = hasSharedMemory ? wanted : 1;
  const pool = poolOf(worker);
  const local = sequential();
  const traced = (job: Job): Job => trace?.watchLocal(job) ?? job;

  function isShort({ tasks }: Job): boolean {
    const total = tasks.cost.reduce((sum, cost) => sum + cost, 0);
    const longest = nodeThreads && !pool.hasStarted() ? LONGEST_TASK_WHILE_STARTING : LONGEST_TASK_FOR_CALLER;
    return threshold > 0 && total < LONGEST_JOB_FOR_CALLER && tasks.cost.every((cost) => cost < longest);
  }

  /** Whether the job is better off without the pool, given that the calling thread would take part in it. */
  function staysLocal(job: Job, withCaller: boolean): boolean {
    return (
      Math.min(job.workers, job.tasks.size) <= +withCaller || job.signal?.aborted === true || !canLoad(job.plugins)
    );
  }

  function canLoad(plugins: readonly Plugin[]): boolean {
    return (
      hasWorkers &&
      !pool.broken &&
      !isExiting() &&
      plugins.every((plugin) => recipeOf(plugin) && !pool.missing.has(plugin.name))
    );
  }

  function conclude(job: Job, run: Run): unknown {
    const result = run.outcome();
    trace?.record(job, run.reports);
    return result;
  }

  return {
    name: "parallel",
    interfaceVersion: 1,

    workersFor(cost, plugins) {
      if (cost < threshold || !canLoad(plugins)) return 0;
      const capacity = pool.capacity();
      if (capacity === 0) return 0;
      const callers = nodeThreads && threshold > 0 && cost < LONGEST_JOB_FOR_CALLER ? 1 : 0;
      // Asked from the analysis on, so workers start while that runs. One too many would take a core from the others.
      pool.grow(threads - callers);
      return Math.min(threads, capacity + callers);
    },

    async run(job) {
      // A browser's main thread may not wait for other threads, but it can do a short task alone.
      const withCaller = (nodeThreads !== undefined || job.tasks.size === 1) && isShort(job);
      if (staysLocal(job, withCaller)) return local.run(traced(job));
      const run = new Run(job, pool, withCaller, trace !== undefined);
      const settled = new Promise<void>((resolve) => {
        run.onSettled = resolve;
      });
      const abort = (): void => run.abort();
      job.signal?.addEventListener("abort", abort);
      pool.admit(run, Math.max(threads, job.workers) - +withCaller);
      while (withCaller && run.work()) {
        pool.greet();
        await new Promise((resolve) => setImmediate(resolve));
      }
      await settled;
      pool.dismiss(run);
      job.signal?.removeEventListener("abort", abort);
      return run.untouched ? local.run(traced(job)) : conclude(job, run);
    },

    runSync(job) {
      if (!nodeThreads || staysLocal(job, true)) return local.runSync(traced(job));
      const run = new Run(job, pool, true, trace !== undefined);
      pool.admit(run, Math.max(threads, job.workers) - 1);
      do pool.poll(run);
      while (run.work());
      const nap = new Int32Array(new SharedArrayBuffer(4));
      for (pool.poll(run); !run.settled; pool.poll(run)) Atomics.wait(nap, 0, 0, 0.05);
      pool.dismiss(run);
      return conclude(job, run);
    },
  };
}
