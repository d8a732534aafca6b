// Touching fresh memory costs more than much of the arithmetic, and while one thread builds the tree the others are
// idle. So one of them touches the arena that the factorization is about to take, up to what it is certain to need.

import { sharedArray } from "../base/shared-arrays.js";
import type { Arena, FrontKernel } from "../plugins/kernel.js";
import { Heap } from "./heap.js";
import { poolFor } from "./workspace-pool.js";

/** A page of the operating system, which one write makes resident. */
const PAGE = 4096;
// `Touching.state` is two words, in pages from the floor of the heap: how far touching has got, and how far it may go.
const REACHED = 0;
const WANTED = 1;
/** The value of `WANTED` that ends the touching. It is 0 until the building of the tree begins. */
const STOP = -1;
/** How long to wait for another thread to begin the tree. If none does, this thread may be the one that has to. */
const START_WAIT_MILLISECONDS = 3;
/** How long to wait for leave to touch more, since the thread that gives it may have died. */
const LONGEST_WAIT_MILLISECONDS = 200;

/** What the thread that builds the tree shares with the one that touches. */
export interface Touching {
  readonly arena: Arena;
  readonly floor: number;
  readonly state: Int32Array;
}

/** Borrows the workspace that the next factorization will take, until `end`. Undefined if the kernel cannot run. */
export function beginTouching(kernel: FrontKernel): { readonly touching: Touching; end(): void } | undefined {
  const pool = poolFor(kernel);
  try {
    const workspace = pool.beginFactoringAhead();
    const state = sharedArray(Int32Array, 2);
    state[REACHED] = workspace.touchedBytes / PAGE;
    return {
      touching: { arena: workspace.heap.arena, floor: workspace.heap.highestByte, state },
      end() {
        workspace.touchedEarlier = state[REACHED] * PAGE;
        pool.endFactoring(workspace);
      },
    };
  } catch {
    return undefined;
  }
}

/** Lets the touching go on up to `bytes` of the heap. Leaving `bytes` out stops it. */
export function allowTouching({ state }: Touching, bytes?: number): void {
  Atomics.store(state, WANTED, bytes === undefined ? STOP : 1 + Math.min(bytes, 2 ** 31) / PAGE);
  Atomics.notify(state, WANTED);
}

/** Touches pages as far as is allowed, until it is stopped. Returns at once unless another thread builds the tree. */
export function touchAhead({ arena, floor, state }: Touching): void {
  const deadline = performance.now() + START_WAIT_MILLISECONDS;
  while (Atomics.load(state, WANTED) === 0 && performance.now() < deadline);
  const heap = new Heap(arena);
  for (let wanted = Atomics.load(state, WANTED); wanted > 0; wanted = Atomics.load(state, WANTED)) {
    heap.reserve(floor + wanted * PAGE);
    if (heap.bytes.length < floor + wanted * PAGE) return;
    if (state[REACHED] < wanted) heap.bytes[floor + PAGE * state[REACHED]++] = 0;
    else if (Atomics.wait(state, WANTED, wanted, LONGEST_WAIT_MILLISECONDS) === "timed-out") return;
  }
}
