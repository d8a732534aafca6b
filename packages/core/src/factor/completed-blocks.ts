import { Area, LASTING, TRANSIENT } from "../memory/allocator.js";
import { LENGTH } from "../memory/block-layout.js";
import type { BlockAccess } from "../plugins/storage.js";
import type { FactorState } from "./factor-state.js";
import { collectPivots } from "./pivots.js";
import type { ThreadTools } from "./thread.js";

/** The stores that a factorization writes to, if it writes to any. */
export interface Stores<Access = BlockAccess> {
  readonly factors?: Access;
  readonly spills?: Access;
}

/** Decides where a block is from when it is complete until it is no longer needed: in the arena, or in a store. */
export class CompletedBlocks {
  private readonly state: FactorState;
  private readonly spilled: Uint8Array | null;
  private readonly buffer: Area;
  /** Whether a factored block is stored just as it is, so that one copy serves both the front and the solves. */
  private readonly storesAtOnce: boolean;

  constructor(
    private readonly thread: ThreadTools,
    private readonly stores: Stores,
  ) {
    const { state, placement, discarded } = thread.input;
    this.state = state;
    this.spilled = placement.spilled;
    this.buffer = new Area(thread.heap);
    this.storesAtOnce = placement.stored && discarded === "none";
    if (this.spilled) this.buffer.take(placement.readBackBytes);
  }

  /** Nothing more will be written to a pivot block. */
  addRecord(block: number): void {
    this.add(block, true);
  }

  /** Nothing more will be written to a block of a contribution block. */
  addContribution(block: number): void {
    this.add(block, false);
  }

  /** The address of a factored block, or 0 if it has no pivots. */
  fetchRecord(block: number): number {
    return this.fetch(block, true);
  }

  fetchContribution(block: number): number {
    return this.fetch(block, false);
  }

  private add(block: number, factored: boolean): void {
    const { state } = this;
    const address = state.address[block];
    const spills = this.spilled?.[block];
    if (address === 0 || !(spills || (factored && this.storesAtOnce))) return;
    const { records, allocator } = this.thread;
    const length = factored ? records.length(address) : state.bytes[block];
    this.write(this.storeOf(factored), block, address, length);
    if (!spills) return;
    allocator.release(address, state.bytes[block], TRANSIENT);
    state.address[block] = 0;
  }

  /** A spilled block is read into this thread's buffer, where it lasts until the next. */
  private fetch(block: number, factored: boolean): number {
    const { address, tickets, lengths } = this.state;
    if (address[block] !== 0 || !this.spilled?.[block] || lengths[block] === 0) return address[block];
    const buffer = this.buffer.take(lengths[block]);
    this.storeOf(factored).read(tickets[block], this.thread.heap.bytes.subarray(buffer, buffer + lengths[block]));
    return buffer;
  }

  /** A block of a contribution block has been used up. */
  consume(block: number): void {
    const { address, bytes } = this.state;
    if (address[block] !== 0) this.thread.allocator.release(address[block], bytes[block], TRANSIENT);
  }

  /** The front of a factored block is finished. Frees the record, after saving what is to be kept of it. */
  retire(block: number): void {
    const { state } = this;
    const kept = this.storesAtOnce ? 0 : this.keepPart(block);
    if (state.address[block] !== 0) this.thread.records.release(block);
    state.address[block] = kept;
  }

  /** Returns the address of what stays in the arena, or 0. */
  private keepPart(block: number): number {
    const { input, layout, records, heap, allocator } = this.thread;
    const record = this.fetchRecord(block);
    if (record === 0) return 0;
    if (input.discarded === "all") {
      collectPivots(this.state.pivots, layout, input.matrix.symmetry === "hermitian", heap, record, layout.parts);
      return 0;
    }
    const rows = records.rows(record);
    const columns = records.columns(record);
    const bytes = layout.recordBytes(rows, columns, 1);
    const upper = record + bytes;
    heap.int32[(record >>> 2) + LENGTH] = bytes;
    heap.bytes.copyWithin(layout.numbers(record, rows, columns), upper, upper + layout.partBytes(rows, columns));
    if (this.stores.factors) {
      this.write(this.stores.factors, block, record, bytes);
      return 0;
    }
    const kept = allocator.allocate(bytes, LASTING);
    heap.bytes.copyWithin(kept, record, record + bytes);
    return kept;
  }

  private storeOf(factored: boolean): BlockAccess {
    return (factored && this.storesAtOnce ? this.stores.factors : this.stores.spills) as BlockAccess;
  }

  private write(store: BlockAccess, block: number, address: number, length: number): void {
    this.state.tickets[block] = store.write(this.thread.heap.bytes.subarray(address, address + length));
    this.state.lengths[block] = length;
  }
}
