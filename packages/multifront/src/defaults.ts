import { compiledAnalyzer, type SolverOptions } from "@multifront/core";
import { jsKernels } from "@multifront/kernels-js";
import { wasmKernels } from "@multifront/kernels-wasm";
import { type ParallelOptions, parallel as parallelWith } from "@multifront/scheduler-parallel";
import { inCore } from "@multifront/storage-memory";
import { autoOrdering } from "./auto-ordering.js";

function startWebWorker(): Worker {
  return new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
}

/** The parallel scheduler, with workers that have every plugin of this package. */
export function parallel(options?: ParallelOptions): ReturnType<typeof parallelWith> {
  const inNode = typeof globalThis.process?.getBuiltinModule === "function";
  // Through `String`, so that a bundler does not take this for an asset to copy.
  const worker = inNode ? new URL("./standalone-worker.cjs", String(import.meta.url)) : startWebWorker;
  return parallelWith({ ...options, worker: options?.worker ?? worker });
}

let defaults: SolverOptions | undefined;

export function defaultPlugins(): SolverOptions {
  defaults ??= {
    ordering: autoOrdering(),
    analyzer: compiledAnalyzer(),
    kernel: wasmKernels({ fallback: jsKernels() }),
    scheduler: parallel(),
    storage: inCore(),
  };
  return defaults;
}
