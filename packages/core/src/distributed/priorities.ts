import { FACTOR, UPDATE } from "../plan/factor-tasks.js";
import { NONE } from "../plugins/graph.js";
import type { Mapping } from "./mapping.js";

/** The order in which a rank takes its ready tasks: least first. */
export class Priorities {
  /** For a node that is not shared, its subtree's turn, from 1. Subtrees that keep most work waiting go first. */
  private readonly turn: Int32Array;

  constructor(private readonly mapping: Mapping) {
    const { tree, shared, master } = mapping;
    const above = new Float64Array(tree.count);
    const tops: number[] = [];
    for (let node = tree.count - 1; node >= 0; node--) {
      const parent = tree.parent[node];
      if (parent !== NONE && !shared[parent]) continue;
      if (!shared[node]) tops.push(node);
      // Only an ancestor that lies mostly with other ranks keeps anyone else waiting.
      if (parent !== NONE) above[node] = above[parent] + (master[parent] === master[node] ? 0 : tree.cost[parent]);
    }
    this.turn = new Int32Array(tree.count);
    for (const [turn, top] of tops.sort((a, b) => above[b] - above[a] || a - b).entries()) this.turn[top] = turn + 1;
    for (let node = tree.count - 1; node >= 0; node--) {
      if (!shared[node]) this.turn[node] ||= this.turn[tree.parent[node]];
    }
  }

  /**
   * Shared nodes go first, since other ranks wait for them. There a rank looks ahead: it finishes its next pivot block
   * before it applies one source after another to the rest. Its own subtrees it runs in the order of one process.
   * `previous` is the rank's block before `block` in this node, or NONE.
   */
  of(node: number, [kind, front, block, source]: Int32Array, previous: number): number {
    const { tree, shared } = this.mapping;
    if (!shared[node]) return tree.count + this.turn[node];
    const first = tree.firstBlock[node];
    const pivots = block < tree.plan.blocks.firstBorder[front];
    if (kind === FACTOR || (pivots && (kind === UPDATE ? source >= previous : previous === NONE))) return node;
    return node + (kind === UPDATE ? source - first + 2 : 1) / (tree.firstBlock[node + 1] - first + 2);
  }
}
