import { type BlockLayout, COLUMNS, ROWS } from "../memory/block-layout.js";
import type { Heap } from "../memory/heap.js";
import type { DenseOperations } from "../plugins/kernel.js";

/** `DenseOperations.forward` and `backward` with one part of a record, in whatever form that is held. */
export interface RecordSweeps {
  forward(flags: number, record: number, part: number, variables: number, y: number, count: number, work: number): void;
  /** Applies D too, if the record has one. */
  backward(
    flags: number,
    record: number,
    part: number,
    sources: number,
    y: number,
    variables: number,
    x: number,
    count: number,
    work: number,
  ): void;
}

export class DenseSweeps implements RecordSweeps {
  constructor(
    private readonly layout: BlockLayout,
    private readonly heap: Heap,
    private readonly dense: DenseOperations,
    /** The parts that records still hold. Where L of an LU was discarded, U lies in its place. */
    private readonly parts: number = layout.parts,
  ) {}

  /** The address of a part of a dense record. */
  numbers(record: number, rows: number, columns: number, part: number): number {
    const { layout } = this;
    return layout.numbers(record, rows, columns) + Math.min(part, this.parts - 1) * layout.partBytes(rows, columns);
  }

  forward(
    flags: number,
    record: number,
    part: number,
    variables: number,
    y: number,
    count: number,
    work: number,
  ): void {
    const rows = this.heap.int32[(record >>> 2) + ROWS];
    const columns = this.heap.int32[(record >>> 2) + COLUMNS];
    this.dense.forward(flags, rows, columns, this.numbers(record, rows, columns, part), variables, y, count, work);
  }

  backward(
    flags: number,
    record: number,
    part: number,
    sources: number,
    y: number,
    variables: number,
    x: number,
    count: number,
    work: number,
  ): void {
    const rows = this.heap.int32[(record >>> 2) + ROWS];
    const columns = this.heap.int32[(record >>> 2) + COLUMNS];
    const pivots = this.layout.kind === "ldlt" ? this.layout.pivots(record, rows) : 0;
    const numbers = this.numbers(record, rows, columns, part);
    this.dense.backward(flags, rows, columns, numbers, pivots, sources, y, variables, x, count, work);
  }
}
