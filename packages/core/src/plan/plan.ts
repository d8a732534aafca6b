// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { sendableArray } from "../base/shared-arrays.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import type { AssemblyTree } from "../plugins/analyzer.js";
import type { Clustering } from "../plugins/compression.js";
import { type Arrowheads, buildArrowheads } from "./arrowheads.js";
import { type Blocks, buildBlocks } from "./blocks.js";
import { buildFactorTasks, type FactorTasks } from "./factor-tasks.js";
import { type Forecast, forecastFactorization } from "./forecast.js";
import { buildFronts, type Fronts } from "./fronts.js";
import { buildSolveTasks, type SolveTasks } from "./solve-tasks.js";

/** Everything about a factorization that follows from the pattern. Plain data, never changed, shared by all threads. */
export interface Plan {
  readonly size: number;
  /** How many of the last positions are Schur variables. */
  readonly schurSize: number;
  /** `order[k]` is the column, that is the unknown, at position k. */
  readonly order: Int32Array;
  /** The row at position k. It differs from `order` only after an unsymmetric matching. */
  readonly rowOrder: Int32Array;
  readonly arrowheads: Arrowheads;
  readonly fronts: Fronts;
  readonly blocks: Blocks;
  readonly factorTasks: FactorTasks;
  readonly solveTasks: SolveTasks;
  readonly forecast: Forecast;
}

/** Overrides of how work is cut up. The defaults suit speed; tests use tiny values to reach every path. */
export interface Granularity {
  /** The most columns in a block. */
  readonly blockSize?: number;
  /**
   * The most forecast flops for which fronts are grouped into one task.
   * @fractional
   */
  readonly taskFlops?: number;
}

/** Stands for a granularity that is not overridden. */
export const AUTOMATIC = -1;

/**
 * Any pairs that the ordering merged must already be split in `tree`. `rowOfColumn` is the row that a matching puts on
 * the diagonal of each column.
 */
export function buildPlan(
  matrix: CscMatrix,
  tree: AssemblyTree,
  rowOfColumn: Int32Array | null,
  { blockSize, taskFlops }: Required<Granularity>,
  isComplex: boolean,
  schurSize = 0,
  clustering?: Pick<Clustering, "widths">,
): Plan {
  const order = sendableArray(Int32Array, matrix.columnCount);
  order.set(tree.order);
  const structure = buildStructure(matrix, tree, order, rowOfColumn ? compose(rowOfColumn, order) : order, schurSize);
  const { fronts } = structure;
  const blocks = buildBlocks(fronts, blockSize, clustering);
  return completePlan(structure, blocks, buildSolveTasks(fronts, taskFlops), isComplex, taskFlops);
}

/** The part of a plan that does not depend on how work is cut up. */
type Structure = Omit<Plan, "blocks" | "factorTasks" | "solveTasks" | "forecast">;

/** Unless a matching has moved rows, pass `order` itself as `rowOrder`: the two are compared by identity. */
export function buildStructure(
  matrix: CscMatrix,
  tree: Omit<AssemblyTree, "order">,
  order: Int32Array,
  rowOrder: Int32Array,
  schurSize: number,
): Structure {
  const position = invert(order);
  const arrowheads = buildArrowheads(matrix, rowOrder === order ? position : invert(rowOrder), position);
  const fronts = buildFronts(tree, arrowheads, schurSize);
  return { size: matrix.columnCount, schurSize, order, rowOrder, arrowheads, fronts };
}

/** Adds the tasks of the factorization and the forecast, which a factor file does not hold. */
export function completePlan(
  structure: Structure,
  blocks: Blocks,
  solveTasks: SolveTasks,
  isComplex: boolean,
  taskFlops: number,
): Plan {
  const { fronts, arrowheads } = structure;
  const factorTasks = buildFactorTasks(fronts, blocks, arrowheads.parts, isComplex ? 4 : 1, taskFlops);
  return { ...structure, blocks, factorTasks, solveTasks, forecast: forecastFactorization(fronts, arrowheads.parts) };
}

export function invert(permutation: Int32Array): Int32Array {
  const inverse = new Int32Array(permutation.length);
  for (let k = 0; k < permutation.length; k++) inverse[permutation[k]] = k;
  return inverse;
}

function compose(outer: Int32Array, inner: Int32Array): Int32Array {
  const result = sendableArray(Int32Array, inner.length);
  for (let k = 0; k < inner.length; k++) result[k] = outer[inner[k]];
  return result;
}
