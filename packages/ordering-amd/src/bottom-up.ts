// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { MultifrontError } from "@multifront/core";
import type { OrderingProblem } from "@multifront/core/plugin";
import { denseRowLimit, type RowLimit } from "./dense-rows.js";
import { HALO, SET_ASIDE } from "./graph.js";
import { GreedyElimination, type Score } from "./greedy.js";
import { rehearse } from "./rehearsal.js";
import { restart } from "./restart.js";
import { findTwins } from "./twins.js";

const WORTH_REHEARSING = 4000;

/** An order, with the means to compare it with another of the same problem. */
export interface BottomUpOrder {
  /** `order[k]` is the vertex eliminated k-th. */
  readonly order: Int32Array;
  /** About the sum of the squared column lengths of the factor, leaving out dense rows and the columns of `last`. */
  readonly flops: number;
}

export function orderBottomUp(problem: OrderingProblem, score: Score, stage?: Uint8Array): BottomUpOrder {
  return orderInRounds(problem, new GreedyElimination(score), denseRowLimit, stage);
}

/** Each round orders the short rows, then restarts on the exact quotient graph of the long ones. */
export function orderInRounds(
  whole: OrderingProblem,
  elimination: GreedyElimination,
  rowLimit: RowLimit,
  givenStage?: Uint8Array,
): BottomUpOrder {
  const last = whole.last ?? new Int32Array(0);
  let stages = givenStage ? countStages(givenStage, whole.size) : 1;
  let stage: Uint8Array = givenStage ? givenStage.slice() : new Uint8Array(whole.size);
  for (const v of last) stage[v] = HALO;

  if (whole.size > WORTH_REHEARSING) rehearse(elimination);

  let order: Int32Array | undefined;
  let problem = whole;
  let labels: Int32Array | undefined;
  let flops = 0;
  for (let done = 0, wanted = whole.size - last.length; done < wanted; ) {
    const working = setLongRowsAside(problem, stage, rowLimit(problem));
    const part = elimination.order(problem, working, stages, findTwins(problem));
    flops += elimination.graph.flops;
    // The first round's array has room for every vertex, and serves as the result unless a second round needs it.
    order ??= part.length === wanted ? elimination.graph.order.subarray(0, whole.size) : new Int32Array(whole.size);
    order.set(labels ? relabel(part, labels) : part, done);
    done += part.length;
    if (done === wanted) break;
    const remainder = restart(problem, stage, part);
    problem = remainder.problem;
    stage = remainder.stage;
    labels = labels ? relabel(remainder.labels, labels) : remainder.labels;
    stages = 1;
  }
  order ??= new Int32Array(whole.size);
  order.set(last, whole.size - last.length);
  return { order, flops };
}

function relabel(vertices: Int32Array, labels: Int32Array): Int32Array {
  return vertices.map((v) => labels[v]);
}

function countStages(stage: Uint8Array, size: number): number {
  let highest = 0;
  for (let v = 0; v < stage.length; v++) if (stage[v] > highest) highest = stage[v];
  if (stage.length === size && highest < HALO) return highest + 1;
  throw new MultifrontError(
    "INVALID_INPUT",
    `Give ${size} stages, each below ${HALO}; there are ${stage.length}, up to ${highest}.`,
  );
}

/** Never sets aside a row under twice the mean length, so that each round takes at least half of what is left. */
function setLongRowsAside({ size, start }: OrderingProblem, stage: Uint8Array, limit: number): Uint8Array {
  let rows = 0;
  let entries = 0;
  let longest = 0;
  for (let v = 0; v < size; v++) {
    const length = start[v + 1] - start[v];
    if (length > longest) longest = length;
    if (stage[v] >= HALO) continue;
    rows++;
    entries += length;
  }
  const bound = Math.max(limit, (2 * entries) / rows);
  if (longest <= bound) return stage;
  const working = stage.slice();
  for (let v = 0; v < size; v++) if (stage[v] <= HALO && start[v + 1] - start[v] > bound) working[v] = SET_ASIDE;
  return working;
}
