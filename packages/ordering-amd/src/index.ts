import { checkOptions, graphReader, type Ordering, portable } from "@multifront/core/plugin";
import { orderInRounds } from "./bottom-up.js";
import { denseRowLimit, quasiDenseRowLimit, type RowLimit } from "./dense-rows.js";
import { GreedyElimination } from "./greedy.js";
import { MultipleElimination } from "./multiple.js";
import { orderBottomUp } from "./order-bottom-up.js";

function minimumDegree(
  name: string,
  start: () => GreedyElimination,
  rowLimit: RowLimit,
  options?: MmdOptions,
): Ordering {
  const order = graphReader((problem) => orderInRounds(problem, start(), rowLimit).order);
  return portable({ name, interfaceVersion: 1, order }, options);
}

/** Approximate minimum degree (Amestoy, Davis and Duff, 1996). It takes no options. */
export function amd(options: Record<string, never> = {}): Ordering {
  checkOptions(options, {}, "amd");
  const order = graphReader((problem) => orderBottomUp(problem, "degree").order);
  return portable({ name: "amd", interfaceVersion: 1, order });
}

/**
 * Approximate minimum degree that also sets aside quasi-dense rows, which it detects from the distribution of row
 * lengths. Faster than `amd` where some rows are much longer than the rest. It takes no options.
 */
export function qamd(options: Record<string, never> = {}): Ordering {
  checkOptions(options, {}, "qamd");
  return minimumDegree("qamd", () => new GreedyElimination("degree"), quasiDenseRowLimit);
}

export interface MmdOptions {
  /** How far above the least degree a variable may be and still be eliminated in the same pass. Default 0. */
  readonly delta?: number;
}

/** Multiple minimum degree, on true external degrees (Liu, 1985). */
export function mmd(options: MmdOptions = {}): Ordering {
  checkOptions(options, { delta: { min: 0, max: 2 ** 31 - 1, integer: true } }, "mmd");
  const { delta = 0 } = options;
  return minimumDegree("mmd", () => new MultipleElimination(delta), denseRowLimit, { delta });
}
