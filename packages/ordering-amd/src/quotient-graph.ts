import { checkGraph, type Graph } from "@multifront/core/plugin";
import { denseRowLimit as limitOfValid } from "./dense-rows.js";
import { findTwins as twinsOfValid } from "./twins.js";

export { checkGraph } from "@multifront/core/plugin";
export type { BottomUpOrder } from "./bottom-up.js";
export type { Score } from "./greedy.js";
export { HaloMinimumDegree } from "./halo.js";
export { orderBottomUp } from "./order-bottom-up.js";

/** The length beyond which `amd` sets a row aside: 10 √n, or less where many rows fall just short of that. */
export function denseRowLimit(graph: Graph): number {
  checkGraph(graph);
  return limitOfValid(graph);
}

/** For each vertex, the first one with the same closed neighbourhood. Undefined when every vertex stands alone. */
export function findTwins(graph: Graph): Int32Array | undefined {
  checkGraph(graph);
  return twinsOfValid(graph);
}
