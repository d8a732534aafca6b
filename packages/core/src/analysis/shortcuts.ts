import type { Plugin } from "../plugins/plugin.js";
import type { planTree } from "./plan-tree.js";
import type { prepare } from "./prepare.js";

/** Quicker ways to the results of the steps before and after an analyzer's own. */
export interface Shortcuts {
  readonly prepare: typeof prepare;
  readonly planTree: typeof planTree;
}

/** They come with an analyzer, so that a bundle without it is spared their code. */
export const shortcutsOf: WeakMap<Plugin, Shortcuts> = new WeakMap();
