import { forecastValidOrder, type Graph, NONE } from "@multifront/core/plugin";
import { allocate } from "../checks.js";
import type { Layout } from "./method.js";

/** Visits the entries of L row by row. Row i holds the paths of the elimination tree from A's entries up to i. */
function forEachEntry({ size, start, neighbours }: Graph, visit: (row: number, column: number) => void): void {
  const parent = new Int32Array(size).fill(NONE);
  const lastRow = new Int32Array(size);
  for (let row = 0; row < size; row++) {
    visit(row, row);
    lastRow[row] = row;
    for (let p = start[row]; p < start[row + 1]; p++) {
      for (let column = neighbours[p]; column < row && lastRow[column] !== row; column = parent[column]) {
        visit(row, column);
        lastRow[column] = row;
        if (parent[column] === NONE) parent[column] = row;
      }
    }
  }
}

/** Exactly the nonzeros of L, in compressed columns with ascending rows: the diagonal comes first. */
export abstract class SparseColumns implements Layout {
  readonly entries: number;
  readonly flops: number;
  protected readonly size: number;
  protected readonly start: Int32Array;
  protected readonly rows: Int32Array;

  /** The symbolic factorization. */
  constructor(graph: Graph) {
    const { size } = graph;
    const { entries, flops } = forecastValidOrder(
      graph,
      new Int32Array(size).map((_, k) => k),
    );
    const rows = allocate(Int32Array, entries);
    const start = new Int32Array(size + 1);
    forEachEntry(graph, (_, column) => {
      start[column + 1]++;
    });
    for (let column = 0; column < size; column++) start[column + 1] += start[column];
    const next = start.slice();
    forEachEntry(graph, (row, column) => {
      rows[next[column]++] = row;
    });
    this.entries = entries;
    this.flops = flops;
    this.size = size;
    this.start = start;
    this.rows = rows;
  }

  abstract eliminator(values: Float64Array): (k: number) => number;

  slot(row: number, column: number): number {
    let low = this.start[column];
    let high = this.start[column + 1] - 1;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.rows[middle] < row) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  solve(values: Float64Array, x: Float64Array): void {
    const { size, start, rows } = this;
    for (let j = 0; j < size; j++) {
      const known = x[j] / values[start[j]];
      x[j] = known;
      for (let p = start[j] + 1, end = start[j + 1]; p < end; p++) x[rows[p]] -= values[p] * known;
    }
    for (let j = size - 1; j >= 0; j--) {
      let sum = x[j];
      for (let p = start[j] + 1, end = start[j + 1]; p < end; p++) sum -= values[p] * x[rows[p]];
      x[j] = sum / values[start[j]];
    }
  }
}
