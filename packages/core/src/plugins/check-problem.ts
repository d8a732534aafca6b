import { checkValue } from "../checks.js";
import { invalidInput } from "../errors.js";
import type { OrderingProblem } from "./graph.js";

/** Orderings add degrees to stamps, in 32-bit integers. */
const MOST_VARIABLES = 2 ** 29;

/**
 * Throws `INVALID_INPUT` unless the weights are positive and sum to at most 2²⁹, and `last` names distinct vertices.
 * For orderings that users also call directly: core's own problems are valid.
 */
export function checkOrderingProblem({ size, weights, last }: OrderingProblem): void {
  if (weights) {
    let total = 0;
    for (let v = 0; v < size; v++) {
      if (!(weights[v] >= 1)) checkValue(weights[v], { min: 1 }, `weights[${v}]`);
      total += weights[v];
    }
    checkValue(total, { min: 0, max: MOST_VARIABLES }, "The sum of the weights");
  }
  if (!last) return;
  const named = new Uint8Array(size);
  last.forEach((v, k) => {
    checkValue(v, { min: 0, max: size - 1 }, `last[${k}]`);
    if (named[v]++ > 0) throw invalidInput(`last[${k}] lists the vertex ${v} a second time.`);
  });
}
