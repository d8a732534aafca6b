// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { sendableArray } from "../base/shared-arrays.js";
import { type Graph, NONE, type OrderingProblem } from "../plugins/graph.js";

/**
 * Makes one vertex of weight 2 out of each pair, so that any ordering keeps the two together (Duff and Pralet, 2005).
 * `partner[v]` is the partner of v, or NONE. `first[w]` is the lower original vertex of the new vertex w.
 */
export function mergePairs(graph: Graph, partner: Int32Array): { problem: OrderingProblem; first: Int32Array } {
  const merged = new Int32Array(graph.size);
  let size = 0;
  for (let v = 0; v < graph.size; v++) merged[v] = partner[v] !== NONE && partner[v] < v ? merged[partner[v]] : size++;
  const first = new Int32Array(size);
  const weights = sendableArray(Int32Array, size);
  for (let v = graph.size - 1; v >= 0; v--) {
    first[merged[v]] = v;
    weights[merged[v]]++;
  }

  const start = sendableArray(Int32Array, size + 1);
  // Room for every old edge saves a counting pass. What stays unused is never touched, and so costs no memory.
  const neighbours = sendableArray(Int32Array, graph.start[graph.size]);
  const listedBy = new Int32Array(size).fill(NONE);
  for (let w = 0; w < size; w++) {
    const v = first[w];
    listedBy[w] = w;
    const end = appendNeighbours(graph, v, merged, listedBy, neighbours, start[w]);
    start[w + 1] = partner[v] === NONE ? end : appendNeighbours(graph, partner[v], merged, listedBy, neighbours, end);
  }
  return { problem: { size, start, neighbours: neighbours.subarray(0, start[size]), weights }, first };
}

/** Adds to the list of `merged[v]`, which ends at `end`, the neighbours of v that it lacks. Returns its new end. */
function appendNeighbours(
  { start, neighbours }: Graph,
  v: number,
  merged: Int32Array,
  listedBy: Int32Array,
  list: Int32Array,
  end: number,
): number {
  const owner = merged[v];
  let next = end;
  for (let k = start[v], stop = start[v + 1]; k < stop; k++) {
    const other = merged[neighbours[k]];
    if (listedBy[other] === owner) continue;
    listedBy[other] = owner;
    list[next++] = other;
  }
  return next;
}
