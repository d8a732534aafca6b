// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { AssemblyTree } from "../plugins/analyzer.js";
import type { OrderingProblem } from "../plugins/graph.js";
import { amalgamate } from "./amalgamation.js";
import { factorColumns } from "./factor-columns.js";
import { squareEntries } from "./front-costs.js";
import { numberFronts } from "./number-fronts.js";
import { type FrontForest, findSupernodes } from "./supernodes.js";
import { type MemoryModel, Traversal } from "./traversal.js";

/** What a tree is made for. Its `capacity` is raised to the largest front, since MinIO assumes that each fits. */
export interface TreeGoal extends MemoryModel {
  readonly symmetric: boolean;
  readonly amalgamation: boolean;
  /** Whether the factors count toward the peak. */
  readonly keepsFactors: boolean;
}

/** From an elimination order to fronts: supernodes, amalgamation, and the postorder that needs the least memory. */
export function assemblyTree(problem: OrderingProblem, given: Int32Array, goal: TreeGoal): AssemblyTree {
  const columns = factorColumns(problem, given);
  const { forest: exact, frontOf } = findSupernodes(problem, columns);
  const merged = goal.amalgamation ? amalgamate(exact, goal.symmetric) : null;
  const forest = merged?.forest ?? exact;
  const { rank, parent, size } = numberFronts(forest, traverse(forest, goal));
  if (merged !== null) renumber(merged.mergedInto, rank);
  renumber(frontOf, merged?.mergedInto ?? rank);

  // The positions are no longer needed, so their array takes the new order.
  const order = columns.position;
  const start = groupByFront(columns.order, frontOf, parent.length, order);
  if (problem.last !== undefined) order.set(problem.last, order.length - problem.last.length);
  return { order, start, parent, size };
}

function traverse({ parent, pivots, size }: FrontForest, goal: TreeGoal): Traversal {
  const front = new Float64Array(size.length);
  const contribution = new Float64Array(size.length);
  const factors = new Float64Array(size.length);
  let { capacity } = goal;
  for (let k = 0; k < size.length; k++) {
    front[k] = squareEntries(size[k], goal.symmetric);
    contribution[k] = squareEntries(size[k] - pivots[k], goal.symmetric);
    if (goal.keepsFactors) factors[k] = front[k] - contribution[k];
    capacity = Math.max(capacity, front[k]);
  }
  return new Traversal(parent, { front, contribution, factors }, { ...goal, capacity });
}

function renumber(fronts: Int32Array, newNumber: Int32Array): void {
  for (let k = 0; k < fronts.length; k++) fronts[k] = newNumber[fronts[k]];
}

/** Writes the vertices into `order` front by front, keeping their order within each. Returns where each front starts. */
function groupByFront(vertices: Int32Array, frontOf: Int32Array, count: number, order: Int32Array): Int32Array {
  const start = new Int32Array(count + 1);
  for (let column = 0; column < vertices.length; column++) start[frontOf[column]]++;
  for (let front = 0; front < count; front++) start[front + 1] += start[front];
  for (let column = vertices.length - 1; column >= 0; column--) order[--start[frontOf[column]]] = vertices[column];
  return start;
}
