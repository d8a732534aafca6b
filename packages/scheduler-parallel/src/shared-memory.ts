// V8 does not count shared memory when it decides to collect, and a worker allocates little else. Left alone, it would
// pin the arena of every factorization that it has helped with, long after the caller has dropped the factors.

import { countTowardCollection } from "@multifront/core/plugin";

export type SharedMemory = SharedArrayBuffer | WebAssembly.Memory;

/** The inputs of jobs are shallow records of arrays, and a long list holds nothing large. */
const MOST_DEPTH = 5;
const MOST_MEMBERS = 64;
const LEAST_BYTES = 2 ** 20;

/** The large shared memories within `data` that are not in `seen`, to which they are added. */
export function findUnseen(data: unknown, seen: WeakSet<object>, depth = 0): SharedMemory[] {
  if (typeof data !== "object" || data === null || depth > MOST_DEPTH) return [];
  const memory = ArrayBuffer.isView(data) ? data.buffer : data;
  const buffer = "buffer" in memory ? memory.buffer : memory;
  if (typeof SharedArrayBuffer === "function" && buffer instanceof SharedArrayBuffer) {
    if (buffer.byteLength < LEAST_BYTES || seen.has(memory)) return [];
    seen.add(memory);
    return [memory as SharedMemory];
  }
  if (ArrayBuffer.isView(data) || (Array.isArray(data) && data.length > MOST_MEMBERS)) return [];
  return Object.values(data).flatMap((member) => findUnseen(member, seen, depth + 1));
}

/** Whether there is an arena within `data` that other threads share. */
export function holdsSharedArena(data: unknown, depth = 0): boolean {
  if (typeof data !== "object" || data === null || depth > MOST_DEPTH || ArrayBuffer.isView(data)) return false;
  if ("buffer" in data && typeof SharedArrayBuffer === "function" && data.buffer instanceof SharedArrayBuffer)
    return true;
  if (Array.isArray(data) && data.length > MOST_MEMBERS) return false;
  return Object.values(data).some((member) => holdsSharedArena(member, depth + 1));
}

/** Makes this thread's collector count `memory`. */
export function weigh(memory: SharedMemory): void {
  countTowardCollection(memory, ("buffer" in memory ? memory.buffer : memory).byteLength);
}
