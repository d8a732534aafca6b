import { checkOptions, graphReader, type Ordering, portable } from "@multifront/core/plugin";
import { orderBottomUp } from "@multifront/ordering-amd/quotient-graph";

/**
 * Approximate minimum degree (Amestoy, Davis and Duff, 1996). It takes no options. The order is that of `amd` in
 * `@multifront/ordering-amd`, which is kept small; this one is compiled to WebAssembly, and so starts sooner.
 */
export function amd(options: Record<string, never> = {}): Ordering {
  checkOptions(options, {}, "amd");
  const order = graphReader((problem) => orderBottomUp(problem, "degree").order);
  return portable({ name: "amd", interfaceVersion: 1, order });
}
