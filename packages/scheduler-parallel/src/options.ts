import { checkOptions, type OptionRule } from "@multifront/core/plugin";
import type { WorkerEntry } from "./link.js";
import { countCores, nodeThreads } from "./platform.js";
import { TaskTrace } from "./trace.js";

export interface ParallelOptions {
  /** The most threads that compute at once. By default one for each core, up to 16. */
  readonly threads?: number;
  /** The workers' entry module, which calls `serve`. The default one loads Multifront's own plugins, if installed. */
  readonly worker?: WorkerEntry;
  /** The forecast flops below which work stays on the calling thread. At 0, all that can goes to the workers. */
  readonly threshold?: number;
  /** Records every task that runs. */
  readonly trace?: TaskTrace;
}

const RULES: Record<keyof ParallelOptions, OptionRule> = {
  threads: { min: 1, max: 1024, integer: true },
  worker: {
    test: (worker) => worker instanceof URL || typeof worker === "function",
    expected: "a URL, or a function that starts a Worker",
  },
  threshold: { min: 0 },
  trace: { test: (trace) => trace instanceof TaskTrace, expected: "a TaskTrace" },
};
const MOST_DEFAULT_THREADS = 16;
/** About ten milliseconds: less does not repay sending a job, let alone starting a worker. */
const DEFAULT_THRESHOLD = 2e8;

function startWebWorker(): Worker {
  return new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
}

function defaultEntry(): WorkerEntry {
  // Not a literal, which a bundler would take for an asset to copy.
  const file = "./worker.js";
  return nodeThreads ? new URL(file, String(import.meta.url)) : startWebWorker;
}

export function readOptions(options: ParallelOptions = {}): Required<Omit<ParallelOptions, "trace">> & ParallelOptions {
  checkOptions(options, RULES, "parallel");
  const {
    threads = Math.min(countCores(), MOST_DEFAULT_THREADS),
    worker = defaultEntry(),
    threshold = DEFAULT_THRESHOLD,
    trace,
  } = options;
  return { threads, worker, threshold, trace };
}
