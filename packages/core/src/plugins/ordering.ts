import { checkOrderingProblem } from "./check-problem.js";
import type { OrderingProblem } from "./graph.js";
import { isGraphReader } from "./graph-readers.js";
import type { Plugin } from "./plugin.js";
import type { TaskGraph } from "./scheduler.js";

/** Chooses the order of elimination. The same problem must always get the same order. */
export interface Ordering extends Plugin {
  /** `order[k]` is the vertex eliminated k-th. */
  order(problem: OrderingProblem): Int32Array;
  /** True when the order is stated in the caller's variables, so that core must not merge any into one vertex. */
  readonly fixed?: boolean;
  /** For an ordering that picks among others: the name of the one that gave `order`, which it has just returned. */
  chosen?(order: Int32Array): string | undefined;
  /** The same computation as `order`, with the same result, cut into tasks that threads can share. */
  readonly tasks?: OrderingTasks<unknown>;
}

/** An ordering as a task graph. Each method may be called on a different thread. */
export interface OrderingTasks<State> {
  /** `state` must survive structured cloning, and whatever tasks write must come from `sharedArray`. */
  plan(problem: OrderingProblem): { readonly state: State; readonly tasks: TaskGraph };
  /** Called once on each thread that takes part; returns the function that runs one task. */
  start(state: State): (task: number) => void;
  /** Returns the order, once every task has run. */
  finish(state: State): Int32Array;
}

/** Checks the problem and runs all the tasks of an ordering on this thread, which is all that its `order` has to do. */
export function orderByTasks<State>(ordering: OrderingTasks<State>, problem: OrderingProblem): Int32Array {
  if (!isGraphReader(ordering.plan)) checkOrderingProblem(problem);
  const { state, tasks } = ordering.plan(problem);
  const run = ordering.start(state);
  for (let task = 0; task < tasks.size; task++) run(task);
  return ordering.finish(state);
}
