import {
  assumingValid,
  graphReader,
  type Ordering,
  type OrderingProblem,
  type OrderingTasks,
  orderByTasks,
  portable,
  sharedArray,
  type TaskGraph,
} from "@multifront/core/plugin";
import { amf } from "@multifront/ordering-amf";
import { nestedDissection } from "@multifront/ordering-nd";
import * as compiled from "./generated/compiled.js";
import * as interpreted from "./to-compile.js";

// Times are in flops of a matrix product. An ordering takes a start, mostly to compile and optimize its code, which most
// processes use once; and a time for each unit of a graph's `work`: its vertices and the ends of its edges.
const GREEDY = { start: 0.4e9, each: 6500 };
const DISSECTION = { start: 0.6e9, each: 11_000 };
/** For schedulers, which count in the flops of one core, where the times above race a factorization on several. */
const GREEDY_TASK_COST = 3000;
/** Storing an entry of the factors in fresh memory, and reading it in the solves. */
const ENTRY_COST = 400;
/** The share of a factorization that dissection saves on the meshes where it wins. */
const EXPECTED_SAVING = 0.5;
/** On a mesh whose levels are s wide, a greedy order leads to between these multiples of s³ flops. */
const GREEDY_FLOPS = { least: 3, leastIfRegular: 8, most: 16 };
/** Below this much work the greedy ordering is over in a moment, so nothing is done to avoid or overlap it. */
const SMALL_WORK = 40_000;
/** A pass over a larger graph is over sooner than the graph is copied to WebAssembly. */
const MOST_COMPILED_WORK = 1_000_000;

const UNDECIDED = 0;
const KEEP_GREEDY = 1;
const COMPARE = 2;
const ONLY_DISSECT = 3;

interface State {
  readonly problem: OrderingProblem;
  readonly greedyOrder: Int32Array;
  /** The forecast time of the factorization in the greedy order. */
  readonly greedyTime: Float64Array;
  readonly decision: Int32Array;
  /** The state of the dissection's tasks, which follow task 0; null if the plan has ruled it out. */
  readonly dissection: unknown;
}

function workOf({ size, start }: OrderingProblem): number {
  return size + start[size];
}

function passesFor(problem: OrderingProblem): typeof interpreted {
  return workOf(problem) <= MOST_COMPILED_WORK ? compiled : interpreted;
}

function timeOf({ start, each }: typeof GREEDY, problem: OrderingProblem): number {
  return start + each * workOf(problem);
}

function factorizationTime(problem: OrderingProblem, order: Int32Array): number {
  const { entries, flops } = passesFor(problem).forecastValidOrder(problem, order);
  const weight = problem.flopWeight ?? 1;
  return weight * flops + Math.min(2, weight) * ENTRY_COST * entries;
}

/** What the levels of a mesh already show, which spares one of the two orderings. */
function judgeByLevels(problem: OrderingProblem): "greedy" | "dissection" | "unclear" {
  const levels = workOf(problem) >= SMALL_WORK && passesFor(problem).measureMesh(problem);
  if (!levels) return "unclear";
  const { middle, widest, regular } = levels;
  const saving = (multiple: number, width: number): number =>
    EXPECTED_SAVING * (problem.flopWeight ?? 1) * multiple * width ** 3;
  const extra = timeOf(DISSECTION, problem) - timeOf(GREEDY, problem);
  if (saving(regular ? GREEDY_FLOPS.leastIfRegular : GREEDY_FLOPS.least, middle) > extra) return "dissection";
  return saving(GREEDY_FLOPS.most, widest) < timeOf(DISSECTION, problem) ? "greedy" : "unclear";
}

/** The graph with a task put first that waits for nothing, and for which nothing waits. */
function withFirstTask(cost: number, rest?: TaskGraph): TaskGraph {
  return {
    size: 1 + (rest?.size ?? 0),
    start: Int32Array.from([0, ...(rest?.start ?? [0])]),
    successors: (rest?.successors ?? new Int32Array(0)).map((task) => task + 1),
    cost: Float64Array.from([cost, ...(rest?.cost ?? [])]),
  };
}

/**
 * The ordering with the least expected total time. It starts with what is cheap: a breadth-first search, which settles
 * the choice for most large meshes, and then approximate minimum fill. It pays for nested dissection only where the
 * forecast factorization is long enough to repay that. The choice depends on the matrix alone.
 */
export function autoOrdering(): Ordering {
  const greedy = amf();
  const dissection = nestedDissection();
  const dissectionTasks = dissection.tasks as OrderingTasks<unknown>;
  const names = new WeakMap<Int32Array, string>();

  function orderGreedily({ problem, greedyOrder, greedyTime, decision }: State, mayDissect: boolean): void {
    // The plan has checked it, perhaps on another thread.
    greedyOrder.set(assumingValid(problem, () => greedy.order(problem)));
    const limit = timeOf(DISSECTION, problem) / EXPECTED_SAVING;
    // Not even a dense matrix of a small order needs a forecast.
    if (mayDissect && problem.size ** 3 > limit / 64) greedyTime[0] = factorizationTime(problem, greedyOrder);
    Atomics.store(decision, 0, greedyTime[0] > limit ? COMPARE : KEEP_GREEDY);
  }

  const tasks: OrderingTasks<State> = {
    plan: graphReader((problem) => {
      const state: State = {
        problem,
        greedyOrder: sharedArray(Int32Array, problem.size),
        greedyTime: sharedArray(Float64Array, 1),
        decision: sharedArray(Int32Array, 1),
        dissection: null,
      };
      const verdict = judgeByLevels(problem);
      if (verdict === "dissection") state.decision[0] = ONLY_DISSECT;
      if (workOf(problem) < SMALL_WORK) orderGreedily(state, true);
      const greedyCost = state.decision[0] === UNDECIDED ? GREEDY_TASK_COST * workOf(problem) : 0;
      if (verdict === "greedy" || state.decision[0] === KEEP_GREEDY) return { state, tasks: withFirstTask(greedyCost) };
      // An idle thread starts dissecting while the greedy ordering runs, and stops if that shows it to be needless.
      const planned = dissectionTasks.plan(problem);
      return { state: { ...state, dissection: planned.state }, tasks: withFirstTask(greedyCost, planned.tasks) };
    }),

    start(state) {
      let dissect: ((task: number) => void) | undefined;
      return (task) => {
        const decision = Atomics.load(state.decision, 0);
        if (task === 0) {
          if (decision === UNDECIDED) orderGreedily(state, state.dissection !== null);
        } else if (decision !== KEEP_GREEDY) {
          dissect ??= dissectionTasks.start(state.dissection);
          dissect(task - 1);
        }
      };
    },

    finish({ problem, greedyOrder, greedyTime, decision: [decision], dissection: dissected }) {
      let order = decision === KEEP_GREEDY ? greedyOrder : dissectionTasks.finish(dissected);
      if (decision === COMPARE && factorizationTime(problem, order) > greedyTime[0]) order = greedyOrder;
      names.set(order, (order === greedyOrder ? greedy : dissection).name);
      return order;
    },
  };

  const order = graphReader((problem) => orderByTasks(tasks, problem));
  return portable({ name: "auto", interfaceVersion: 1, order, tasks, chosen: (given) => names.get(given) });
}
