import { graphReader, type OrderingProblem } from "@multifront/core/plugin";
import { type BottomUpOrder, orderBottomUp as original } from "./bottom-up.js";
import { orderBottomUp as compiled } from "./generated/compiled.js";
import type { Score } from "./greedy.js";

/** Fewer vertices and ends of edges are ordered sooner than WebAssembly starts. */
const LEAST_WORK = 1000;

const checked = /* @__PURE__ */ graphReader((problem, score: Score, stage: Uint8Array | undefined) =>
  (problem.size + problem.start[problem.size] >= LEAST_WORK ? compiled : original)(problem, score, stage),
);

/**
 * Orders a whole problem greedily, with dense rows set aside and `last` at the end.
 * @param stage For each vertex a number up to 252: lower stages are eliminated first. One stage when absent.
 */
export function orderBottomUp(problem: OrderingProblem, score: Score, stage?: Uint8Array): BottomUpOrder {
  return checked(problem, score, stage);
}
