import type { Allocator } from "../memory/allocator.js";
import { TRANSIENT } from "../memory/allocator.js";
import { type BlockLayout, COLUMNS, FORMAT, LENGTH, ROWS } from "../memory/block-layout.js";
import type { Heap } from "../memory/heap.js";
import type { DenseOperations } from "../plugins/kernel.js";
import type { FactorState } from "./factor-state.js";

/** Makes, splits and joins the records of pivot blocks (see `BlockLayout`), as rejected columns move between them. */
export class Records {
  constructor(
    private readonly layout: BlockLayout,
    private readonly heap: Heap,
    private readonly allocator: Allocator,
    private readonly dense: DenseOperations,
    private readonly state: FactorState,
    /** Whether factored blocks stay in the arena. */
    readonly lasting: boolean,
  ) {}

  rows(record: number): number {
    return this.heap.int32[(record >>> 2) + ROWS];
  }

  columns(record: number): number {
    return this.heap.int32[(record >>> 2) + COLUMNS];
  }

  compressed(record: number): boolean {
    return this.heap.int32[(record >>> 2) + FORMAT] !== 0;
  }

  /** The stride of the numbers. */
  height(record: number): number {
    return this.heap.int32[(record >>> 2) + FORMAT] || this.rows(record);
  }

  length(record: number): number {
    return this.heap.int32[(record >>> 2) + LENGTH];
  }

  /** Gives `block` a new record, with zeros for numbers and its variables still to be listed. */
  create(block: number, rows: number, columns: number): number {
    const { layout } = this;
    const record = this.allocate(rows, columns, this.lasting);
    this.state.address[block] = record;
    this.state.bytes[block] = layout.recordBytes(rows, columns);
    this.dense.zero(layout.numbers(record, rows, columns), layout.parts * rows * columns);
    return record;
  }

  release(block: number): void {
    this.allocator.release(this.state.address[block], this.state.bytes[block], this.lasting);
    this.state.address[block] = 0;
  }

  /** Frees a record that its block has given up for another. */
  free(record: number): void {
    this.allocator.release(record, this.length(record), this.lasting);
  }

  releaseRejected(front: number): void {
    const record = this.state.rejected[front];
    this.allocator.release(record, this.length(record), TRANSIENT);
    this.state.rejected[front] = 0;
  }

  /** Copies `count` variables of each list, from row `from` of `source` to row `to` of `target`. */
  copyVariables(target: number, to: number, source: number, from: number, count: number): void {
    const { int32 } = this.heap;
    for (let part = 0; part < this.layout.parts; part++) {
      const write = (this.layout.variables(target, this.rows(target), part) >>> 2) + to;
      const read = (this.layout.variables(source, this.rows(source), part) >>> 2) + from;
      for (let k = 0; k < count; k++) int32[write + k] = int32[read + k];
    }
  }

  /** Puts the columns that earlier blocks of `front` rejected before those of `block`. */
  absorbRejected(front: number, block: number): void {
    const rejected = this.state.rejected[front];
    const own = this.state.address[block];
    const ownBytes = this.state.bytes[block];
    const rows = this.rows(rejected);
    const carried = this.columns(rejected);
    const joined = this.create(block, rows, carried + this.columns(own));
    this.copyVariables(joined, 0, rejected, 0, rows);
    this.copyNumbers(joined, 0, rejected, 0);
    this.copyNumbers(joined, carried, own, 0);
    this.allocator.release(own, ownBytes, this.lasting);
    this.releaseRejected(front);
  }

  /** Moves the columns of `block` after its first `kept` to a record of their own, the rejected ones of `front`. */
  splitOffRejected(front: number, block: number, kept: number): void {
    const record = this.state.address[block];
    const rows = this.rows(record);
    const rejected = this.allocate(rows - kept, this.columns(record) - kept, TRANSIENT);
    this.copyVariables(rejected, 0, record, kept, rows - kept);
    this.copyNumbers(rejected, 0, record, kept);
    this.state.rejected[front] = rejected;
    if (kept === 0) this.release(block);
    else this.truncate(block, kept);
  }

  allocate(rows: number, columns: number, lasting: boolean): number {
    const bytes = this.layout.recordBytes(rows, columns);
    const record = this.allocator.allocate(bytes, lasting);
    const { int32 } = this.heap;
    int32[(record >>> 2) + ROWS] = rows;
    int32[(record >>> 2) + COLUMNS] = columns;
    int32[(record >>> 2) + FORMAT] = 0;
    int32[(record >>> 2) + LENGTH] = bytes;
    return record;
  }

  /** Copies what lies below and right of diagonal entry `from` of `source` to diagonal entry `to` of `target`. */
  private copyNumbers(target: number, to: number, source: number, from: number): void {
    const targetRows = this.rows(target);
    const sourceRows = this.rows(source);
    for (let part = 0; part < this.layout.parts; part++) {
      const write = this.diagonalEntry(target, part, to);
      const read = this.diagonalEntry(source, part, from);
      this.dense.copy(sourceRows - from, this.columns(source) - from, write, targetRows, read, sourceRows);
    }
  }

  diagonalEntry(record: number, part: number, index: number): number {
    const { layout } = this;
    const height = this.height(record);
    const columns = this.columns(record);
    const numbers = layout.numbers(record, this.rows(record), columns) + part * layout.partBytes(height, columns);
    return numbers + index * (height + 1) * layout.scalarBytes;
  }

  private truncate(block: number, kept: number): void {
    const { layout, state } = this;
    const record = state.address[block];
    const rows = this.rows(record);
    const length = layout.partBytes(rows, kept);
    for (let part = 0; part < layout.parts; part++) {
      const from = this.diagonalEntry(record, part, 0);
      const to = layout.numbers(record, rows, kept) + part * length;
      if (to !== from) this.heap.bytes.copyWithin(to, from, from + length);
    }
    this.heap.int32[(record >>> 2) + COLUMNS] = kept;
    this.heap.int32[(record >>> 2) + LENGTH] = layout.recordBytes(rows, kept);
    state.bytes[block] = this.allocator.shrink(record, state.bytes[block], this.length(record), this.lasting);
  }
}
