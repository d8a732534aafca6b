// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { checkOrder } from "../plugins/check-order.js";
import { checkOrderingProblem } from "../plugins/check-problem.js";
import type { OrderingProblem } from "../plugins/graph.js";
import { factorColumns } from "./factor-columns.js";

/**
 * The exact entries of the Cholesky factor under `order`, diagonal included, and its flops: the sum of the squared
 * column counts. A vertex of weight w is a dense block of w variables.
 */
export function forecastOrder(problem: OrderingProblem, order: Int32Array): { entries: number; flops: number } {
  checkOrderingProblem(problem);
  checkOrder({ size: problem.size }, order);
  return forecastValidOrder(problem, order);
}

/** `forecastOrder` without its checks, for an ordering that compares orders of its own making. */
export function forecastValidOrder(problem: OrderingProblem, order: Int32Array): { entries: number; flops: number } {
  const { order: vertices, counts } = factorColumns(problem, order);
  const { size, weights } = problem;
  let entries = 0;
  let flops = 0;
  for (let column = 0; column < size; column++) {
    const below = counts[column] - (weights === undefined ? 1 : weights[vertices[column]]);
    for (let count = counts[column]; count > below; count--) {
      entries += count;
      flops += count * count;
    }
  }
  return { entries, flops };
}
