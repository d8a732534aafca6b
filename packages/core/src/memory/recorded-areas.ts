import { sharedArray } from "../base/shared-arrays.js";
import { uninterrupted } from "../plugins/interlock.js";
import type { Heap } from "./heap.js";

/** The address and the size of each thread's `RecordedArea`. */
export function createAreaTable(workers: number): Float64Array {
  return sharedArray(Float64Array, 2 * Math.max(1, workers));
}

/** Frees the areas of threads that were ended at their work. */
export function releaseAreas(heap: Heap, table: Float64Array): void {
  for (let thread = 0; 2 * thread < table.length; thread++) new RecordedArea(heap, table, thread).release();
}

/** One thread's work area in a heap that outlives the job. It is on record, so that it cannot be lost with the thread. */
export class RecordedArea {
  private readonly at: number;

  constructor(
    private readonly heap: Heap,
    private readonly table: Float64Array,
    thread: number,
  ) {
    this.at = 2 * thread;
  }

  /** At least `bytes`, whose contents last until the next call. */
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
