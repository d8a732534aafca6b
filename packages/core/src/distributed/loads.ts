import { NONE } from "../plugins/graph.js";
import type { Mapping } from "./mapping.js";

/** A rank may take this many times its even share of a front, and of the front's records, which it keeps for good. */
const MOST_EXCESS = 1.3;
const MOST_RECORD_EXCESS = 1.1;
/** What one helper from outside a node's interval may take of it. */
const MOST_FOR_OUTSIDER = 0.5;
/** What any one rank may take of a large front. */
const MOST_OF_LARGE = 0.75;
/** A rank that holds this many times the average takes a block only if no other can. */
const MOST_MEMORY_EXCESS = 1.05;

/**
 * One rank's view of the work and the memory that every rank is committed to, and the choice of owners that follows
 * from it. A choice counts from the moment it is known, so that two masters do not both pile work on an idle rank.
 */
export class Loads {
  /** The owner of each block, once its node is `known`. */
  readonly owner: Int32Array;
  readonly known: Uint8Array;
  /** By rank: the cost of all that it has been given, and what it last said it had finished. */
  readonly given: Float64Array;
  readonly finished: Float64Array;
  /** By rank: its records, and its contribution blocks that wait for a parent whose owners are still to be chosen. */
  readonly factorBytes: Float64Array;
  private readonly stackedBytes: Float64Array;
  /** By rank: its even share of the records of the nodes whose owners are still to be chosen. */
  private readonly dueBytes: Float64Array;
  private readonly recordsStay: boolean;

  /** `mostBytes` bounds the blocks in a rank's arena, which include its records if those stay there. */
  constructor(
    private readonly mapping: Mapping,
    private readonly mostBytes: number,
    { recordsStay }: { readonly recordsStay: boolean },
  ) {
    this.recordsStay = recordsStay;
    const { tree, shared, master, end } = mapping;
    this.owner = new Int32Array(tree.plan.blocks.count);
    this.known = new Uint8Array(tree.count);
    [this.given, this.finished, this.factorBytes, this.stackedBytes, this.dueBytes] = [0, 1, 2, 3, 4].map(
      () => new Float64Array(end),
    );
    for (let node = 0; node < tree.count; node++) {
      if (shared[node]) this.addDue(this.dueBytes, node, 1);
      else this.reserve(node, Int32Array.of(master[node]));
    }
  }

  /** Enters the owners of a node's blocks: one for each, or one for all. */
  reserve(node: number, owners: Int32Array): void {
    const { tree } = this.mapping;
    const first = tree.firstBlock[node];
    const end = tree.firstBlock[node + 1];
    this.known[node] = 1;
    if (this.mapping.shared[node]) this.addDue(this.dueBytes, node, -1);
    if (owners.length === 1) {
      this.owner.fill(owners[0], first, end);
      this.given[owners[0]] += tree.cost[node];
      this.factorBytes[owners[0]] += tree.factorBytes[node];
    } else {
      this.owner.set(owners, first);
      for (let block = first; block < end; block++) {
        this.given[this.owner[block]] += tree.blockCost[block];
        if (this.isRecord(node, block)) this.factorBytes[this.owner[block]] += tree.blockBytes[block];
      }
    }
    if (tree.parent[node] !== NONE && !this.known[tree.parent[node]]) this.stack(node, 1);
    for (const child of tree.children[node]) if (this.known[child]) this.stack(child, -1);
  }

  /**
   * Deals the blocks of a shared node, each to the least loaded candidate that has room. Records are kept for good,
   * so they go to the ranks that the node is mapped to. Other candidates help with its contribution block, if they are
   * about to run out of work. A large front is spread however busy they are.
   */
  choose(node: number): Int32Array {
    const { mapping, factorBytes } = this;
    const { tree } = mapping;
    const [from, to] = mapping.candidates(node);
    const ranks = Array.from({ length: to - from }, (_, k) => from + k);
    const mapped = ranks.filter((rank) => mapping.weight(node, rank) > 0);
    // A group is a single task, so all that its owner decides is how evenly the records lie.
    if (!tree.divisible(node)) return Int32Array.of(least(mapped, (rank) => factorBytes[rank]));

    const load = this.given.map((cost, rank) => cost - this.finished[rank]);
    const large = mapping.isLarge(node);
    const most = large ? MOST_OF_LARGE * tree.frontBytes[node] : Number.POSITIVE_INFINITY;
    const helpers = ranks.filter((rank) => large || mapping.weight(node, rank) > 0 || load[rank] < tree.cost[node]);
    const { held, expected } = this.memoryAt(node);
    const average = (ranks.reduce((sum, rank) => sum + expected[rank], 0) + tree.frontBytes[node]) / ranks.length;
    const taken = new Float64Array(mapping.end);
    /** What a rank can still take of the records, or of the whole front. */
    const bytesLeft = (rank: number, record: boolean): number => {
      const weight = mapping.weight(node, rank);
      const share = record
        ? MOST_RECORD_EXCESS * weight * tree.factorBytes[node]
        : (MOST_EXCESS * weight || MOST_FOR_OUTSIDER) * tree.frontBytes[node];
      return Math.min(share, most, this.mostBytes - held[rank]) - taken[rank];
    };
    const first = tree.firstBlock[node];
    return new Int32Array(tree.firstBlock[node + 1] - first).map((_, k) => {
      const bytes = tree.blockBytes[first + k];
      const mappedAreFull = mapped.every((rank) => taken[rank] + bytes > most);
      const record = !mappedAreFull && this.isRecord(node, first + k);
      const fitting = (record ? mapped : helpers).filter((rank) => bytes <= bytesLeft(rank, record));
      const belowAverage = fitting.filter((rank) => expected[rank] + taken[rank] <= MOST_MEMORY_EXCESS * average);
      let chosen: number;
      if (belowAverage.length > 0) chosen = least(belowAverage, (rank) => load[rank]);
      else if (fitting.length > 0) chosen = least(fitting, (rank) => expected[rank] + taken[rank]);
      else chosen = least(mappedAreFull ? helpers : mapped, (rank) => -bytesLeft(rank, record));
      load[chosen] += tree.blockCost[first + k];
      taken[chosen] += bytes;
      return chosen;
    });
  }

  /** By rank, the bytes that it holds now, and those that it will once the nodes on other branches have begun too. */
  private memoryAt(node: number): { readonly held: Float64Array; readonly expected: Float64Array } {
    if (!this.recordsStay) return { held: this.stackedBytes, expected: this.stackedBytes };
    const { parent } = this.mapping.tree;
    const held = this.stackedBytes.map((bytes, rank) => bytes + this.factorBytes[rank]);
    const due = this.dueBytes.slice();
    for (let above = node; above !== NONE; above = parent[above]) if (!this.known[above]) this.addDue(due, above, -1);
    return { held, expected: held.map((bytes, rank) => bytes + due[rank]) };
  }

  private addDue(due: Float64Array, node: number, sign: number): void {
    const { mapping } = this;
    const [from, to] = mapping.candidates(node);
    for (let rank = from; rank < to; rank++)
      due[rank] += sign * mapping.weight(node, rank) * mapping.tree.factorBytes[node];
  }

  private isRecord(node: number, block: number): boolean {
    const { plan, firstFront } = this.mapping.tree;
    return block < plan.blocks.firstBorder[firstFront[node]];
  }

  /** Adds a node's contribution block to its owners' stacks, or with the `sign` -1 takes it off. */
  private stack(node: number, sign: number): void {
    const { tree } = this.mapping;
    const first = tree.firstBlock[node];
    if (!tree.divisible(node)) this.stackedBytes[this.owner[first]] += sign * tree.contributionBytes[node];
    for (let block = first; tree.divisible(node) && block < tree.firstBlock[node + 1]; block++) {
      if (!this.isRecord(node, block)) this.stackedBytes[this.owner[block]] += sign * tree.blockBytes[block];
    }
  }
}

function least(ranks: readonly number[], measure: (rank: number) => number): number {
  return ranks.reduce((best, rank) => (measure(rank) < measure(best) ? rank : best));
}
