// Touching fresh memory costs more than much of the arithmetic, and while one thread builds the tree the others are
// idle. So one of them touches the arena that the factorization is about to take, up to what it is certain to need.

import { sharedArray } from "../base/shared-arrays.js";
import type { Arena, FrontKernel } from "../plugins/kernel.js";
import { Heap } from "./heap.js";
import { poolFor } from "./workspace-pool.js";

const PAGE = 4096;
// The words of `Touching.state`, in pages from the floor of the heap.
const REACHED = 0;
const WANTED = 1;
/** In `WANTED`, which is zero until the tree is begun. */
const OVER = -1;
const PATIENCE_MILLISECONDS = 3;
/** The other thread may have died. */
const LONGEST_WAIT_MILLISECONDS = 200;

export interface Touching {
  readonly arena: Arena;
  readonly floor: number;
  readonly state: Int32Array;
}

/** Borrows the workspace that the next factorization will take, until `end`. Nothing, where the kernel cannot run. */
export function beginTouching(kernel: FrontKernel): { readonly touching: Touching; end(): void } | undefined {
  const pool = poolFor(kernel);
  try {
    const workspace = pool.beginFactoring(0, true, Number.POSITIVE_INFINITY, true);
    const state = sharedArray(Int32Array, 2);
    state[REACHED] = workspace.touchedBytes / PAGE;
    return {
      touching: { arena: workspace.heap.arena, floor: workspace.heap.highestByte, state },
      end() {
        workspace.touched = state[REACHED] * PAGE;
        pool.endFactoring(workspace);
      },
    };
  } catch {
    return undefined;
  }
}

/** Lets the touching go on up to `bytes`, or without them ends it. */
export function allowTouching({ state }: Touching, bytes?: number): void {
  Atomics.store(state, WANTED, bytes === undefined ? OVER : 1 + Math.min(bytes, 2 ** 31) / PAGE);
  Atomics.notify(state, WANTED);
}

/** Does nothing unless another thread is building the tree. */
export function touchAhead({ arena, floor, state }: Touching): void {
  const deadline = performance.now() + PATIENCE_MILLISECONDS;
  while (Atomics.load(state, WANTED) === 0 && performance.now() < deadline);
  const heap = new Heap(arena);
  for (let wanted = Atomics.load(state, WANTED); wanted > 0; wanted = Atomics.load(state, WANTED)) {
    heap.reserve(floor + wanted * PAGE);
    if (heap.bytes.length < floor + wanted * PAGE) return;
    if (state[REACHED] < wanted) heap.bytes[floor + PAGE * state[REACHED]++] = 0;
    else if (Atomics.wait(state, WANTED, wanted, LONGEST_WAIT_MILLISECONDS) === "timed-out") return;
  }
}
