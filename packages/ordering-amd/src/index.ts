import { checkOptions, type Ordering, type OrderingProblem, portable } from "@multifront/core/plugin";
import { orderBottomUp, orderInRounds } from "./bottom-up.js";
import { denseRowLimit, quasiDenseRowLimit } from "./dense-rows.js";
import { GreedyElimination } from "./greedy.js";
import { MultipleElimination } from "./multiple.js";

/** Approximate minimum degree (Amestoy, Davis and Duff, 1996). It takes no options. */
export function amd(options: Record<string, never> = {}): Ordering {
  checkOptions(options, {}, "amd");
  const order = (problem: OrderingProblem) => orderBottomUp(problem, "degree").order;
  return portable({ name: "amd", interfaceVersion: 1, order });
}

/**
 * Approximate minimum degree that also sets aside quasi-dense rows, which it detects from the distribution of row
 * lengths. Faster than `amd` where some rows are much longer than the rest. It takes no options.
 */
export function qamd(options: Record<string, never> = {}): Ordering {
  checkOptions(options, {}, "qamd");
  const order = (problem: OrderingProblem) =>
    orderInRounds(problem, new GreedyElimination("degree"), quasiDenseRowLimit).order;
  return portable({ name: "qamd", interfaceVersion: 1, order });
}

export interface MmdOptions {
  /** How far above the least degree a variable may be and still be eliminated in the same pass. Default 0. */
  readonly delta?: number;
}

/** Multiple minimum degree, on true external degrees (Liu, 1985). */
export function mmd(options: MmdOptions = {}): Ordering {
  checkOptions(options, { delta: { min: 0, max: 2 ** 31 - 1, integer: true } }, "mmd");
  const { delta = 0 } = options;
  const order = (problem: OrderingProblem) =>
    orderInRounds(problem, new MultipleElimination(delta), denseRowLimit).order;
  return portable({ name: "mmd", interfaceVersion: 1, order }, { delta });
}
