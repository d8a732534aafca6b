// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { Allocator, CHUNK_BYTES } from "../memory/allocator.js";
import type { BlockLayout } from "../memory/block-layout.js";
import { Extents, tableLength } from "../memory/extents.js";
import { ARENA_LIMIT_BYTES } from "../memory/heap.js";
import type { Plan } from "../plan/plan.js";
import type { BlockVisitor, Lifetimes, Stays } from "./lifetimes.js";

/** Room for a thread's largest map, panel or scaled block, if no pivot is delayed. */
export function workBytes({ blocks, forecast }: Plan, { scalarBytes, kind }: BlockLayout): number {
  return (2 * forecast.largestFront + 128 + (kind === "ldlt" ? blocks.widest ** 2 : 0)) * scalarBytes;
}

/** What each further thread adds to the heap: its work area, part-used chunks and a block read back from a store. */
export function threadHeapBytes(plan: Plan, layout: BlockLayout, fetchBytes: number): number {
  return workBytes(plan, layout) + 8 * CHUNK_BYTES + fetchBytes;
}

export function largestSpilled({ bytes }: Lifetimes, spilled: Uint8Array | null): number {
  let largest = 0;
  for (let block = 0; spilled && block < spilled.length; block++) {
    if (spilled[block] && bytes[block] > largest) largest = bytes[block];
  }
  return largest;
}

/** The allocator itself, without any memory behind it. It stops once it has outgrown an arena. */
class Replay implements BlockVisitor {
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
    if (this.fits) this.allocator.release(this.address[block], bytes, false);
  }

  keep(bytes: number): void {
    if (this.fits) this.allocator.allocate(bytes, true);
  }
}

/** How much of the heap one thread touches if no pivot is delayed. Infinite if that is more than an arena holds. */
export function heapBytes(lifetimes: Lifetimes, layout: BlockLayout, stays: Stays, spilled: Uint8Array | null): number {
  const { plan } = lifetimes;
  const replay = new Replay(plan.blocks.count);
  replay.allocator.work(workBytes(plan, layout));
  if (spilled) replay.extents.allocate(largestSpilled(lifetimes, spilled));
  lifetimes.walk(stays, spilled, replay);
  return replay.fits ? replay.extents.highestByte : Number.POSITIVE_INFINITY;
}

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
/** The factorization's state, the tickets of a store, and the arrays of this model. */
const BYTES_PER_BLOCK = 48;

/** What a factorization and one solve take outside the heap, besides the caller's matrix. */
export function bookkeepingBytes(plan: Plan, { lanes }: BlockLayout): number {
  const vectors = 8 * lanes * (DOUBLES_PER_VARIABLE * plan.size + plan.schurSize ** 2);
  return arrayBytes(plan, new Set()) + vectors + BYTES_PER_BLOCK * plan.blocks.count;
}
