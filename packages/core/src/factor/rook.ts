import type { FactorThread } from "./thread.js";

/**
 * Threshold rook pivoting for LU: a pivot has to be large in its row as well as in its column. Partial pivoting bounds L
 * alone, and on shooting and periodic matrices U can still grow exponentially.
 *
 * Whether the pivot that `DenseOperations.factorUnsymmetric` would take for the column `candidate` of a record passes both
 * tests. All `done` pivots must have been applied to the record.
 */
export function passesRookTest(
  { layout, records, heap }: FactorThread,
  record: number,
  done: number,
  candidate: number,
  threshold: number,
  tiny: number,
): boolean {
  const { lanes } = layout;
  const numbers = layout.numbersOf(heap);
  const rows = records.height(record);
  const columns = records.columns(record);
  const lower = layout.indexOf(records.diagonalEntry(record, 0, 0));
  const upper = layout.indexOf(records.diagonalEntry(record, 1, 0));
  const magnitude = (row: number, column: number): number => {
    const at = row >= column ? lower + (column * rows + row) * lanes : upper + (row * rows + column) * lanes;
    return Math.abs(numbers[at]) + (lanes === 2 ? Math.abs(numbers[at + 1]) : 0);
  };
  let largest = 0;
  let best = done;
  for (let row = done; row < rows; row++) {
    const size = magnitude(row, candidate);
    if (row < columns && size > largest) best = row;
    largest = Math.max(largest, size);
  }
  const passes = (row: number): boolean =>
    magnitude(row, candidate) > tiny && magnitude(row, candidate) >= threshold * largest;
  const pivotRow = passes(candidate) ? candidate : best;
  if (!passes(pivotRow)) return false;
  const pivot = magnitude(pivotRow, candidate);
  for (let column = done; column < rows; column++) if (threshold * magnitude(pivotRow, column) > pivot) return false;
  return true;
}
