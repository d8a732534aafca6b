import { MultifrontError } from "@multifront/core";
import type { Graph } from "@multifront/core/plugin";

function hashOfEdge(low: number, high: number): number {
  const mixed = Math.imul(low + 1, 0x2c1b3c6d) ^ high;
  return Math.imul(mixed ^ (mixed >>> 15), 0x297a2d39);
}

/**
 * Throws `INVALID_INPUT` unless every edge joins two vertices and is listed once from each end. It takes one pass, in
 * which the hashes of an edge's two listings cancel.
 */
export function checkGraph({ size, start, neighbours }: Graph): void {
  if (!(size >= 0 && size % 1 === 0 && start.length > size && start[0] === 0)) {
    throw invalid(`its size is ${size}, so start needs ${size + 1} entries, beginning with 0`);
  }
  const lister = new Int32Array(size).fill(-1);
  let unpaired = 0;
  for (let v = 0; v < size; v++) {
    const end = start[v + 1];
    if (end < start[v] || end > neighbours.length) {
      throw invalid(`start[${v + 1}] must lie between start[${v}] and the length of neighbours`);
    }
    lister[v] = v;
    for (let k = start[v]; k < end; k++) {
      const u = neighbours[k];
      if (!(u >= 0 && u < size) || lister[u] === v) {
        throw invalid(`vertex ${v} lists ${u}, but neighbours must be distinct other vertices, from 0 to ${size - 1}`);
      }
      lister[u] = v;
      unpaired = (v < u ? unpaired + hashOfEdge(v, u) : unpaired - hashOfEdge(u, v)) | 0;
    }
  }
  if (unpaired !== 0) throw invalid("some edge is listed from one end only; list each from both");
}

function invalid(reason: string): MultifrontError {
  return new MultifrontError("INVALID_INPUT", `The graph is invalid: ${reason}.`);
}
