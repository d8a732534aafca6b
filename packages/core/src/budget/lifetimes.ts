// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { BlockLayout } from "../memory/block-layout.js";
import { blockInParent } from "../plan/blocks.js";
import { frontSize } from "../plan/fronts.js";
import type { Plan } from "../plan/plan.js";
import { NONE } from "../plugins/graph.js";

/** How much of a factored block stays in the arena once its front is finished: all of it, only U, or nothing. */
export type KeptInArena = "record" | "upper" | "nothing";

/** Told of each allocation and release of a block, in the order in which one thread makes them. */
export interface BlockVisitor {
  allocate(block: number, bytes: number, lasting: boolean): void;
  release(block: number, bytes: number): void;
  /** L is being discarded, so a block's U is copied to a lasting allocation of `bytes`. */
  keepUpper(bytes: number): void;
}

/** The model of memory that forecasts and budgets share: how large each block is, and when it comes and goes. */
export class Lifetimes {
  readonly bytes: Float64Array;
  /**
   * A linked list for each block, of the children's contribution blocks that are used up once it is assembled. It
   * begins at `firstConsumed[block]`, goes on through `nextConsumed`, and ends with NONE.
   */
  private readonly firstConsumed: Int32Array;
  private readonly nextConsumed: Int32Array;
  /** The bytes of all factored blocks. For LU, that is both L and U. */
  readonly factorBytes: number = 0;
  readonly largestBlock: number = 0;

  constructor(
    readonly plan: Plan,
    private readonly layout: BlockLayout,
  ) {
    const { fronts, blocks } = plan;
    const { start, firstBorder, offset, width } = blocks;
    this.bytes = new Float64Array(blocks.count);
    this.firstConsumed = new Int32Array(blocks.count).fill(NONE);
    this.nextConsumed = new Int32Array(blocks.count);
    for (let front = fronts.count - 1; front >= 0; front--) {
      const size = frontSize(fronts, front);
      for (let block = start[front + 1] - 1; block >= start[front]; block--) {
        const isPivotBlock = block < firstBorder[front];
        const rows = size - offset[block];
        this.bytes[block] = isPivotBlock
          ? layout.recordBytes(rows, width[block])
          : layout.numberBytes(rows, width[block]);
        this.largestBlock = Math.max(this.largestBlock, this.bytes[block]);
        if (isPivotBlock) this.factorBytes += this.bytes[block];
        if (isPivotBlock || front === fronts.schur) continue;
        const consumer = blockInParent(fronts, blocks, front, offset[block] + width[block] - 1);
        this.nextConsumed[block] = this.firstConsumed[consumer];
        this.firstConsumed[consumer] = block;
      }
    }
  }

  /** Tells `visitor` of a whole factorization. A block marked in `spilled` is released as soon as it is complete. */
  walk(keptInArena: KeptInArena, spilled: Uint8Array | null, visitor: BlockVisitor): void {
    for (let front = 0; front < this.plan.fronts.count; front++) {
      this.assembleFront(front, keptInArena, spilled, visitor);
      this.finishFront(front, keptInArena, spilled, visitor);
    }
  }

  private assembleFront(
    front: number,
    keptInArena: KeptInArena,
    spilled: Uint8Array | null,
    visitor: BlockVisitor,
  ): void {
    const { bytes, plan } = this;
    const { start, firstBorder, width } = plan.blocks;
    for (let block = start[front]; block < start[front + 1]; block++) {
      const lasting = keptInArena === "record" && block < firstBorder[front] && width[block] > 0;
      visitor.allocate(block, bytes[block], lasting);
      for (let source = this.firstConsumed[block]; source !== NONE; source = this.nextConsumed[source]) {
        if (!spilled?.[source]) visitor.release(source, bytes[source]);
      }
      if (spilled?.[block] || width[block] === 0) visitor.release(block, bytes[block]);
    }
  }

  /** Releases the factored blocks that do not stay. The Schur complement is copied out, so all of its front goes. */
  private finishFront(
    front: number,
    keptInArena: KeptInArena,
    spilled: Uint8Array | null,
    visitor: BlockVisitor,
  ): void {
    const { bytes, plan } = this;
    const { start, firstBorder, offset, width } = plan.blocks;
    const end = front === plan.fronts.schur ? start[front + 1] : keptInArena === "record" ? 0 : firstBorder[front];
    for (let block = start[front]; block < end; block++) {
      if (spilled?.[block] || width[block] === 0) continue;
      if (keptInArena === "upper" && block < firstBorder[front]) {
        visitor.keepUpper(this.layout.recordBytes(frontSize(plan.fronts, front) - offset[block], width[block], 1));
      }
      visitor.release(block, bytes[block]);
    }
  }
}
