// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
// The order of each front's children, and when the front is allocated: Liu (1986), Guermouche and L'Excellent (2006),
// and Agullo, Guermouche and L'Excellent (2010).
import { type ChildLists, listChildren, sortDescending } from "./child-lists.js";

/** Which contribution blocks a front may overwrite as it is assembled: all, none, the last, or the largest. */
export const ASSEMBLIES = ["in-place", "classical", "last-in-place", "max-in-place"] as const;
export type Assembly = (typeof ASSEMBLIES)[number];

/** The entries of each front, of its contribution block and of its factors, which count as zero if they go to disk. */
export interface FrontSizes {
  readonly front: Float64Array;
  readonly contribution: Float64Array;
  readonly factors: Float64Array;
}

export interface MemoryModel {
  readonly assembly: Assembly;
  /**
   * What exceeds this is spilled, and the order then minimizes the volume written (MinIO) instead of the peak.
   * @fractional
   */
  readonly capacity: number;
  /**
   * A parent is allocated early only where that saves more than this, so never if it is infinite.
   * @fractional
   */
  readonly leastSaving: number;
}

/**
 * An early sum adds the contribution blocks so far into the parent, before its other children are factored. Each one
 * copies the parent, so it waits until those blocks amount to this share of it.
 */
const LEAST_EARLY_SUM = 1 / 4;

/** The best postorder of a forest under one model of memory. Parents must follow their children. */
export class Traversal {
  /** With the children of each front in the order in which they are factored. */
  readonly childLists: ChildLists;
  /** The most memory that each subtree needs in the model, up to the capacity. */
  readonly peak: Float64Array;
  /** Marks each child after which all its siblings so far are summed into their parent. */
  readonly summedAfter: Uint8Array;
  /** The entries of the factors of each subtree. */
  private readonly subtreeFactors: Float64Array;
  /** Workspace: what each child is sorted by. */
  private readonly keys: Float64Array;

  constructor(
    parent: Int32Array,
    private readonly sizes: FrontSizes,
    private readonly model: MemoryModel,
  ) {
    this.childLists = listChildren(parent);
    this.peak = new Float64Array(parent.length);
    this.summedAfter = new Uint8Array(parent.length);
    this.subtreeFactors = sizes.factors.slice();
    this.keys = new Float64Array(parent.length);
    for (let front = 0; front < parent.length; front++) this.arrange(front);
  }

  /** Orders the children of a front, whose subtrees are arranged already, and sets its peak. */
  private arrange(front: number): void {
    const { start, children } = this.childLists;
    const { assembly, capacity, leastSaving } = this.model;
    const begin = start[front];
    const end = start[front + 1];
    const size = this.sizes.front[front];
    this.peak[front] = Math.min(size, capacity);
    if (begin === end) return;
    let stacked = 0;
    for (let k = begin; k < end; k++) {
      this.subtreeFactors[front] += this.subtreeFactors[children[k]];
      stacked += this.sizes.contribution[children[k]];
    }
    let peak = this.sortBeforeParent(children, begin, end, size, assembly);
    // In place, an early parent can only pay if it is smaller than the blocks that it replaces.
    if (end - begin > 1 && stacked - (assembly === "in-place" ? size : 0) > leastSaving) {
      peak = this.allocateEarly(children.subarray(begin, end), size, peak);
    }
    // The largest block may be on disk by the time that it is needed, but the last is not.
    if (peak > capacity && assembly === "max-in-place") {
      this.sortBeforeParent(children, begin, end, size, "last-in-place");
    }
    this.peak[front] = Math.min(peak, capacity);
  }

  /** Liu's order for children that precede the allocation of a parent of this size. Returns the peak up to then. */
  private sortBeforeParent(children: Int32Array, begin: number, end: number, size: number, assembly: Assembly): number {
    const { peak, subtreeFactors, keys } = this;
    const { contribution } = this.sizes;
    const floor = assembly === "last-in-place" ? size : 0;
    for (let k = begin; k < end; k++) {
      const child = children[k];
      keys[child] = Math.max(peak[child] - subtreeFactors[child], floor) - contribution[child];
    }
    sortDescending(children, begin, end, keys);
    let held = 0;
    let highest = 0;
    let overlap = 0;
    for (let k = begin; k < end; k++) {
      const child = children[k];
      const block = contribution[child];
      highest = Math.max(highest, held + peak[child]);
      held += block + subtreeFactors[child];
      if (assembly === "in-place") overlap += block;
      else if (assembly === "last-in-place") overlap = block;
      else if (assembly === "max-in-place") overlap = Math.max(overlap, block);
    }
    return Math.max(highest, held + size - overlap);
  }

  /**
   * Flexible allocation. The children that are best left until after the parent are those whose peak is least above
   * their factors. The more go before it, the higher the peak before and the lower the peak after, so bisection finds
   * where the two cross. Reorders `siblings` only if that beats `terminalPeak`. Returns the peak.
   */
  private allocateEarly(siblings: Int32Array, size: number, terminalPeak: number): number {
    const { peak, subtreeFactors, keys } = this;
    const { assembly, capacity, leastSaving } = this.model;
    const ranked = siblings.slice();
    for (const child of siblings) keys[child] = peak[child] - subtreeFactors[child];
    sortDescending(ranked, 0, ranked.length, keys);
    let best = Math.min(terminalPeak - leastSaving, capacity);
    let bestCount = 0;
    for (let low = 1, high = ranked.length - 1; low <= high; ) {
      const count = (low + high) >>> 1;
      const before = this.sortBeforeParent(ranked.slice(0, count), 0, count, size, assembly);
      let after = 0;
      for (let k = 0, held = size; k < ranked.length; held += subtreeFactors[ranked[k++]]) {
        if (k >= count) after = Math.max(after, held + peak[ranked[k]]);
      }
      if (Math.max(before, after) < best) [best, bestCount] = [Math.max(before, after), count];
      if (before < after) low = count + 1;
      else high = count - 1;
    }
    if (bestCount === 0) return terminalPeak;
    siblings.set(ranked);
    this.sortBeforeParent(siblings, 0, bestCount, size, assembly);
    this.markEarlySums(siblings, bestCount, size, best);
    return best;
  }

  /** Marks a sum after the first `count` children, and later ones wherever the next child would exceed `limit`. */
  private markEarlySums(siblings: Int32Array, count: number, size: number, limit: number): void {
    const least = Math.max(LEAST_EARLY_SUM * size, this.model.leastSaving);
    let held = size;
    let waiting = 0;
    for (let k = 0; k < siblings.length - 1; k++) {
      held += this.subtreeFactors[siblings[k]];
      waiting += this.sizes.contribution[siblings[k]];
      const due = k + 1 === count || (k >= count && held + waiting + this.peak[siblings[k + 1]] > limit);
      // The sum of one block is that block.
      if (!due || k === 0 || waiting < least) continue;
      this.summedAfter[siblings[k]] = 1;
      waiting = 0;
    }
  }
}
