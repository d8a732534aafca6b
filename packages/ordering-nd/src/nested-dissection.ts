import { checkOptions, graphReader, type Ordering, orderByTasks, portable } from "@multifront/core/plugin";
import { dissectionTasks } from "./tasks.js";

/** Options of {@link nestedDissection}. */
export interface NestedDissectionOptions {
  /** Selects one of many orders of like quality. The default is 0. */
  readonly seed?: number;
  /** Subgraphs of at most this many vertices are ordered greedily. By default it grows with the graph. */
  readonly leafSize?: number;
}

/**
 * Multilevel nested dissection: the ordering for large meshes, above all in three dimensions. The order depends on
 * the graph and the options alone, however many threads compute it.
 */
export function nestedDissection(options: NestedDissectionOptions = {}): Ordering {
  const count = { min: 0, max: 2 ** 31 - 1, integer: true };
  checkOptions(options, { seed: count, leafSize: { ...count, min: 1 } }, "nestedDissection");
  const { seed = 0, leafSize } = options;
  const tasks = dissectionTasks(seed, leafSize);
  const order = graphReader((problem) => orderByTasks(tasks, problem));
  return portable({ name: "nd", interfaceVersion: 1, order, tasks }, { seed, leafSize });
}
