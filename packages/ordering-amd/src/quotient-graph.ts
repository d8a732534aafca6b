export { type BottomUpOrder, orderBottomUp } from "./bottom-up.js";
export { denseRowLimit } from "./dense-rows.js";
export type { Score } from "./greedy.js";
export { HaloMinimumDegree } from "./halo.js";
export { findTwins } from "./twins.js";
