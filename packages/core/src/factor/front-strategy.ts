import type { CompletedBlocks } from "./completed-blocks.js";
import type { Update } from "./update.js";

/**
 * How the blocks of a front are held, in the order in which a front calls on it. Assembly and elimination work on dense
 * blocks; a strategy may change the form of a block between those steps.
 */
export interface FrontStrategy {
  /** Updates `block`, which is not the first of its front, from the factored blocks `first` to `last`. */
  update(front: number, block: number, first: number, last: number): void;
  /** A pivot block has had all its updates. It may be given another record, of a smaller height. */
  beforeElimination(front: number, block: number): void;
  /** `done` of its columns have been eliminated. If others were rejected, its record must be dense afterwards. */
  afterElimination(block: number, done: number): void;
  /** The rejected columns have left it, and nothing more will be written to it. */
  finishRecord(front: number, block: number): void;
  /** A block of the contribution block has had all its updates. */
  finishContribution(front: number, block: number): void;
  finishFront(front: number): void;
  /** The dense form of a finished block of the contribution block, whose bytes are at `numbers`. It lasts until the next. */
  denseContribution(front: number, block: number, numbers: number): number;
}

/** Blocks stay as they were computed. */
export class DenseFronts implements FrontStrategy {
  constructor(
    private readonly products: Update,
    private readonly completed: CompletedBlocks,
  ) {}

  update(front: number, block: number, first: number, last: number): void {
    for (let source = first; source <= last; source++) {
      this.products.block(front, block, this.completed.fetchRecord(source));
    }
  }

  beforeElimination(): void {}
  afterElimination(): void {}
  finishRecord(): void {}
  finishContribution(): void {}
  finishFront(): void {}

  denseContribution(_front: number, _block: number, numbers: number): number {
    return numbers;
  }
}
