import { TRANSIENT } from "../memory/allocator.js";
import type { FactorThread } from "./thread.js";

/**
 * Takes the null pivots out of the columns that `front` has rejected, and returns how many they are. At a root that is
 * all of them. Elsewhere it is those whose whole row and column are negligible: nothing more will be added to these, and
 * carrying many to the root would make every front on the way as much larger. A front stays square, so in LU each null
 * column waits for some null row.
 */
export function dropNullPivots(thread: FactorThread, front: number, root: boolean): number {
  const { input, layout, records, heap } = thread;
  const { state } = input;
  const record = state.rejected[front];
  const rows = records.rows(record);
  const columns = records.columns(record);
  const [nullRows, nullColumns] = findNullLines(
    thread,
    record,
    root ? Number.POSITIVE_INFINITY : (input.nullBelow ?? 0),
  );
  const count = Math.min(nullRows.length, nullColumns.length);
  if (count === 0) return 0;

  const kept = [nullRows, nullColumns].map((lines, side) => {
    const variables = layout.variables(record, rows, side % layout.parts) >>> 2;
    const flags = side === 0 ? state.nullRows : state.nullColumns;
    for (const line of lines.slice(0, count)) flags[heap.int32[variables + line]] = 1;
    const left: number[] = [];
    for (let line = 0; line < rows; line++) if (!flags[heap.int32[variables + line]]) left.push(line);
    return left;
  });
  const smaller = count < columns ? copyLines(thread, record, columns - count, kept) : 0;
  records.releaseRejected(front);
  state.rejected[front] = smaller;
  return count;
}

/** The rows, and the columns, among a record's first `columns` in which nothing is above `tolerance`. */
function findNullLines({ layout, records, heap }: FactorThread, record: number, tolerance: number): number[][] {
  const { lanes, parts } = layout;
  const numbers = layout.numbersOf(heap);
  const rows = records.rows(record);
  const columns = records.columns(record);
  const usedRows = new Uint8Array(rows);
  const usedColumns = parts === 2 ? new Uint8Array(rows) : usedRows;
  for (let part = 0; part < parts; part++) {
    const [down, across] = part === 0 ? [usedRows, usedColumns] : [usedColumns, usedRows];
    const corner = layout.indexOf(records.diagonalEntry(record, part, 0));
    for (let j = 0; j < columns; j++) {
      for (let i = j + part; i < rows; i++) {
        const at = corner + (j * rows + i) * lanes;
        if (Math.abs(numbers[at]) > tolerance || Math.abs(numbers[at + lanes - 1]) > tolerance) down[i] = across[j] = 1;
      }
    }
  }
  const lines = Array.from({ length: columns }, (_, line) => line);
  return [usedRows, usedColumns].map((used) => lines.filter((line) => !used[line]));
}

/** A new record that holds only the rows `kept[0]` and the columns `kept[1]`. In LU an entry may thus cross the diagonal. */
function copyLines({ layout, records, heap }: FactorThread, source: number, columns: number, kept: number[][]): number {
  const { lanes, parts } = layout;
  const rows = kept[0].length;
  const target = records.allocate(rows, columns, TRANSIENT);
  const numbers = layout.numbersOf(heap);
  const stride = records.rows(source);
  const corners = [0, parts - 1].map((part) => layout.indexOf(records.diagonalEntry(source, part, 0)));
  for (let part = 0; part < parts; part++) {
    const from = layout.variables(source, stride, part) >>> 2;
    const to = layout.variables(target, rows, part) >>> 2;
    for (let i = 0; i < rows; i++) heap.int32[to + i] = heap.int32[from + kept[part][i]];
    const corner = layout.indexOf(records.diagonalEntry(target, part, 0));
    numbers.fill(0, corner, corner + rows * columns * lanes);
    for (let j = 0; j < columns; j++) {
      for (let i = j + part; i < rows; i++) {
        const row = kept[0][part === 0 ? i : j];
        const column = kept[1][part === 0 ? j : i];
        const read =
          row >= column ? corners[0] + (column * stride + row) * lanes : corners[1] + (row * stride + column) * lanes;
        for (let lane = 0; lane < lanes; lane++) numbers[corner + (j * rows + i) * lanes + lane] = numbers[read + lane];
      }
    }
  }
  return target;
}
