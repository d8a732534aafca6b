import { Area, TRANSIENT } from "../../memory/allocator.js";
import { FORMAT, LENGTH } from "../../memory/block-layout.js";
import { factorEntries } from "../../plan/costs.js";
import { frontSize } from "../../plan/fronts.js";
import type { Block, CompressedOperations, Compression } from "../../plugins/compression.js";
import type { CompletedBlocks } from "../completed-blocks.js";
import { COMPRESSION_FLOPS, SAVED_BYTES, SAVED_FLOPS } from "../factor-state.js";
import type { FrontStrategy } from "../front-strategy.js";
import type { ThreadTools } from "../thread.js";
import type { Update } from "../update.js";

/** Hands the blocks of tiled fronts to the compression plugin, and counts what that saves. */
export class CompressedFronts implements FrontStrategy {
  private readonly expanded: Area;

  constructor(
    private readonly thread: ThreadTools,
    private readonly plugin: Compression,
    private readonly operations: CompressedOperations,
    private readonly products: Update,
    private readonly completed: CompletedBlocks,
  ) {
    this.expanded = new Area(thread.heap);
  }

  beforeElimination(front: number, block: number): void {
    if (this.plugin.from === "elimination") this.compressRecord(front, block, { factored: false });
  }

  /** Replaces the record of `block` by a compressed one, if that is smaller. */
  private compressRecord(front: number, block: number, { factored }: { factored: boolean }): void {
    const { input, layout, heap, records } = this.thread;
    const { state } = input;
    const record = state.address[block];
    if (record === 0) return;
    const dense = layout.block(heap, record);
    const prefix = dense.numbers - record;
    this.compress(front, block, dense, { factored }, (height, bytes) => {
      const packed = this.thread.allocator.allocate(prefix + bytes, records.lasting);
      heap.bytes.copyWithin(packed, record, dense.numbers);
      heap.int32[(packed >>> 2) + FORMAT] = height;
      heap.int32[(packed >>> 2) + LENGTH] = prefix + bytes;
      state.address[block] = packed;
      return packed + prefix;
    });
    if (state.address[block] === record) return;
    if (this.plugin.from === "contribution" || this.plugin.from === "solves") state.exact[block] = record;
    else this.thread.allocator.release(record, state.bytes[block], records.lasting);
    state.bytes[block] = records.length(state.address[block]);
  }

  afterElimination(block: number, done: number): void {
    const { input, layout, heap, records, counts } = this.thread;
    const packed = input.state.address[block];
    if (!records.compressed(packed)) return;
    const source = layout.block(heap, packed);
    const { rows, columns, height } = source;
    counts[SAVED_FLOPS] += layout.parts * (rows - height) * done * (2 * columns - done);
    if (done === columns) return;
    const record = records.create(block, rows, columns);
    heap.bytes.copyWithin(layout.variables(record, rows, 0), layout.variables(packed, rows, 0), source.numbers);
    this.spend(this.operations.expand(source, layout.numbers(record, rows, columns)));
    records.free(packed);
  }

  finishRecord(front: number, block: number): void {
    const { input, layout, records, counts } = this.thread;
    const { address } = input.state;
    if (address[block] === 0) return;
    if (!records.compressed(address[block])) this.compressRecord(front, block, { factored: true });
    const record = address[block];
    counts[SAVED_BYTES] += layout.recordBytes(records.rows(record), records.columns(record)) - records.length(record);
  }

  update(front: number, block: number, first: number, last: number): void {
    const { input, layout, heap, records, counts } = this.thread;
    const { products, completed } = this;
    const { firstBorder, start, width } = input.plan.blocks;
    const pivots = block < firstBorder[front];
    const address = input.state.address[block];
    const target = pivots ? layout.block(heap, address) : this.contribution(front, block);
    // Where the plugin compresses late, a block keeps its dense record for the updates that are to be exact.
    const exact = pivots || this.plugin.from === "solves";
    function* sources(): Generator<Block> {
      for (let source = first; source <= last; source++) {
        const record = (exact && input.state.exact[source]) || completed.fetchRecord(source);
        if (record === 0) continue;
        if (records.compressed(record)) {
          counts[SAVED_FLOPS] += 2 * records.columns(record) * factorEntries(target.rows, target.columns, layout.parts);
          yield layout.block(heap, record);
        } else products.block(front, block, record);
      }
    }
    const flops = this.operations.update(target, width.subarray(block, start[front + 1]), sources());
    counts[SAVED_FLOPS] -= flops;
  }

  /** Frees the dense records that the updates of a front still needed. */
  finishFront(front: number): void {
    const { input, records } = this.thread;
    const { start, firstBorder } = input.plan.blocks;
    for (const record of input.state.exact.subarray(start[front], firstBorder[front])) if (record) records.free(record);
  }

  /** Replaces a complete block of a contribution block by a compressed one, if that is wanted and smaller. */
  finishContribution(front: number, block: number): void {
    if (!this.plugin.contributions) return;
    const { allocator, input } = this.thread;
    const { state } = input;
    const dense = this.contribution(front, block);
    const denseBytes = state.bytes[block];
    this.compress(front, block, dense, { factored: false }, (height, bytes) => {
      state.heights[block] = height;
      state.bytes[block] = bytes;
      state.address[block] = allocator.allocate(bytes, TRANSIENT);
      return state.address[block];
    });
    if (state.heights[block]) allocator.release(dense.numbers, denseBytes, TRANSIENT);
  }

  denseContribution(front: number, block: number, numbers: number): number {
    const height = this.thread.input.state.heights[block];
    if (!height) return numbers;
    const packed = { ...this.contribution(front, block), height, numbers };
    const target = this.expanded.take(this.thread.layout.numberBytes(packed.rows, packed.columns));
    this.spend(this.operations.expand(packed, target));
    return target;
  }

  private contribution(front: number, block: number): Block {
    const { plan, state } = this.thread.input;
    const rows = frontSize(plan.fronts, front) - plan.blocks.offset[block];
    return { rows, columns: plan.blocks.width[block], height: rows, numbers: state.address[block], pivots: 0 };
  }

  private compress(
    front: number,
    block: number,
    dense: Block,
    { factored }: { factored: boolean },
    allocate: (height: number, bytes: number) => number,
  ): void {
    const { start, width } = this.thread.input.plan.blocks;
    this.spend(this.operations.compress(dense, width.subarray(block + 1, start[front + 1]), factored, allocate));
  }

  private spend(flops: number): void {
    this.thread.counts[COMPRESSION_FLOPS] += flops;
  }
}
