import { checkOptions, graphReader, type Ordering, portable } from "@multifront/core/plugin";
import { orderBottomUp } from "@multifront/ordering-amd/quotient-graph";

/**
 * Approximate minimum fill: eliminates next the supervariable that adds the least fill for each variable it stands for
 * (Rothberg and Eisenstat, 1998). It takes no options.
 */
export function amf(options: Record<string, never> = {}): Ordering {
  checkOptions(options, {}, "amf");
  const order = graphReader((problem) => orderBottomUp(problem, "fill").order);
  return portable({ name: "amf", interfaceVersion: 1, order });
}
