import { TRANSIENT } from "../memory/allocator.js";
import type { Blocks } from "../plan/blocks.js";
import { factorEntries } from "../plan/costs.js";
import { type Fronts, frontSize, lowerBound, pivotCount } from "../plan/fronts.js";
import { DELAYED_ADDITIONS, type FactorState } from "./factor-state.js";
import { assembleArrowheads, assembleElements } from "./original-entries.js";
import type { FactorThread } from "./thread.js";

/**
 * Assembles fronts, one block at a time. The pivots that children delayed go before a front's own, all in its first
 * block. Every child's variables therefore keep their order in the parent, a triangle lands in a triangle, and each
 * block of a child is freed as soon as the blocks that it feeds exist.
 */
export class Assembly {
  private readonly fronts: Fronts;
  private readonly blocks: Blocks;
  private readonly state: FactorState;
  // The block being assembled.
  private numbers = 0;
  private rows = 0;
  private columns = 0;

  constructor(private readonly thread: FactorThread) {
    this.fronts = thread.input.plan.fronts;
    this.blocks = thread.input.plan.blocks;
    this.state = thread.input.state;
  }

  assemble(front: number, block: number): void {
    const { fronts, blocks, state } = this;
    const { layout, records, allocator, dense } = this.thread;
    const delayed = block === blocks.start[front] ? this.countDelayed(front) : 0;
    const shift = delayed - blocks.offset[block];
    const rows = frontSize(fronts, front) + shift;
    const columns = blocks.width[block] + delayed;
    this.rows = rows;
    this.columns = columns;

    if (block < blocks.firstBorder[front]) {
      const record = records.create(block, rows, columns);
      this.numbers = layout.numbers(record, rows, columns);
      for (let part = 0; part < layout.parts; part++) {
        this.listVariables(front, blocks.offset[block], layout.variables(record, rows, part) + 4 * delayed);
      }
      this.addMatrixEntries(front, block, shift, layout.variables(record, rows, 0));
    } else {
      state.bytes[block] = layout.numberBytes(rows, columns);
      this.numbers = state.address[block] = allocator.allocate(layout.numberBytes(rows, columns), TRANSIENT);
      dense.zero(this.numbers, layout.parts * rows * columns);
      if (this.thread.input.elements) this.addMatrixEntries(front, block, shift, 0);
      else if (front === fronts.schur) {
        const list = allocator.work(4 * rows);
        this.listVariables(front, blocks.offset[block], list);
        this.addMatrixEntries(front, block, shift, list);
      }
    }

    let placed = 0;
    for (let k = fronts.childStart[front]; k < fronts.childStart[front + 1]; k++) {
      const child = fronts.children[k];
      if (delayed > 0 && state.rejected[child] !== 0) placed += this.addDelayed(child, block, placed, shift);
      this.addContribution(child, block, shift);
    }
  }

  private countDelayed(front: number): number {
    const { childStart, children } = this.fronts;
    let count = 0;
    for (let k = childStart[front]; k < childStart[front + 1]; k++) {
      const rejected = this.state.rejected[children[k]];
      if (rejected !== 0) count += this.thread.records.columns(rejected);
    }
    return count;
  }

  /** Lists the planned variables of `front` from index `first` on. */
  private listVariables(front: number, first: number, list: number): void {
    const { start, borderStart, border } = this.fronts;
    const { int32 } = this.thread.heap;
    let at = list >>> 2;
    for (let pivot = start[front] + first, end = start[front + 1]; pivot < end; pivot++) int32[at++] = pivot;
    for (let k = borderStart[front], end = borderStart[front + 1]; k < end; k++) int32[at++] = border[k];
  }

  private addMatrixEntries(front: number, block: number, shift: number, list: number): void {
    const { thread, rows } = this;
    for (let part = 0; part < thread.layout.parts; part++) {
      const address = this.numbers + part * thread.layout.partBytes(rows, this.columns);
      if (thread.input.elements) assembleElements(thread, front, block, part, shift, address, rows);
      else assembleArrowheads(thread, front, block, part, shift, address, rows, list);
    }
  }

  /** Adds the columns that `child` delayed at index `placed` of the first block, and returns how many they are. */
  private addDelayed(child: number, block: number, placed: number, shift: number): number {
    const { layout, records, allocator, heap } = this.thread;
    const rejected = this.state.rejected[child];
    const rows = records.rows(rejected);
    const columns = records.columns(rejected);
    const map = allocator.work(4 * rows);
    for (let k = 0; k < columns; k++) heap.int32[(map >>> 2) + k] = placed + k;
    this.writeMap(map + 4 * columns, this.fronts.borderStart[child], rows - columns, shift);
    records.copyVariables(this.state.address[block], placed, rejected, 0, columns);
    this.extendAdd(rows, columns, layout.numbers(rejected, rows, columns), rows, layout.partBytes(rows, columns), map);
    records.releaseRejected(child);
    this.thread.counts[DELAYED_ADDITIONS] += factorEntries(rows, columns, layout.parts);
    return columns;
  }

  /** Adds the columns of the contribution block of `child` that fall in `block`. */
  private addContribution(child: number, block: number, shift: number): void {
    const { fronts, state } = this;
    const { start, firstBorder, offset, width } = this.blocks;
    const { layout, allocator, completed } = this.thread;
    const base = fronts.borderStart[child];
    const size = fronts.borderStart[child + 1] - base;
    const from = lowerBound(fronts.inParent, base, base + size, offset[block]) - base;
    const to = lowerBound(fronts.inParent, base + from, base + size, offset[block] + width[block]) - base;
    if (from === to) return;
    const map = allocator.work(4 * (size - from));
    this.writeMap(map, base + from, size - from, shift);

    const pivots = pivotCount(fronts, child);
    for (let source = firstBorder[child]; source < start[child + 1]; source++) {
      const first = offset[source] - pivots;
      const low = Math.max(from, first);
      const high = Math.min(to, first + width[source]);
      if (low >= high) continue;
      const stride = size - first;
      const numbers = this.thread
        .strategyOf(child)
        .denseContribution(child, source, completed.fetchContribution(source));
      const corner = numbers + (low - first) * (stride + 1) * layout.scalarBytes;
      const partBytes = layout.partBytes(stride, width[source]);
      this.extendAdd(size - low, high - low, corner, stride, partBytes, map + 4 * (low - from));
      if (Atomics.add(state.assembled, source, high - low) + high - low === width[source]) completed.consume(source);
    }
  }

  private writeMap(map: number, from: number, count: number, shift: number): void {
    const { int32 } = this.thread.heap;
    const { inParent } = this.fronts;
    const at = map >>> 2;
    for (let k = 0; k < count; k++) int32[at + k] = inParent[from + k] + shift;
  }

  private extendAdd(
    rows: number,
    columns: number,
    source: number,
    stride: number,
    partBytes: number,
    map: number,
  ): void {
    const { layout, dense } = this.thread;
    dense.extendAdd(rows, columns, this.numbers, this.rows, source, stride, map);
    if (layout.parts === 1) return;
    const upper = this.numbers + layout.partBytes(this.rows, this.columns);
    dense.extendAdd(rows, columns, upper, this.rows, source + partBytes, stride, map);
  }
}
