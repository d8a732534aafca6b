// V8 aborts the process when a thread cannot reserve the addresses that it starts with. So under a limit on address
// space (ulimit -v), whether a worker fits has to be known before it is started.
import type { ResourceLimits } from "node:worker_threads";
import { readProcessFile } from "./platform.js";

const MIB = 2 ** 20;
const GIB = 2 ** 30;
/** What a WebAssembly memory reserves, whatever its size: the first in older versions of V8, the second in newer. */
const RESERVATIONS = [10 * GIB, 8 * GIB];
/** The most that a thread reserves for memories: its arena, and two for the compiled analysis. */
const MEMORIES_BYTES = 3 * RESERVATIONS[0];
/** Left for the calling thread's heap and arrays. */
const MARGIN_BYTES = 512 * MIB;
/** A worker's stack, heap and code range: with a range of `SMALL_CODE_RANGE`, and with V8's own of up to 512 MiB. */
const SMALL_WORKER_BYTES = 256 * MIB;
const WORKER_BYTES = 768 * MIB;
const SMALL_CODE_RANGE: ResourceLimits = { codeRangeSizeMb: 32 };

let knownLimit: number | undefined;

function limitBytes(): number {
  knownLimit ??= Number(/^Max address space\s+(\d+)/m.exec(readProcessFile("limits"))?.[1] ?? Number.POSITIVE_INFINITY);
  return knownLimit;
}

/** For the workers that are started from a URL. */
export function resourceLimits(): ResourceLimits | undefined {
  return Number.isFinite(limitBytes()) ? SMALL_CODE_RANGE : undefined;
}

/** How many more workers the process has addresses for. They are `small` if they get `resourceLimits`. */
export function roomForWorkers(small: boolean): number {
  const limit = limitBytes();
  if (!Number.isFinite(limit)) return limit;
  // Without a memory to share, workers could only take addresses that the factors need.
  if (limit < RESERVATIONS[0]) return 0;
  const free = limit - 1024 * Number(/^VmSize:\s+(\d+)/m.exec(readProcessFile("status"))?.[1] ?? limit);
  const workerBytes = small ? SMALL_WORKER_BYTES : WORKER_BYTES;
  // Memories are made at any moment, and for as long as they fit. So either all do, or workers get what they leave.
  const besideAll = (free - MEMORIES_BYTES - MARGIN_BYTES) / (MEMORIES_BYTES + workerBytes);
  const left = Math.min(...RESERVATIONS.map((bytes) => free % bytes));
  return Math.max(0, Math.floor(besideAll), Math.floor((left - MARGIN_BYTES) / workerBytes));
}
