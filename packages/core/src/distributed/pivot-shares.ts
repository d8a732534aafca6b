import type { Pivots } from "../factor/pivots.js";
import { NONE } from "../plugins/graph.js";
import { viewAs } from "./bytes.js";

// A rank's pivots as they travel: runs of positions, the real numbers of each pivot in those, and then a position and
// its row for each pivot off the diagonal.

/** The start and the end of each run of positions that have a pivot, or of those that lack one. */
export function runsOf({ rows }: Pivots, which: "present" | "missing"): Int32Array {
  const missing = which === "missing";
  const borders: number[] = [];
  let inside = false;
  for (let position = 0; position < rows.length; position++) {
    if (((rows[position] === NONE) === missing) === inside) continue;
    inside = !inside;
    borders.push(position);
  }
  if (inside) borders.push(rows.length);
  return Int32Array.from(borders);
}

function lengthOf(runs: Int32Array): number {
  let length = 0;
  for (let run = 0; run < runs.length; run += 2) length += runs[run + 1] - runs[run];
  return length;
}

export function positionsOf(runs: Int32Array): Int32Array {
  const positions = new Int32Array(lengthOf(runs));
  for (let run = 0, at = 0; run < runs.length; run += 2) {
    for (let position = runs[run]; position < runs[run + 1]; position++) positions[at++] = position;
  }
  return positions;
}

/** A pivot has `lanes` real numbers. */
export function shareOf({ values, rows }: Pivots, runs: Int32Array, lanes: number): ArrayBufferView[] {
  const numbers = new Float64Array(lanes * lengthOf(runs));
  const swaps: number[] = [];
  for (let run = 0, at = 0; run < runs.length; run += 2) {
    for (let position = runs[run]; position < runs[run + 1]; position++) {
      numbers[at++] = values[2 * position];
      if (lanes === 2) numbers[at++] = values[2 * position + 1];
      if (rows[position] !== position) swaps.push(position, rows[position]);
    }
  }
  return [runs, numbers, Int32Array.from(swaps)];
}

export function enterShare({ values, rows }: Pivots, share: readonly Uint8Array[], lanes: number): void {
  const runs = viewAs(Int32Array, share[0]);
  const numbers = viewAs(Float64Array, share[1]);
  const swaps = viewAs(Int32Array, share[2]);
  for (let run = 0, at = 0; run < runs.length; run += 2) {
    for (let position = runs[run]; position < runs[run + 1]; position++) {
      values[2 * position] = numbers[at++];
      if (lanes === 2) values[2 * position + 1] = numbers[at++];
      rows[position] = position;
    }
  }
  for (let k = 0; k < swaps.length; k += 2) rows[swaps[k]] = swaps[k + 1];
}
