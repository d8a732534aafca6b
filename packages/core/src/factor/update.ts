import { frontSize } from "../plan/fronts.js";
import { CONJUGATE, LOWER } from "../plugins/kernel.js";
import type { ThreadTools } from "./thread.js";

export function transposeFlag({ input }: Pick<ThreadTools, "input">): number {
  return input.kind === "cholesky" || input.matrix.symmetry === "hermitian" ? CONJUGATE : 0;
}

/** Subtracts the effect of eliminated pivots from columns further right in the same front. */
export class Update {
  private readonly flags: number;

  constructor(private readonly thread: ThreadTools) {
    this.flags = transposeFlag(thread);
  }

  /** Updates `block` from one dense record of its front, if that is not 0. */
  block(front: number, block: number, record: number): void {
    const { input, layout, records } = this.thread;
    const { fronts, blocks } = input.plan;
    if (record === 0) return;
    const rows = frontSize(fronts, front) - blocks.offset[block];
    const columns = blocks.width[block];
    const address = input.state.address[block];
    const target = block < blocks.firstBorder[front] ? layout.numbers(address, rows, columns) : address;
    this.apply(record, 0, records.columns(record), rows, columns, target, rows, layout.partBytes(rows, columns));
  }

  /** Updates the columns of a record from `end` on, from its own pivots `first` to `end - 1`. */
  remainder(record: number, first: number, end: number): void {
    const { layout, records } = this.thread;
    const rows = records.height(record);
    const columns = records.columns(record);
    if (first === end || end === columns) return;
    const target = records.diagonalEntry(record, 0, end);
    this.apply(record, first, end, rows - end, columns - end, target, rows, layout.partBytes(rows, columns));
  }

  /** The target's rows are the last `rows` of the record's: every block reaches to the bottom of its front. */
  private apply(
    record: number,
    first: number,
    end: number,
    rows: number,
    columns: number,
    target: number,
    targetStride: number,
    targetPartBytes: number,
  ): void {
    const { layout, records, dense, allocator } = this.thread;
    const { scalarBytes } = layout;
    const listed = records.rows(record);
    const stride = records.height(record);
    const width = records.columns(record);
    const depth = end - first;
    const lower = layout.numbers(record, listed, width) + (first * stride + stride - rows) * scalarBytes;
    if (layout.kind === "cholesky") {
      dense.product(LOWER | this.flags, rows, columns, depth, target, targetStride, lower, stride, lower, stride);
    } else if (layout.kind === "ldlt") {
      const scaled = allocator.work(columns * depth * scalarBytes);
      const pivots = layout.pivots(record, listed) + 2 * first * scalarBytes;
      dense.scaleByPivots(this.flags, columns, depth, scaled, lower, stride, pivots);
      dense.product(LOWER | this.flags, rows, columns, depth, target, targetStride, lower, stride, scaled, columns);
    } else {
      const upper = lower + layout.partBytes(stride, width);
      dense.product(LOWER, rows, columns, depth, target, targetStride, lower, stride, upper, stride);
      dense.product(LOWER, rows, columns, depth, target + targetPartBytes, targetStride, upper, stride, lower, stride);
    }
  }
}
