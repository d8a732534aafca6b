import { ASSEMBLE, FACTOR, FRONTS, firstSource, STEP_FIELDS, UPDATE } from "../plan/factor-tasks.js";
import { lowerBound, pivotCount } from "../plan/fronts.js";
import type { NodeTree } from "./node-tree.js";

// What travels between ranks is an *item*: one of these forms of a complete block.
/** A factored record, as solves will read it. */
export const RECORD = 0;
/** The dense record that a compressed one keeps beside it for the updates of its front. */
export const EXACT = 1;
/** The columns that a pivot block has rejected, for the next pivot block or for the first block of the parent. */
export const REJECTED = 2;
export const CONTRIBUTION = 3;
export const FORMS = 4;

/** An item that a task reads. Of a `CONTRIBUTION`, it assembles `columns`. */
export interface Need {
  readonly form: number;
  readonly front: number;
  readonly block: number;
  readonly columns: number;
}

export function itemOf(block: number, form: number): number {
  return block * FORMS + form;
}

/** Which items each task of a plan reads, and which blocks it completes. */
export class Items {
  /** `from` is `Compression.from`, if there is a compression. */
  constructor(
    private readonly tree: NodeTree,
    private readonly from: string | undefined,
  ) {}

  step(task: number): Int32Array {
    return this.tree.plan.factorTasks.steps.subarray(task * STEP_FIELDS, (task + 1) * STEP_FIELDS);
  }

  /** The form in which the updates of `block` read their sources. */
  sourceForm(front: number, block: number): number {
    const { tiled, firstBorder } = this.tree.plan.blocks;
    const exact = this.from === "solves" || (this.from === "contribution" && block < firstBorder[front]);
    return tiled[front] && exact ? EXACT : RECORD;
  }

  needs(task: number): Need[] {
    const { blocks } = this.tree.plan;
    const [kind, front, block, operand] = this.step(task);
    if (kind === FRONTS) return this.fromChildren(front, operand, 0, Number.POSITIVE_INFINITY, { rejected: true });
    const isFirst = block === blocks.start[front];
    if (kind === FACTOR) return isFirst ? [] : [{ form: REJECTED, front, block: block - 1, columns: 0 }];
    if (kind !== UPDATE) {
      const low = blocks.offset[block];
      return this.fromChildren(front, front + 1, low, low + blocks.width[block], { rejected: isFirst });
    }
    const needs: Need[] = [];
    for (let source = firstSource(blocks, front, operand); source <= operand; source++) {
      needs.push({ form: this.sourceForm(front, block), front, block: source, columns: 0 });
    }
    return needs;
  }

  /** The blocks that a task completes. For a group, only those that other nodes read. */
  completes(task: number): number[] {
    const { tree } = this;
    const { start, firstBorder } = tree.plan.blocks;
    const [kind, front, block, operand] = this.step(task);
    if (kind === ASSEMBLE) return [];
    if (kind !== FRONTS) return kind === FACTOR || operand === firstBorder[front] - 1 ? [block] : [];
    const blocks: number[] = [];
    for (const exit of tree.exits(tree.nodeOf(front))) {
      for (let next = firstBorder[exit] - 1; next < start[exit + 1]; next++) blocks.push(next);
    }
    return blocks;
  }

  /** What the columns `low` up to `high` of the fronts `first` up to `end` assemble from children before `first`. */
  private fromChildren(
    first: number,
    end: number,
    low: number,
    high: number,
    { rejected }: { readonly rejected: boolean },
  ): Need[] {
    const { fronts, blocks } = this.tree.plan;
    const needs: Need[] = [];
    for (const child of fronts.children.subarray(fronts.childStart[first], fronts.childStart[end])) {
      if (child >= first) continue;
      if (rejected) needs.push({ form: REJECTED, front: child, block: blocks.firstBorder[child] - 1, columns: 0 });
      this.addContributions(needs, child, low, high);
    }
    return needs;
  }

  /** The blocks of `child` that go into the columns from `low` up to `high` of its parent. */
  private addContributions(needs: Need[], child: number, low: number, high: number): void {
    const { fronts, blocks } = this.tree.plan;
    const base = fronts.borderStart[child];
    const toColumn = pivotCount(fronts, child) - base;
    const from = lowerBound(fronts.inParent, base, fronts.borderStart[child + 1], low) + toColumn;
    const to = lowerBound(fronts.inParent, base, fronts.borderStart[child + 1], high) + toColumn;
    for (let block = blocks.firstBorder[child]; block < blocks.start[child + 1]; block++) {
      const columns = Math.min(to, blocks.offset[block] + blocks.width[block]) - Math.max(from, blocks.offset[block]);
      if (columns > 0) needs.push({ form: CONTRIBUTION, front: child, block, columns });
    }
  }
}
