import { sharedArray } from "../base/shared-arrays.js";
import { uninterrupted } from "../plugins/interlock.js";
import type { Heap } from "./heap.js";

/** A table of two numbers for each thread: the address of its work area, and the bytes. */
export function createAreaTable(workers: number): Float64Array {
  return sharedArray(Float64Array, 2 * Math.max(1, workers));
}

/** Frees the areas that are still in the table, as they are when a job was cancelled. */
export function releaseAreas(heap: Heap, table: Float64Array): void {
  for (let thread = 0; 2 * thread < table.length; thread++) new RecordedArea(heap, table, thread).release();
}

/**
 * One thread's work area, in a heap that outlives the job. Its address is kept in a shared table, so that the caller
 * can free it if the thread is ended.
 */
export class RecordedArea {
  private readonly at: number;

  constructor(
    private readonly heap: Heap,
    private readonly table: Float64Array,
    thread: number,
  ) {
    this.at = 2 * thread;
  }

  /** The address of at least `bytes`, whose contents last until the next call. */
  take(bytes: number): number {
    const { heap, table, at } = this;
    if (bytes > table[at + 1]) {
      this.release();
      uninterrupted(() => {
        table[at] = heap.allocate(bytes);
        table[at + 1] = bytes;
      });
    }
    return table[at];
  }

  release(): void {
    const { heap, table, at } = this;
    if (table[at + 1] === 0) return;
    uninterrupted(() => {
      heap.release(table[at], table[at + 1]);
      table[at + 1] = 0;
    });
  }
}
