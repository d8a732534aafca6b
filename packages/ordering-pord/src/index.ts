import { checkOptions, graphReader, type Ordering, portable } from "@multifront/core/plugin";
import { multisection } from "./multisection.js";

export interface PordOptions {
  /** Another seed gives another order of about the same quality. The default is 0. */
  readonly seed?: number;
}

/**
 * Multisection in the manner of Schulze's PORD (2001): separators found on domain decompositions cut the graph into
 * domains; minimum fill then orders the domains, and the multisector in stages.
 */
export function pord(options: PordOptions = {}): Ordering {
  checkOptions(options, { seed: { min: 0, max: 2 ** 31 - 1, integer: true } }, "pord");
  const { seed = 0 } = options;
  const order = graphReader((problem) => multisection(problem, seed));
  return portable({ name: "pord", interfaceVersion: 1, order }, { seed });
}
