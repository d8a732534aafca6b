// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { NONE, type OrderingProblem } from "../plugins/graph.js";
import { countSubtrees } from "./postorder.js";

/** An elimination tree whose columns are numbered in postorder. */
export interface PostorderedTree {
  /** The vertex of each column. */
  readonly order: Int32Array;
  /** The column of each vertex. */
  readonly position: Int32Array;
  readonly parent: Int32Array;
}

/**
 * The total weight of the rows in each column of the Cholesky factor, its own included (Gilbert, Ng and Peyton, 1994).
 *
 * The columns that hold row i form a subtree with its root at i. Put the weight of i on each leaf of that subtree, and
 * take it off the least common ancestor of each two successive leaves and off the parent of i: the sum over the
 * descendants of a column is then that weight inside the subtree, and zero outside.
 *
 * `link` and `latestLeaf` are workspace, with one entry a column.
 */
export function columnCounts(
  { size, start, neighbours, weights }: OrderingProblem,
  { order, position, parent }: PostorderedTree,
  link: Int32Array,
  latestLeaf: Int32Array,
): Int32Array {
  const counts = new Int32Array(size);
  // Until its column is finished, `link` holds the size of a subtree; afterwards, an ancestor.
  countSubtrees(parent, link);
  latestLeaf.fill(NONE);
  for (let column = 0; column < size; column++) {
    const vertex = order[column];
    const ownWeight = weights === undefined ? 1 : weights[vertex];
    const firstDescendant = column - link[column] + 1;
    let count = firstDescendant === column ? ownWeight : counts[column];
    for (let k = start[vertex], end = start[vertex + 1]; k < end; k++) {
      const row = position[neighbours[k]];
      if (row < column) continue;
      const previous = latestLeaf[row];
      // A descendant already holds this row, so the edge is not in the skeleton.
      if (previous >= firstDescendant) continue;
      const weight = weights === undefined ? 1 : weights[neighbours[k]];
      count += weight;
      if (previous !== NONE) counts[unfinishedAncestor(link, previous, column)] -= weight;
      latestLeaf[row] = column;
    }
    counts[column] = count;
    link[column] = parent[column];
    if (parent[column] !== NONE) counts[parent[column]] += count - ownWeight;
  }
  return counts;
}

/** In postorder, the lowest unfinished ancestor of `leaf` is the least one that it shares with the current column. */
function unfinishedAncestor(link: Int32Array, leaf: number, current: number): number {
  let node = leaf;
  while (node < current) {
    if (link[node] < current) link[node] = link[link[node]];
    node = link[node];
  }
  return node;
}
