export type { BottomUpOrder } from "./bottom-up.js";
export { checkOptions, checkProblem } from "./checks.js";
export { orderBottomUp } from "./compiled.js";
export { denseRowLimit } from "./dense-rows.js";
export type { Score } from "./greedy.js";
export { HaloMinimumDegree } from "./halo.js";
export { findTwins } from "./twins.js";
