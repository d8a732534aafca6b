import type * as NodeThreads from "node:worker_threads";

// Looked up, not imported, so that a bundler for browsers has nothing to resolve.
const builtin = globalThis.process?.getBuiltinModule;

/** Node's threads, or undefined in a browser. */
export const nodeThreads: typeof NodeThreads | undefined = builtin?.("node:worker_threads");

export const hasSharedMemory: boolean = typeof SharedArrayBuffer === "function";

export const hasWorkers: boolean = nodeThreads !== undefined || typeof Worker === "function";

export function countCores(): number {
  return builtin?.("node:os").availableParallelism() ?? globalThis.navigator?.hardwareConcurrency ?? 1;
}

/** What Linux reports of this process under `name`. Empty on other systems, and where it may not be read. */
export function readProcessFile(name: string): string {
  try {
    return builtin?.("node:fs").readFileSync(`/proc/self/${name}`, "latin1") ?? "";
  } catch {
    return "";
  }
}

/** A timer that does not keep Node alive. */
export function backgroundTimer(callback: () => void, milliseconds: number): ReturnType<typeof setTimeout> {
  const timer = setTimeout(callback, milliseconds);
  timer.unref?.();
  return timer;
}
