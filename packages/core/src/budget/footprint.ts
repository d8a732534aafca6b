// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { Allocator, CHUNK_BYTES } from "../memory/allocator.js";
import type { BlockLayout } from "../memory/block-layout.js";
import { Extents, tableLength } from "../memory/extents.js";
import { ARENA_LIMIT_BYTES } from "../memory/heap.js";
import type { Plan } from "../plan/plan.js";
import type { BlockVisitor, KeptInArena, Lifetimes } from "./lifetimes.js";

/** A thread's work area, if no pivot is delayed. It holds an index map, a panel's vectors or a block scaled by D. */
export function workBytes({ blocks, forecast }: Plan, { scalarBytes, kind }: BlockLayout): number {
  return (2 * forecast.largestFront + 128 + (kind === "ldlt" ? blocks.widest ** 2 : 0)) * scalarBytes;
}

/** What each further thread adds to the heap: its work area, part-used chunks and a block read back from a store. */
export function threadHeapBytes(plan: Plan, layout: BlockLayout, readBackBytes: number): number {
  return workBytes(plan, layout) + 8 * CHUNK_BYTES + readBackBytes;
}

/** The bytes of the largest spilled block, which is the room that a thread needs to read any of them back. */
export function largestSpilled({ bytes }: Lifetimes, spilled: Uint8Array | null): number {
  let largest = 0;
  for (let block = 0; spilled && block < spilled.length; block++) {
    if (spilled[block] && bytes[block] > largest) largest = bytes[block];
  }
  return largest;
}

// The two kinds of allocation: blocks that stay until the factors are disposed of, and those that are soon released.
const LASTING = true;
const TRANSIENT = false;

/** Runs the real allocator with no memory behind it, to see how high it reaches. It stops once it outgrows an arena. */
class DryRun implements BlockVisitor {
  readonly extents: Extents;
  readonly allocator: Allocator;
  private readonly address: Uint32Array;

  constructor(blocks: number) {
    this.extents = new Extents(new Int32Array(tableLength(2 * blocks + 2)), () => {});
    this.allocator = new Allocator(this.extents);
    this.address = new Uint32Array(blocks);
  }

  get fits(): boolean {
    return this.extents.highestByte <= ARENA_LIMIT_BYTES;
  }

  allocate(block: number, bytes: number, lasting: boolean): void {
    if (this.fits) this.address[block] = this.allocator.allocate(bytes, lasting);
  }

  release(block: number, bytes: number): void {
    if (this.fits) this.allocator.release(this.address[block], bytes, TRANSIENT);
  }

  keepUpper(bytes: number): void {
    if (this.fits) this.allocator.allocate(bytes, LASTING);
  }
}

/** How much of the heap one thread touches if no pivot is delayed. Infinite if that is more than an arena holds. */
export function heapBytes(
  lifetimes: Lifetimes,
  layout: BlockLayout,
  keptInArena: KeptInArena,
  spilled: Uint8Array | null,
): number {
  const { plan } = lifetimes;
  const dryRun = new DryRun(plan.blocks.count);
  dryRun.allocator.work(workBytes(plan, layout));
  if (spilled) dryRun.extents.allocate(largestSpilled(lifetimes, spilled));
  lifetimes.walk(keptInArena, spilled, dryRun);
  return dryRun.fits ? dryRun.extents.highestByte : Number.POSITIVE_INFINITY;
}

/** The bytes of all typed arrays that can be reached from `data`, each counted once. */
function arrayBytes(data: object, seen: Set<unknown>): number {
  let total = 0;
  for (const value of Object.values(data)) {
    if (typeof value !== "object" || value === null || seen.has(value)) continue;
    seen.add(value);
    total += ArrayBuffer.isView(value) ? value.byteLength : arrayBytes(value, seen);
  }
  return total;
}

/** Two scalings and their copies, and the vectors of one refined solve, in doubles for each variable. */
const DOUBLES_PER_VARIABLE = 10;
/** The factorization's state, the tickets of a store, and the arrays of `Lifetimes`. */
const BYTES_PER_BLOCK = 48;

/** What a factorization and one solve take outside the heap, besides the caller's matrix. */
export function bookkeepingBytes(plan: Plan, { lanes }: BlockLayout, { schur } = { schur: true }): number {
  const vectors = 8 * lanes * (DOUBLES_PER_VARIABLE * plan.size + (schur ? plan.schurSize ** 2 : 0));
  return arrayBytes(plan, new Set()) + vectors + BYTES_PER_BLOCK * plan.blocks.count;
}
