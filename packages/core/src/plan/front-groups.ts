// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { NONE } from "../plugins/graph.js";
import type { Fronts } from "./fronts.js";

/** Runs of consecutive fronts: group g is the fronts `start[g]` to `start[g + 1] - 1`. */
export interface FrontGroups {
  readonly start: Int32Array;
  readonly cost: Float64Array;
}

/**
 * Cuts the tree into pieces that are each worth a task. Splitting the heaviest subtree until none costs more than
 * `grain` gives Geist and Ng's layer: each subtree below it is a piece, and so is each front above it. A piece then
 * joins the one before it, while both fit in the grain, if it is that one's sibling or parent; this keeps long chains
 * and wide stars from becoming a task for every front, and never makes a distant branch wait.
 */
export function groupFronts({ count, parent }: Fronts, cost: Float64Array, grain: number): FrontGroups {
  const subtreeCost = cost.slice();
  for (let front = 0; front < count; front++) {
    if (parent[front] !== NONE) subtreeCost[parent[front]] += subtreeCost[front];
  }
  const starts: number[] = [];
  const costs: number[] = [];
  let first = 0;
  let pieceCost = 0;
  for (let front = 0; front < count; front++) {
    pieceCost += cost[front];
    if (parent[front] !== NONE && subtreeCost[parent[front]] <= grain) continue;
    const related = first > 0 && (parent[first - 1] === front || parent[first - 1] === parent[front]);
    if (related && costs[costs.length - 1] + pieceCost <= grain) {
      costs[costs.length - 1] += pieceCost;
    } else {
      starts.push(first);
      costs.push(pieceCost);
    }
    first = front + 1;
    pieceCost = 0;
  }
  starts.push(count);
  return { start: Int32Array.from(starts), cost: Float64Array.from(costs) };
}
