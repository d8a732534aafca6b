export type { BottomUpOrder } from "./bottom-up.js";
export { checkGraph } from "./check-graph.js";
export { denseRowLimit } from "./dense-rows.js";
export type { Score } from "./greedy.js";
export { HaloMinimumDegree } from "./halo.js";
export { orderBottomUp } from "./order-bottom-up.js";
export { findTwins } from "./twins.js";
