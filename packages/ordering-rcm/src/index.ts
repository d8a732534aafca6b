import {
  checkOptions,
  checkOrderingProblem,
  type Ordering,
  type OrderingProblem,
  portable,
} from "@multifront/core/plugin";
import { CuthillMcKee } from "./cuthill-mckee.js";

/**
 * Reverse Cuthill-McKee: a small bandwidth and profile, for band and skyline solvers. A sparse solver gets far less
 * fill from minimum degree or dissection. It takes no options.
 */
export function rcm(options: Record<string, never> = {}): Ordering {
  checkOptions(options, {}, "rcm");
  return portable({ name: "rcm", interfaceVersion: 1, order });
}

function order(problem: OrderingProblem): Int32Array {
  checkOrderingProblem(problem);
  return new CuthillMcKee(problem).reversedOrder();
}
