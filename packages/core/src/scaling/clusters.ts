import type { CscMatrix } from "../matrix/csc-matrix.js";
import { magnitude, scaled } from "./magnitude.js";
import type { Scaling } from "./scaling.js";

/**
 * The connected components of the rows and columns of a square matrix, where only scaled entries of at least `least`
 * connect. Returns a label for each row, and then for each column. Labels are below twice the order.
 */
export function findClusters(m: CscMatrix, scaling: Scaling, least: number): Int32Array {
  const { columnCount: size, start, rows, re, im } = m;
  const parent = new Int32Array(2 * size).map((_, node) => node);
  const root = (from: number): number => {
    let node = from;
    for (; parent[node] !== node; node = parent[node]) parent[node] = parent[parent[node]];
    return node;
  };
  const join = (row: number, column: number): void => {
    const [first, second] = [root(row), root(size + column)];
    parent[Math.max(first, second)] = Math.min(first, second);
  };
  for (let column = 0; column < size; column++) {
    for (let k = start[column]; k < start[column + 1]; k++) {
      const row = rows[k];
      if (scaled(magnitude(re, im, k), scaling.rows[row], scaling.columns[column]) < least) continue;
      join(row, column);
      if (m.symmetry !== "general") join(column, row);
    }
  }
  return parent.map((_, node) => root(node));
}
