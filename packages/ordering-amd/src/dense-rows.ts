// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { Graph } from "@multifront/core/plugin";

/** No row this short is worth setting aside. */
const SHORT_ROW = 16;
/** A row of length d is scanned about d times. The rows that are kept may cost this many visits for each entry. */
const VISITS_PER_ENTRY = 32;
const FREE_VISITS = 3e7;

/** Says how long a row may be before it is set aside, to be ordered after the others. */
export type RowLimit = (graph: Graph) => number;

/**
 * A row is dense beyond 10 √n entries. Where many rows fall just short of that, as in a power-law graph, the limit
 * comes down until the rest can be ordered in linear time.
 */
export function denseRowLimit({ size, start }: Graph): number {
  // The sum of the squared lengths, for the rows of each bit length.
  const visits = new Float64Array(33);
  const limit = Math.max(SHORT_ROW, Math.floor(10 * Math.sqrt(size)));
  for (let v = 0; v < size; v++) {
    const length = start[v + 1] - start[v];
    if (length <= limit) visits[32 - Math.clz32(length)] += length * length;
  }
  let allowed = FREE_VISITS + VISITS_PER_ENTRY * start[size];
  for (let bits = 1; bits <= 32; bits++) {
    allowed -= visits[bits];
    if (allowed < 0) return Math.min(limit, Math.max(2 ** (bits - 1) - 1, Math.ceil((10 * start[size]) / size)));
  }
  return limit;
}

/**
 * A row is quasi-dense when it stands far out from the distribution of row lengths, whatever the order of the matrix:
 * the detection is automatic, in the manner of Amestoy, Dollar, Reid and Scott (2007).
 */
export function quasiDenseRowLimit(graph: Graph): number {
  const { size, start } = graph;
  const dense = denseRowLimit(graph);
  // Rows that are plainly dense stay out of the statistics, where they would hide the quasi-dense ones.
  let rows = 0;
  let sum = 0;
  let squares = 0;
  for (let v = 0; v < size; v++) {
    const length = start[v + 1] - start[v];
    if (length === 0 || length > dense) continue;
    rows++;
    sum += length;
    squares += length * length;
  }
  if (rows === 0) return dense;
  const mean = sum / rows;
  const deviation = Math.sqrt(Math.max(0, squares / rows - mean * mean));
  return Math.min(dense, Math.max(SHORT_ROW, Math.ceil(10 * mean + 2 * deviation)));
}
