// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { OrderingProblem } from "../plugins/graph.js";
import { columnCounts } from "./column-counts.js";
import { eliminationTree } from "./elimination-tree.js";
import { postorder, renumberForest } from "./postorder.js";

/** The columns of a Cholesky factor, one a vertex, in a postorder of their elimination tree. */
export interface FactorColumns {
  /** The vertex of each column. */
  readonly order: Int32Array;
  /** The column of each vertex. */
  readonly position: Int32Array;
  readonly parent: Int32Array;
  /** The total weight of the rows of each column, its own included. */
  readonly counts: Int32Array;
  /** Two arrays of the same length that are no longer needed, and cheaper to reuse than fresh memory. */
  readonly spare: readonly [Int32Array, Int32Array];
}

/** The shape of the factor that eliminating in the order `given` produces. */
export function factorColumns(problem: OrderingProblem, given: Int32Array): FactorColumns {
  const position = new Int32Array(problem.size);
  const work = new Int32Array(problem.size);
  invert(given, position);
  const givenParent = eliminationTree(problem, given, position, work);
  const rank = postorder(givenParent, work);
  const parent = renumberForest(givenParent, rank, work);
  const order = scatter(given, rank);
  invert(order, position);
  const counts = columnCounts(problem, { order, position, parent }, givenParent, rank);
  return { order, position, parent, counts, spare: [givenParent, rank] };
}

function invert(order: Int32Array, position: Int32Array): void {
  for (let k = 0; k < order.length; k++) position[order[k]] = k;
}

function scatter(values: Int32Array, places: Int32Array): Int32Array {
  const result = new Int32Array(values.length);
  for (let k = 0; k < values.length; k++) result[places[k]] = values[k];
  return result;
}
