// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { sendableArray } from "../base/shared-arrays.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";

/**
 * The entries of a matrix, grouped by the pivot whose front assembles them: the earlier of their row and column.
 * The arrowhead of position k has `parts` lists: its column from the diagonal down and, for an unsymmetric matrix,
 * its row to the right of the diagonal.
 */
export interface Arrowheads {
  readonly parts: 1 | 2;
  /** List `part` of position k runs from `start[k * parts + part]` to the next start. */
  readonly start: Int32Array;
  /** The entry's other variable: first as a position, then, once the fronts are built, as an index in its front. */
  readonly other: Int32Array;
  /** The index k of the value in the matrix, or ~k if the order moves a symmetric entry across the diagonal. */
  readonly source: Int32Array;
}

/** Sorts the entries of `matrix` into arrowheads. Row i goes to `rowPosition[i]`, column j to `columnPosition[j]`. */
export function buildArrowheads(matrix: CscMatrix, rowPosition: Int32Array, columnPosition: Int32Array): Arrowheads {
  const parts = matrix.symmetry === "general" ? 2 : 1;
  const lists = matrix.columnCount * parts;
  const count = matrix.start[matrix.columnCount];
  const arrowheads: Arrowheads = {
    parts,
    start: sendableArray(Int32Array, lists + 1),
    other: sendableArray(Int32Array, count),
    source: sendableArray(Int32Array, count),
  };
  const { start } = arrowheads;
  countEntries(arrowheads, matrix, rowPosition, columnPosition);
  for (let list = 0; list < lists; list++) start[list + 1] += start[list];
  placeEntries(arrowheads, matrix, rowPosition, columnPosition);
  return arrowheads;
}

function countEntries(
  { parts, start }: Arrowheads,
  { columnCount, start: columnStart, rows }: CscMatrix,
  rowPosition: Int32Array,
  columnPosition: Int32Array,
): void {
  for (let j = 0; j < columnCount; j++) {
    const column = columnPosition[j];
    for (let k = columnStart[j], end = columnStart[j + 1]; k < end; k++) {
      const row = rowPosition[rows[k]];
      start[row >= column ? column * parts : row * parts + parts - 1]++;
    }
  }
}

/** Fills each list from its end, which turns the list ends in `start` into list starts. */
function placeEntries(
  { parts, start, other, source }: Arrowheads,
  { columnCount, start: columnStart, rows }: CscMatrix,
  rowPosition: Int32Array,
  columnPosition: Int32Array,
): void {
  for (let j = columnCount - 1; j >= 0; j--) {
    const column = columnPosition[j];
    for (let k = columnStart[j + 1] - 1, first = columnStart[j]; k >= first; k--) {
      const row = rowPosition[rows[k]];
      const below = row >= column;
      const slot = --start[below ? column * parts : row * parts + parts - 1];
      other[slot] = below ? row : column;
      source[slot] = below || parts === 2 ? k : ~k;
    }
  }
}
