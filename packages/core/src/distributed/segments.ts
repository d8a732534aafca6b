import { NONE } from "../plugins/graph.js";
import type { NodeTree } from "./node-tree.js";

/** Consecutive pivot blocks of one node that one rank owns: the unit of a distributed sweep. */
export interface Segment {
  readonly node: number;
  readonly owner: number;
  /** Its blocks are the pivot blocks from `first` up to `end`. */
  readonly first: number;
  readonly end: number;
  /** The segments before it in a forward sweep, and the one after it, or NONE. */
  readonly below: readonly number[];
  above: number;
}

/** The pivot blocks of one factorization, as a tree of segments. */
export class SegmentTree {
  /** In postorder. */
  readonly segments: Segment[] = [];
  private readonly borders = new Map<number, Int32Array>();

  /** `owner` has the rank of each block. */
  constructor(
    readonly tree: NodeTree,
    owner: Int32Array,
  ) {
    const { segments } = this;
    const lastOf = new Int32Array(tree.count);
    for (let node = 0; node < tree.count; node++) {
      const limit = tree.plan.blocks.firstBorder[tree.firstFront[node + 1] - 1];
      let below = tree.children[node].map((child) => lastOf[child]);
      for (let first = tree.firstBlock[node], end = first; first < limit; first = end) {
        while (end < limit && owner[end] === owner[first]) end++;
        for (const segment of below) segments[segment].above = segments.length;
        lastOf[node] = segments.push({ node, owner: owner[first], first, end, below, above: NONE }) - 1;
        below = [lastOf[node]];
      }
    }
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
