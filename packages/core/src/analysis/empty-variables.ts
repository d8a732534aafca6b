// A variable with no entry in its row or its column takes no part in matching, ordering or the tree. Where most are
// so, those steps see only the others, and their results are widened to the whole matrix.

import { sendableArray } from "../base/shared-arrays.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { lowerBound } from "../plan/fronts.js";
import type { AssemblyTree } from "../plugins/analyzer.js";
import { NONE } from "../plugins/graph.js";
import type { Scaling } from "../scaling/scaling.js";
import type { AnalysisSettings } from "./analyzed.js";
import type { Prepared } from "./prepare.js";

/** A smaller matrix is analysed in a moment as it is. */
const LEAST_SIZE = 2 ** 16;
/** Empty variables share fronts of this size. Larger ones would store more zeros, and smaller ones a longer plan. */
const EMPTY_FRONT_SIZE = 8;

/** Whether a square matrix is large, and has too few entries to touch more than half of its variables. */
export function isMostlyEmpty({ columnCount, rows }: CscMatrix): boolean {
  return columnCount >= LEAST_SIZE && 4 * rows.length <= columnCount;
}

/** The variables that have an entry or belong to the Schur complement, ascending. */
function occupiedVariables({ columnCount, start, rows }: CscMatrix, schur: Int32Array | null): Int32Array {
  const isOccupied = new Uint8Array(columnCount);
  for (const row of rows) isOccupied[row] = 1;
  for (const variable of schur ?? []) isOccupied[variable] = 1;
  const occupied = new Int32Array(2 * rows.length + (schur?.length ?? 0));
  let count = 0;
  for (let v = 0; v < columnCount; v++) if (isOccupied[v] || start[v] < start[v + 1]) occupied[count++] = v;
  return occupied.slice(0, count);
}

/** Prepares the occupied part of a matrix. Its problem and pairs stay in the numbering of that part. */
export function prepareOccupied(
  operand: CscMatrix,
  settings: AnalysisSettings,
  prepare: (part: CscMatrix, settings: AnalysisSettings) => Prepared,
): Prepared {
  const size = operand.columnCount;
  const occupied = occupiedVariables(operand, settings.schur);
  const count = occupied.length;
  const renumber = (variable: number): number => lowerBound(occupied, 0, count, variable);
  const start = new Int32Array(count + 1);
  for (let k = 0; k < count; k++) start[k + 1] = operand.start[occupied[k] + 1];
  const part = { ...operand, rowCount: count, columnCount: count, start, rows: operand.rows.map(renumber) };
  const prepared = prepare(part, { ...settings, schur: settings.schur?.map(renumber) ?? null });

  const scaling = prepared.findings.scaling && widenScaling(prepared.findings.scaling, occupied, operand);
  const rowOfColumn = prepared.rowOfColumn && widenPermutation(prepared.rowOfColumn, occupied, size);
  let firstEmpty = 0;
  while (occupied[firstEmpty] === firstEmpty) firstEmpty++;
  // There is a scaling exactly when the settings let the analysis look for a matching.
  const unmatchedColumn = scaling && count < size ? firstEmpty : NONE;
  const findings = { ...prepared.findings, operand, scaling, unmatchedColumn, mayBeDefinite: false };
  return { ...prepared, findings, rowOfColumn, occupied };
}

/** The factor of an empty variable is 1. */
function widenScaling(scaling: Scaling, occupied: Int32Array, { columnCount, symmetry }: CscMatrix): Scaling {
  const widen = (factors: Float64Array): Float64Array => {
    const whole = sendableArray(Float64Array, columnCount).fill(1);
    for (let k = 0; k < occupied.length; k++) whole[occupied[k]] = factors[k];
    return whole;
  };
  const rows = widen(scaling.rows);
  return { rows, columns: symmetry === "general" ? widen(scaling.columns) : rows };
}

/** An empty variable keeps its own row. */
function widenPermutation(rowOfColumn: Int32Array, occupied: Int32Array, size: number): Int32Array {
  const whole = sendableArray(Int32Array, size);
  for (let v = 0; v < size; v++) whole[v] = v;
  for (let k = 0; k < occupied.length; k++) whole[occupied[k]] = occupied[rowOfColumn[k]];
  return whole;
}

/** The tree of the whole matrix, from one whose vertex k is `occupied[k]`. Empty variables come first, as roots. */
export function withEmptyFronts(tree: AssemblyTree, occupied: Int32Array, variables: number): AssemblyTree {
  const empty = variables - occupied.length;
  const added = Math.ceil(empty / EMPTY_FRONT_SIZE);
  const count = added + tree.parent.length;
  const order = new Int32Array(variables);
  for (let v = 0, next = 0; v < variables; v++) {
    if (next < occupied.length && occupied[next] === v) next++;
    else order[v - next] = v;
  }
  for (let k = 0; k < occupied.length; k++) order[empty + k] = occupied[tree.order[k]];
  const start = new Int32Array(count + 1);
  const parent = new Int32Array(count).fill(NONE);
  const size = new Int32Array(count);
  for (let front = 0; front < added; front++) {
    start[front + 1] = Math.min(empty, start[front] + EMPTY_FRONT_SIZE);
    size[front] = start[front + 1] - start[front];
  }
  for (let front = 0; front < tree.parent.length; front++) {
    start[added + front + 1] = empty + tree.start[front + 1];
    if (tree.parent[front] !== NONE) parent[added + front] = added + tree.parent[front];
    size[added + front] = tree.size[front];
  }
  return { order, start, parent, size };
}
