import { type BlockLayout, FORMAT } from "../../memory/block-layout.js";
import type { Heap } from "../../memory/heap.js";
import type { CompressedOperations } from "../../plugins/compression.js";
import type { RecordSweeps } from "../record-sweeps.js";

/** A sweep with a compressed record needs this many times the work area of a dense one. */
export const COMPRESSED_WORK = 4;

/** For factors of which any record may be compressed. The others go to `dense`. */
export class CompressedSweeps implements RecordSweeps {
  constructor(
    private readonly layout: BlockLayout,
    private readonly heap: Heap,
    private readonly operations: CompressedOperations,
    private readonly dense: RecordSweeps,
  ) {}

  forward(
    flags: number,
    record: number,
    part: number,
    variables: number,
    y: number,
    count: number,
    work: number,
  ): void {
    if (this.isDense(record)) this.dense.forward(flags, record, part, variables, y, count, work);
    else this.operations.forward(flags, this.layout.block(this.heap, record), part, variables, y, count, work);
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
    if (this.isDense(record)) {
      this.dense.backward(flags, record, part, sources, y, variables, x, count, work);
      return;
    }
    const block = this.layout.block(this.heap, record);
    this.operations.backward(flags, block, part, sources, y, variables, x, count, work);
  }

  private isDense(record: number): boolean {
    return this.heap.int32[(record >>> 2) + FORMAT] === 0;
  }
}
