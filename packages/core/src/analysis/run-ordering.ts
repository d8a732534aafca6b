import { MultifrontError } from "../base/errors.js";
import { sharedMemoryAvailable } from "../base/shared-arrays.js";
import { PASS_COST } from "../plan/costs.js";
import { orderFault, permutationFault } from "../plugins/check-order.js";
import type { OrderingProblem } from "../plugins/graph.js";
import { callWithProblem } from "../plugins/graph-readers.js";
import type { Ordering, OrderingTasks } from "../plugins/ordering.js";
import type { Plugin } from "../plugins/plugin.js";
import type { Program } from "../plugins/scheduler.js";
import { type Call, routine, runRoutine, type Steps, workersFor } from "../run/steps.js";

/** The ordering is the one plugin of each job in this file. */
function orderingOf([ordering]: readonly Plugin[]): Ordering {
  return ordering as Ordering;
}

function tasksOf(plugins: readonly Plugin[]): OrderingTasks<unknown> {
  return orderingOf(plugins).tasks as OrderingTasks<unknown>;
}

interface Ordered {
  readonly order: Int32Array;
  readonly name: string;
}

/** The name is read on the thread that computed the order, since `chosen` goes by the array's identity. */
function withName(order: Int32Array, ordering: Ordering): Ordered {
  return { order, name: ordering.chosen?.(order) ?? ordering.name };
}

const orderRoutine = routine("order", (problem: OrderingProblem, plugins) => {
  const ordering = orderingOf(plugins);
  return withName(callWithProblem(ordering, ordering.order, problem), ordering);
});
const planRoutine = routine("order-plan", (problem: OrderingProblem, plugins) => {
  const tasks = tasksOf(plugins);
  return callWithProblem(tasks, tasks.plan, problem);
});
const tasksProgram: Program = { name: "order-tasks", start: (state, plugins) => tasksOf(plugins).start(state) };
const finishRoutine = routine("order-finish", (state: unknown, plugins) =>
  withName(tasksOf(plugins).finish(state), orderingOf(plugins)),
);

export const orderingPrograms: readonly Program[] = [orderRoutine, planRoutine, tasksProgram, finishRoutine];

/** An ordering passes over its graph about this often. */
const ORDERING_PASSES = 40;
/** Planning its tasks takes about this share of that cost, and so does finishing. */
const PLANNING_SHARE = 0.15;

/** Runs an ordering, as tasks if it has them, and checks what it returns. */
export function* runOrdering(call: Call, ordering: Ordering, problem: OrderingProblem): Steps<Ordered> {
  const cost = ORDERING_PASSES * PASS_COST * (problem.size + problem.start[problem.size]);
  const ordered =
    ordering.tasks && sharedMemoryAvailable
      ? yield* runAsTasks(call, ordering, problem, cost * PLANNING_SHARE)
      : yield* runRoutine(call, orderRoutine, problem, cost, [ordering]);
  checkResult(ordering, problem, ordered.order);
  return ordered;
}

function* runAsTasks(call: Call, ordering: Ordering, problem: OrderingProblem, planningCost: number): Steps<Ordered> {
  const plugins = [ordering];
  const { state, tasks } = yield* runRoutine(call, planRoutine, problem, planningCost, plugins);
  // By the smaller cost, since each thread makes a workspace of its own, which a short ordering does not repay.
  const workers = workersFor(call, planningCost, plugins);
  yield* call.executor.runOrderingTasks({
    program: tasksProgram,
    input: state,
    plugins,
    tasks,
    workers,
    signal: call.signal,
  });
  return yield* runRoutine(call, finishRoutine, state, planningCost, plugins);
}

function checkResult({ name }: Ordering, problem: OrderingProblem, order: Int32Array): void {
  const fault = permutationFault(order, problem.size);
  if (fault) throw new MultifrontError("INVALID_INPUT", `The ordering "${name}" is not a permutation: ${fault}.`);
  const misplaced = problem.last && orderFault(order, problem);
  if (misplaced) throw new MultifrontError("PLUGIN", `The ordering "${name}" is invalid: ${misplaced}.`);
}
