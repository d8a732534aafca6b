import { checkOptions, graphReader, type Ordering, portable } from "@multifront/core/plugin";
import { CuthillMcKee } from "./cuthill-mckee.js";

/**
 * Reverse Cuthill-McKee: a small bandwidth and profile, for band and skyline solvers. A sparse solver gets far less
 * fill from minimum degree or dissection. It takes no options.
 */
export function rcm(options: Record<string, never> = {}): Ordering {
  checkOptions(options, {}, "rcm");
  const order = graphReader((problem) => new CuthillMcKee(problem).reversedOrder());
  return portable({ name: "rcm", interfaceVersion: 1, order });
}
