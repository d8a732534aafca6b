import { NONE } from "../plugins/graph.js";
import type { NodeTree } from "./node-tree.js";

/** A subtree with less than this share of one rank's work is not worth cutting at the border between two ranks. */
const LEAST_CUT = 0.02;
/** A front with this share of one rank's work may get helpers, though its subtree has one rank to itself. */
const WORTH_HELP = 0.04;
/** A front is large if it takes this share of one rank's part of the factors. No rank holds one whole. */
const LARGE_FRONT = 0.15;
/** The work that a byte of factors counts as, in flops. It exceeds the true cost, so that memory is balanced too. */
const BYTE_COST = 400;
/** A node is mapped to each rank whose unit of the line overlaps the node's interval by this much, and to its master. */
const LEAST_OVERLAP = 0.25;

/**
 * Proportional mapping (Pothen and Sun) under a memory budget (Agullo and others). The working ranks lie along a line,
 * rank r from r to r + 1, and each node divides its interval of the line among its children by their work. A subtree
 * whose interval lies in one rank is that rank's, if it has no large front. The nodes above those are *shared*: their
 * owners are chosen as the factorization runs. Children that would not fit side by side each get the whole interval,
 * and take turns.
 */
export class Mapping {
  /** The ends of each node's interval. */
  readonly low: Float64Array;
  readonly high: Float64Array;
  readonly shared: Uint8Array;
  /** The owner of a node that is not shared; the rank that chooses the owners of one that is. */
  readonly master: Int32Array;
  /** The node that has to be finished before each may start, or NONE. */
  readonly gate: Int32Array;
  /** One rank's share of all the work. */
  readonly share: number;
  private readonly largeBytes: number;
  /** Whether each subtree has a large front. */
  private readonly holdsLarge: Uint8Array;
  private readonly work: Float64Array;
  /** The most that the fronts and contribution blocks of each subtree take at once, on one rank. */
  private readonly peak: Float64Array;
  /** The bytes that each rank of a node's interval has left for fronts and contribution blocks. */
  private readonly allowance: Float64Array;

  /** The ranks from `first` up to `end` work, and each has `activeBytes` for fronts and contribution blocks. */
  constructor(
    readonly tree: NodeTree,
    readonly first: number,
    readonly end: number,
    activeBytes: number,
  ) {
    const { count, children, roots } = tree;
    [this.low, this.high, this.work, this.peak, this.allowance] = [0, 1, 2, 3, 4].map(() => new Float64Array(count));
    this.shared = new Uint8Array(count);
    this.master = new Int32Array(count);
    this.gate = new Int32Array(count).fill(NONE);
    this.largeBytes = (LARGE_FRONT * tree.factorBytes.reduce((sum, bytes) => sum + bytes, 0)) / (end - first);
    this.holdsLarge = new Uint8Array(count);
    for (let node = 0; node < count; node++) this.measure(node);
    this.share = tree.cost.reduce((sum, cost) => sum + cost, 0) / (end - first);
    this.divide(roots, first, end, activeBytes, NONE);
    for (let node = count - 1; node >= 0; node--) {
      this.place(node);
      this.divide(children[node], this.low[node], this.high[node], this.allowance[node], this.gate[node]);
    }
  }

  isLarge(node: number): boolean {
    const { tree } = this;
    return this.end - this.first > 1 && tree.divisible(node) && tree.frontBytes[node] > this.largeBytes;
  }

  /** The share of a node's interval that lies in a rank; 0 unless the node is mapped to that rank. */
  weight(node: number, rank: number): number {
    const width = this.high[node] - this.low[node];
    const overlap = Math.min(this.high[node], rank + 1) - Math.max(this.low[node], rank);
    if (overlap >= LEAST_OVERLAP) return overlap / width;
    return rank === this.master[node] ? 1 : 0;
  }

  /** The ranks that may work on a shared node, from the first up to the second: its interval, and a few beside it. */
  candidates(node: number): [number, number] {
    const margin = Math.ceil((this.high[node] - this.low[node]) / 4);
    return [
      Math.max(this.first, Math.floor(this.low[node]) - margin),
      Math.min(this.end, Math.ceil(this.high[node]) + margin),
    ];
  }

  /** By rank, the bytes of its records, and the most of everything else, if shared nodes are split evenly. */
  forecastBytes(): { readonly factors: Float64Array; readonly active: Float64Array } {
    const { tree } = this;
    const [factors, active, stacked] = [0, 1, 2].map(() => new Float64Array(this.end));
    const spread = (node: number, visit: (rank: number, part: number) => void): void => {
      if (!this.shared[node]) visit(this.master[node], 1);
      const [from, to] = this.shared[node] ? this.candidates(node) : [0, 0];
      for (let rank = from; rank < to; rank++) visit(rank, this.weight(node, rank));
    };
    for (let node = 0; node < tree.count; node++) {
      // A child's blocks are freed as its parent's are assembled.
      for (const child of tree.children[node]) {
        spread(child, (rank, part) => (stacked[rank] -= part * tree.contributionBytes[child]));
      }
      spread(node, (rank, part) => {
        active[rank] = Math.max(active[rank], stacked[rank] + part * tree.frontBytes[node]);
        stacked[rank] += part * tree.contributionBytes[node];
        factors[rank] += part * tree.factorBytes[node];
      });
    }
    return { factors, active };
  }

  private measure(node: number): void {
    const { tree, work, peak } = this;
    let stacked = 0;
    work[node] = tree.cost[node] + BYTE_COST * tree.factorBytes[node];
    this.holdsLarge[node] = +this.isLarge(node);
    for (const child of tree.children[node]) {
      this.holdsLarge[node] |= this.holdsLarge[child];
      work[node] += work[child];
      peak[node] = Math.max(peak[node], stacked + peak[child]);
      stacked += tree.contributionBytes[child];
    }
    peak[node] = Math.max(peak[node], stacked, tree.frontBytes[node]);
  }

  /** Decides whether a node is shared, and its master. */
  private place(node: number): void {
    const { tree, low, high, share } = this;
    const parent = tree.parent[node];
    if (parent !== NONE && !this.shared[parent]) {
      this.master[node] = this.master[parent];
      return;
    }
    const middle = Math.min(this.end - 1, Math.floor((low[node] + high[node]) / 2));
    const beyond = Math.max(middle - low[node], high[node] - middle - 1);
    const straddles =
      beyond > LEAST_CUT && (tree.divisible(node) || tree.children[node].length > 0 || high[node] - low[node] > 1);
    const heavy = this.end - this.first > 1 && tree.divisible(node) && tree.cost[node] >= WORTH_HELP * share;
    this.master[node] = middle;
    this.shared[node] = +(straddles || heavy) | this.holdsLarge[node];
  }

  /** Gives siblings their parts of the interval from `from` to `to`, or each all of it, in turns. */
  private divide(siblings: readonly number[], from: number, to: number, allowance: number, gate: number): void {
    const { work, peak, low, high } = this;
    const total = siblings.reduce((sum, node) => sum + work[node], 0);
    const widthOf = (node: number): number => ((to - from) * work[node]) / total;
    const inTurns = to - from > 1 && siblings.some((node) => peak[node] / Math.max(1, widthOf(node)) > allowance);
    let at = from;
    let left = allowance;
    let before = gate;
    for (const node of siblings) {
      low[node] = inTurns ? from : at;
      at += widthOf(node);
      high[node] = inTurns ? to : Math.min(to, at);
      this.allowance[node] = left;
      this.gate[node] = before;
      if (!inTurns) continue;
      left -= this.tree.contributionBytes[node] / (to - from);
      before = node;
    }
  }
}
