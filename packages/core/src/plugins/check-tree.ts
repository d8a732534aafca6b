import { invalidInput } from "../base/errors.js";
import { isArrayLike } from "../base/values.js";
import type { AssemblyTree } from "./analyzer.js";
import { orderFault } from "./check-order.js";
import { NONE, type OrderingProblem } from "./graph.js";

/** The first of a tree's arrays that is not there. */
export function missingArray(tree: AssemblyTree): string | undefined {
  return (["order", "start", "parent", "size"] as const).find((field) => !isArrayLike(tree?.[field]));
}

/** Throws `INVALID_INPUT` unless the fronts of `tree` share out the vertices of a valid problem, parents last. */
export function checkAssemblyTree(problem: OrderingProblem, tree: AssemblyTree): void {
  const invalid = (reason: string): Error => invalidInput(`The assembly tree is invalid: ${reason}.`);
  const missing = missingArray(tree);
  if (missing) throw invalid(`it has no array "${missing}"`);
  const { order, start, parent, size } = tree;
  const fault = orderFault(order, problem);
  if (fault) throw invalid(`as for its order, ${fault}`);
  const count = parent.length;
  if (start.length !== count + 1 || start[0] !== 0 || start[count] !== problem.size) {
    throw invalid(`start needs ${count + 1} entries, from 0 to ${problem.size}`);
  }
  for (let front = 0; front < count; front++) {
    const pivots = start[front + 1] - start[front];
    if (!(Number.isInteger(pivots) && pivots >= 0))
      throw invalid(`start[${front + 1}] must not precede start[${front}]`);
    if (!(size[front] >= pivots)) throw invalid(`front ${front} is smaller than its ${pivots} pivots`);
    const above = parent[front];
    if (above !== NONE && !(Number.isInteger(above) && above > front && above < count)) {
      throw invalid(`the parent of front ${front} must be a later front, or ${NONE}`);
    }
  }
}
