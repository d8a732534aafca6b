// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { NONE } from "../plugins/graph.js";

/** Fills `sizes` with the number of nodes in each subtree of a forest whose parents follow their children. */
export function countSubtrees(parent: Int32Array, sizes: Int32Array): void {
  sizes.fill(1);
  for (let node = 0; node < parent.length; node++) {
    if (parent[node] !== NONE) sizes[parent[node]] += sizes[node];
  }
}

/**
 * The number of each node in the postorder that keeps siblings, and roots, in their order. Parents must follow their
 * children. `work` is workspace of the same length.
 */
export function postorder(parent: Int32Array, work: Int32Array): Int32Array {
  const rank = new Int32Array(parent.length);
  countSubtrees(parent, work);
  // Going down, each node takes the top of its parent's range of numbers. From then on `work` holds, instead of the
  // size of its subtree, the highest number that is left for its children.
  let leftForRoots = parent.length - 1;
  for (let node = parent.length - 1; node >= 0; node--) {
    const above = parent[node];
    if (above === NONE) {
      rank[node] = leftForRoots;
      leftForRoots -= work[node];
    } else {
      rank[node] = work[above];
      work[above] -= work[node];
    }
    work[node] = rank[node] - 1;
  }
  return rank;
}

/** Writes into `result` the same forest with each node renamed to its `rank`. */
export function renumberForest(parent: Int32Array, rank: Int32Array, result: Int32Array): Int32Array {
  for (let node = 0; node < parent.length; node++) {
    result[rank[node]] = parent[node] === NONE ? NONE : rank[parent[node]];
  }
  return result;
}
