import type { RanksInfo } from "../factor/ranks.js";
import { NONE } from "../plugins/graph.js";
import type { NodeTree } from "./node-tree.js";
import type { Team } from "./team.js";

/** Consecutive pivot blocks of one node that one rank owns: the unit of a distributed sweep. */
export interface Stretch {
  readonly node: number;
  readonly owner: number;
  /** Its blocks are the pivot blocks from `first` up to `end`. */
  readonly first: number;
  readonly end: number;
  /** The stretches before it in a forward sweep, and the one after it, or NONE. */
  readonly below: readonly number[];
  above: number;
}

const registry = new WeakMap<RanksInfo, SpreadFactors>();
const counts = new WeakMap<Team, number>();

/** Where the records of one factorization are. */
export class SpreadFactors {
  readonly stretches: Stretch[] = [];
  /** The same on all ranks, and different for each of their factorizations. */
  readonly serial: number;
  private readonly borders = new Map<number, Int32Array>();

  private constructor(
    readonly team: Team,
    readonly tree: NodeTree,
    owner: Int32Array,
    /** The runs of positions whose entries of a distributed solution are this rank's. */
    readonly unknowns: Int32Array,
  ) {
    this.serial = (counts.get(team) ?? 0) + 1;
    counts.set(team, this.serial);
    const { stretches } = this;
    const lastOf = new Int32Array(tree.count);
    for (let node = 0; node < tree.count; node++) {
      const limit = tree.plan.blocks.firstBorder[tree.firstFront[node + 1] - 1];
      let below = tree.children[node].map((child) => lastOf[child]);
      for (let first = tree.firstBlock[node], end = first; first < limit; first = end) {
        while (end < limit && owner[end] === owner[first]) end++;
        for (const stretch of below) stretches[stretch].above = stretches.length;
        lastOf[node] = stretches.push({ node, owner: owner[first], first, end, below, above: NONE }) - 1;
        below = [lastOf[node]];
      }
    }
  }

  static register(ranks: RanksInfo, team: Team, tree: NodeTree, owner: Int32Array, unknowns: Int32Array): void {
    registry.set(ranks, new SpreadFactors(team, tree, owner, unknowns));
  }

  static of(ranks: RanksInfo | undefined): SpreadFactors | undefined {
    return ranks && registry.get(ranks);
  }

  /** The positions of a node's own variables: from the first up to the second. */
  range(node: number): [number, number] {
    const { plan, firstFront } = this.tree;
    return [plan.fronts.start[firstFront[node]], plan.fronts.start[firstFront[node + 1]]];
  }

  /** The variables of later nodes that a node's fronts hold. */
  border(node: number): Int32Array {
    let variables = this.borders.get(node);
    if (!variables) {
      const { border, borderStart } = this.tree.plan.fronts;
      const lists = this.tree.exits(node).map((front) => border.subarray(borderStart[front], borderStart[front + 1]));
      variables = lists.length === 1 ? lists[0] : union(lists);
      this.borders.set(node, variables);
    }
    return variables;
  }
}

function union(lists: readonly Int32Array[]): Int32Array {
  const all = new Int32Array(lists.reduce((sum, { length }) => sum + length, 0));
  let count = 0;
  for (const list of lists) {
    all.set(list, count);
    count += list.length;
  }
  all.sort();
  count = 0;
  for (let k = 0; k < all.length; k++) if (k === 0 || all[k] !== all[count - 1]) all[count++] = all[k];
  return all.subarray(0, count);
}
