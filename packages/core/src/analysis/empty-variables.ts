// A variable with no entry in its row or its column takes no part in matching, ordering or the tree. Where most are
// so, those steps see only the others, and their results are widened to the whole matrix.

import { sendableArray } from "../base/shared-arrays.js";
import type { Compressed } from "../matrix/compressed.js";
import { lowerBound } from "../plan/fronts.js";
import type { AssemblyTree } from "../plugins/analyzer.js";
import { NONE } from "../plugins/graph.js";
import type { AnalysisSettings } from "./analyzed.js";
import type { Prepared } from "./prepare.js";

/** A smaller matrix is analysed in a moment as it is. */
const LEAST_SIZE = 2 ** 16;
/** A front of so many empty variables takes about the memory that planning one for each would. */
const EMPTY_FRONT = 8;

/** Whether a square matrix is large, and has too few entries to touch more than half of its variables. */
export function isMostlyEmpty({ columnCount, rows }: Compressed): boolean {
  return columnCount >= LEAST_SIZE && 4 * rows.length <= columnCount;
}

/** The variables that have an entry or belong to the Schur complement, ascending. */
function occupiedVariables({ columnCount, start, rows }: Compressed, schur: Int32Array | null): Int32Array {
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
  operand: Compressed,
  settings: AnalysisSettings,
  prepare: (part: Compressed, settings: AnalysisSettings) => Prepared,
): Prepared {
  const size = operand.columnCount;
  const occupied = occupiedVariables(operand, settings.schur);
  const count = occupied.length;
  const renumber = (variable: number): number => lowerBound(occupied, 0, count, variable);
  const start = new Int32Array(count + 1);
  for (let k = 0; k < count; k++) start[k + 1] = operand.start[occupied[k] + 1];
  const part = { ...operand, rowCount: count, columnCount: count, start, rows: operand.rows.map(renumber) };
  const prepared = prepare(part, { ...settings, schur: settings.schur?.map(renumber) ?? null });

  const widen = (factors: Float64Array): Float64Array => {
    const whole = sendableArray(Float64Array, size).fill(1);
    for (let k = 0; k < count; k++) whole[occupied[k]] = factors[k];
    return whole;
  };
  let { scaling } = prepared.findings;
  if (scaling) {
    const rows = widen(scaling.rows);
    scaling = { rows, columns: operand.symmetry === "general" ? widen(scaling.columns) : rows };
  }
  let { rowOfColumn } = prepared;
  if (rowOfColumn) {
    const whole = sendableArray(Int32Array, size);
    for (let v = 0; v < size; v++) whole[v] = v;
    for (let k = 0; k < count; k++) whole[occupied[k]] = occupied[rowOfColumn[k]];
    rowOfColumn = whole;
  }
  let firstEmpty = 0;
  while (occupied[firstEmpty] === firstEmpty) firstEmpty++;
  // There is a scaling exactly when the settings let the analysis look for a matching.
  const unmatchedColumn = scaling && count < size ? firstEmpty : NONE;
  const findings = { ...prepared.findings, operand, scaling, unmatchedColumn, mayBeDefinite: false };
  return { ...prepared, findings, rowOfColumn, occupied };
}

/** The tree of the whole matrix, from one over its single `occupied` variables. The empty ones come first, as roots. */
export function withEmptyFronts(tree: AssemblyTree, occupied: Int32Array, variables: number): AssemblyTree {
  const empty = variables - occupied.length;
  const added = Math.ceil(empty / EMPTY_FRONT);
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
    start[front + 1] = Math.min(empty, start[front] + EMPTY_FRONT);
    size[front] = start[front + 1] - start[front];
  }
  for (let front = 0; front < tree.parent.length; front++) {
    start[added + front + 1] = empty + tree.start[front + 1];
    if (tree.parent[front] !== NONE) parent[added + front] = added + tree.parent[front];
    size[added + front] = tree.size[front];
  }
  return { order, start, parent, size };
}
