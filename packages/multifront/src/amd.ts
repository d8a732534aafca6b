import type { Ordering } from "@multifront/core/plugin";
import { amd as approximateMinimumDegree } from "@multifront/ordering-amd";

/** Approximate minimum degree (Amestoy, Davis and Duff, 1996), from `@multifront/ordering-amd`. It takes no options. */
export function amd(options: Record<string, never> = {}): Ordering {
  return approximateMinimumDegree(options);
}
