import { sendableArray } from "../base/shared-arrays.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import type { BlockLayout } from "../memory/block-layout.js";
import type { Blocks } from "../plan/blocks.js";
import type { FrontGroups } from "../plan/front-groups.js";
import { type Fronts, frontSize, pivotCount } from "../plan/fronts.js";
import { AUTOMATIC, buildStructure, completePlan, type Plan } from "../plan/plan.js";
import { solveCost, solveTasksOf } from "../plan/solve-tasks.js";
import { NONE } from "../plugins/graph.js";
import type { SavedArrays } from "./arrays.js";
import { demand } from "./frames.js";

/** Every choice that shapes the factors or a sum comes from the file. The rest follows from those and the pattern. */
export function restorePlan(
  arrays: SavedArrays,
  operand: CscMatrix,
  layout: BlockLayout,
  schurSize: number,
  taskFlops: number | undefined,
): Plan {
  const size = operand.columnCount;
  const order = arrays.permutation("order", size);
  const matched = arrays.has("rowOrder");
  demand(!matched || layout.kind === "lu", "its symmetric factors have a row order");
  const rowOrder = matched ? arrays.permutation("rowOrder", size) : order;
  const start = arrays.starts("fronts.start", null, size, 0);
  const count = start.length - 1;
  const tree = {
    start,
    parent: arrays.integers("fronts.parent", count, NONE, count - 1),
    size: arrays.integers("fronts.size", count, 0, size),
  };
  const structure = buildStructure(operand, tree, order, rowOrder, schurSize);
  const { fronts } = structure;
  const exact = tree.size.every((rows, front) => rows === frontSize(fronts, front));
  demand(exact, "the sizes of its fronts are not those of its matrix");
  const blocks = restoreBlocks(arrays, fronts);
  return completePlan(
    structure,
    blocks,
    solveTasksOf(fronts, restoreGroups(arrays, fronts)),
    layout.lanes === 2,
    taskFlops ?? AUTOMATIC,
  );
}

function restoreBlocks(arrays: SavedArrays, fronts: Fronts): Blocks {
  const width = arrays.integers("blocks.width", null, 0, fronts.start[fronts.count]);
  const start = arrays.starts("blocks.start", fronts.count + 1, width.length, 1);
  const firstBorder = sendableArray(Int32Array, fronts.count);
  const offset = sendableArray(Int32Array, width.length);
  for (let front = 0; front < fronts.count; front++) {
    const pivots = pivotCount(fronts, front);
    let column = 0;
    let sound = true;
    for (let block = start[front]; block < start[front + 1]; block++) {
      sound &&= width[block] > 0 || (block === start[front] && pivots === 0);
      offset[block] = column;
      column += width[block];
      if (column === pivots) firstBorder[front] = block + 1;
    }
    if (!sound || firstBorder[front] === 0 || column !== frontSize(fronts, front)) {
      demand(false, `its blocks do not cover front ${front}`);
    }
  }
  const tiled = sendableArray(Uint8Array, fronts.count);
  if (arrays.has("fronts.tiled")) tiled.set(arrays.integers("fronts.tiled", fronts.count, 0, 1));
  const widest = width.reduce((a, b) => Math.max(a, b), 0);
  return { count: width.length, start, firstBorder, offset, width, widest, tiled };
}

function restoreGroups(arrays: SavedArrays, fronts: Fronts): FrontGroups {
  const start = arrays.starts("groups.start", null, fronts.count, 1);
  const cost = new Float64Array(start.length - 1);
  for (let group = 0; group < cost.length; group++) {
    for (let front = start[group]; front < start[group + 1]; front++) {
      cost[group] += solveCost(fronts, front);
    }
  }
  return { start, cost };
}
