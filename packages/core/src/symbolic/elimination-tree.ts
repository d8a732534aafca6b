// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { type Graph, NONE } from "../plugins/graph.js";

/**
 * The parent of each column of the Cholesky factor, or NONE at a root (Liu, 1986). Column k belongs to the vertex
 * `order[k]`, and `position` is the inverse of `order`. `shortcut` is workspace of the same length.
 */
export function eliminationTree(
  { size, start, neighbours }: Graph,
  order: Int32Array,
  position: Int32Array,
  shortcut: Int32Array,
): Int32Array {
  const parent = new Int32Array(size);
  for (let column = 0; column < size; column++) {
    const vertex = order[column];
    parent[column] = NONE;
    // Shortcuts lead toward the root of the forest built so far, and a root's leads to itself.
    shortcut[column] = column;
    for (let k = start[vertex], end = start[vertex + 1]; k < end; k++) {
      let node = position[neighbours[k]];
      while (node < column) {
        const next = shortcut[node];
        shortcut[node] = column;
        if (next === node) {
          parent[node] = column;
          break;
        }
        node = next;
      }
    }
  }
  return parent;
}
