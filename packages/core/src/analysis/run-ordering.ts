import { MultifrontError } from "../base/errors.js";
import { sharedMemoryAvailable } from "../base/shared-arrays.js";
import { PASS_COST } from "../plan/costs.js";
import { orderFault, permutationFault } from "../plugins/check-order.js";
import type { OrderingProblem } from "../plugins/graph.js";
import { lendProblem } from "../plugins/graph-readers.js";
import type { Ordering, OrderingTasks } from "../plugins/ordering.js";
import type { Plugin } from "../plugins/plugin.js";
import type { Program } from "../plugins/scheduler.js";
import { type Call, routine, runRoutine, type Steps, workersFor } from "../run/steps.js";

function tasksOf([ordering]: readonly Plugin[]): OrderingTasks<unknown> {
  return (ordering as Ordering).tasks as OrderingTasks<unknown>;
}

interface Ordered {
  readonly order: Int32Array;
  readonly name: string;
}

/** The name is read where the order was computed, since `chosen` goes by the array's identity. */
function named(order: Int32Array, [plugin]: readonly Plugin[]): Ordered {
  return { order, name: (plugin as Ordering).chosen?.(order) ?? plugin.name };
}

const orderRoutine = routine("order", (problem: OrderingProblem, plugins) =>
  named(lendProblem(plugins[0], (plugins[0] as Ordering).order, problem), plugins),
);
const planRoutine = routine("order-plan", (problem: OrderingProblem, plugins) => {
  const tasks = tasksOf(plugins);
  return lendProblem(tasks, tasks.plan, problem);
});
const tasksProgram: Program = { name: "order-tasks", start: (state, plugins) => tasksOf(plugins).start(state) };
const finishRoutine = routine("order-finish", (state: unknown, plugins) =>
  named(tasksOf(plugins).finish(state), plugins),
);

export const orderingPrograms: readonly Program[] = [orderRoutine, planRoutine, tasksProgram, finishRoutine];

/** An ordering passes over its graph about this often. */
const ORDERING_PASSES = 40;
/** Of that, the share of planning its tasks, and of finishing. */
const PLANNING_SHARE = 0.15;

/** Runs an ordering, as tasks if it has them, and checks what it returns. */
export function* runOrdering(call: Call, ordering: Ordering, problem: OrderingProblem): Steps<Ordered> {
  const cost = ORDERING_PASSES * PASS_COST * (problem.size + problem.start[problem.size]);
  const plugins = [ordering];
  let ordered: Ordered;
  if (ordering.tasks && sharedMemoryAvailable) {
    const { state, tasks } = yield* runRoutine(call, planRoutine, problem, cost * PLANNING_SHARE, plugins);
    // Each thread makes a workspace of its own, which a short ordering does not repay.
    const workers = workersFor(call, cost * PLANNING_SHARE, plugins);
    yield* call.executor.runOrderingTasks({
      program: tasksProgram,
      input: state,
      plugins,
      tasks,
      workers,
      signal: call.signal,
    });
    ordered = yield* runRoutine(call, finishRoutine, state, cost * PLANNING_SHARE, plugins);
  } else {
    ordered = yield* runRoutine(call, orderRoutine, problem, cost, plugins);
  }
  const fault = permutationFault(ordered.order, problem.size);
  if (fault)
    throw new MultifrontError("INVALID_INPUT", `The ordering "${ordering.name}" is not a permutation: ${fault}.`);
  const misplaced = problem.last && orderFault(ordered.order, problem);
  if (misplaced) throw new MultifrontError("PLUGIN", `The ordering "${ordering.name}" is invalid: ${misplaced}.`);
  return ordered;
}
