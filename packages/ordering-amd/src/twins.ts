// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { Graph } from "@multifront/core/plugin";

/** Hashes that match by chance are rare; this many bound the time that a graph built to collide can take. */
const MOST_COMPARISONS = 4;

/**
 * For each vertex, the first one with the same closed neighbourhood, such as the first unknown of the same mesh node
 * (Ashcraft, 1995). Undefined when every vertex stands alone.
 */
export function findTwins(graph: Graph): Int32Array | undefined {
  const finder = new TwinFinder(graph);
  let twins: Int32Array | undefined;
  for (let v = 0; v < graph.size; v++) {
    const twin = finder.earlierTwin(v);
    if (twin === v) continue;
    twins ??= identity(graph.size);
    twins[v] = twins[twin];
  }
  return twins;
}

function identity(size: number): Int32Array {
  const result = new Int32Array(size);
  for (let v = 0; v < size; v++) result[v] = v;
  return result;
}

class TwinFinder {
  private readonly start: Int32Array;
  private readonly neighbours: Int32Array;
  private readonly hash: Int32Array;
  /** `seenFrom[u]` is v + 1 for the closed neighbourhood of v, the vertex last compared with. */
  private readonly seenFrom: Int32Array;
  private marked = -1;

  constructor({ size, start, neighbours }: Graph) {
    this.start = start;
    this.neighbours = neighbours;
    this.hash = new Int32Array(size);
    this.seenFrom = new Int32Array(size);
  }

  /** A twin below v, or else v. Must be called in increasing order. */
  earlierTwin(v: number): number {
    const { start, neighbours, hash } = this;
    const begin = start[v];
    const end = start[v + 1];
    let sum = v;
    for (let k = begin; k < end; k++) sum = (sum + neighbours[k]) | 0;
    hash[v] = sum;
    let comparisons = 0;
    for (let k = begin; k < end; k++) {
      const u = neighbours[k];
      if (u > v || hash[u] !== sum) continue;
      if (this.areTwins(u, v)) return u;
      if (++comparisons === MOST_COMPARISONS) break;
    }
    return v;
  }

  private areTwins(u: number, v: number): boolean {
    const { start, neighbours, seenFrom } = this;
    if (start[u + 1] - start[u] !== start[v + 1] - start[v]) return false;
    const tag = u + 1;
    if (this.marked !== u) {
      this.marked = u;
      seenFrom[u] = tag;
      for (let k = start[u], end = start[u + 1]; k < end; k++) seenFrom[neighbours[k]] = tag;
    }
    for (let k = start[v], end = start[v + 1]; k < end; k++) if (seenFrom[neighbours[k]] !== tag) return false;
    return true;
  }
}
