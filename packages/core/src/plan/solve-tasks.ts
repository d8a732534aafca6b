// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { sendableArray } from "../base/shared-arrays.js";
import type { TaskGraph } from "../plugins/scheduler.js";
import { reversed, TaskGraphBuilder } from "../run/task-graph-builder.js";
import { FRONT_COST, SOLVE_ENTRY_COST, trapezoid } from "./costs.js";
import { type FrontGroups, groupFronts } from "./front-groups.js";
import { type Fronts, frontSize, lowerBound, pivotCount } from "./fronts.js";

/**
 * The two sweeps of a solve as tasks, one for each group of fronts. In the forward sweep, branches of the tree update
 * the same ancestors. So a group adds what belongs to later groups into slots of its own, and the group that owns a
 * variable collects those slots in a fixed order: no locks, and the same bits on any number of threads.
 */
export interface SolveTasks {
  readonly forward: TaskGraph;
  readonly backward: TaskGraph;
  /** Group g is the fronts `frontStart[g]` to `frontStart[g + 1] - 1`. */
  readonly frontStart: Int32Array;
  /** The slots that group g writes are `slotStart[g]` to `slotStart[g + 1] - 1`. */
  readonly slotStart: Int32Array;
  /** The variable that each slot stands for. */
  readonly slotVariable: Int32Array;
  /** The slots that group g collects are `inbox[inboxStart[g]]` to `inbox[inboxStart[g + 1] - 1]`. */
  readonly inboxStart: Int32Array;
  readonly inbox: Int32Array;
}

const LEAST_GRAIN = 3e7;
const MOST_GRAIN = 2e8;
const TASKS_WANTED = 32;

export function solveCost(fronts: Fronts, front: number): number {
  return FRONT_COST / 10 + SOLVE_ENTRY_COST * trapezoid(frontSize(fronts, front), pivotCount(fronts, front));
}

/** `grain` is the most that a group of fronts may cost. A negative one asks for the default. */
export function buildSolveTasks(fronts: Fronts, grain: number): SolveTasks {
  const cost = new Float64Array(fronts.count);
  let total = 0;
  for (let front = 0; front < fronts.count; front++) {
    cost[front] = solveCost(fronts, front);
    total += cost[front];
  }
  const limit = grain < 0 ? Math.min(MOST_GRAIN, Math.max(LEAST_GRAIN, total / TASKS_WANTED)) : grain;
  return solveTasksOf(fronts, groupFronts(fronts, cost, limit));
}

/** The groups alone fix the order of a solve's sums, and factor files rely on that. */
export function solveTasksOf(fronts: Fronts, groups: FrontGroups): SolveTasks {
  const count = groups.cost.length;
  const groupOf = (front: number): number => lowerBound(groups.start, 0, count, front + 1) - 1;
  const builder = new TaskGraphBuilder();
  for (let group = 0; group < count; group++) {
    const first = groups.start[group];
    builder.add(groups.cost[group]);
    for (let k = fronts.childStart[first]; k < fronts.childStart[groups.start[group + 1]]; k++) {
      if (fronts.children[k] < first) builder.waitFor(groupOf(fronts.children[k]));
    }
  }
  const forward = builder.build();
  const slots = assignSlots(fronts, groups.start);
  const firstVariable = groups.start.map((front) => fronts.start[front]);
  return {
    forward,
    backward: reversed(forward),
    frontStart: groups.start,
    ...slots,
    ...sortIntoInboxes(slots.slotVariable, firstVariable),
  };
}

/** A group needs a slot for each border variable of its fronts that no front of the group eliminates. */
function assignSlots(fronts: Fronts, frontStart: Int32Array): Pick<SolveTasks, "slotStart" | "slotVariable"> {
  const { start, parent, borderStart, border } = fronts;
  const count = frontStart.length - 1;
  const slotStart = new Int32Array(count + 1);
  const variables: number[] = [];
  /** The end of the last group that has a slot for each variable. */
  const listedBy = new Int32Array(start[fronts.count]);
  for (let group = 0; group < count; group++) {
    const end = frontStart[group + 1];
    for (let front = frontStart[group]; front < end; front++) {
      if (parent[front] < end) continue;
      for (let k = borderStart[front]; k < borderStart[front + 1]; k++) {
        if (border[k] < start[end] || listedBy[border[k]] === end) continue;
        listedBy[border[k]] = end;
        variables.push(border[k]);
      }
    }
    slotStart[group + 1] = variables.length;
  }
  const slotVariable = sendableArray(Int32Array, variables.length);
  slotVariable.set(variables);
  return { slotStart, slotVariable };
}

function sortIntoInboxes(
  slotVariable: Int32Array,
  firstVariable: Int32Array,
): Pick<SolveTasks, "inboxStart" | "inbox"> {
  const count = firstVariable.length - 1;
  const owner = slotVariable.map((variable) => lowerBound(firstVariable, 0, count, variable + 1) - 1);
  const inboxStart = new Int32Array(count + 1);
  for (let slot = 0; slot < owner.length; slot++) inboxStart[owner[slot]]++;
  for (let group = 0; group < count; group++) inboxStart[group + 1] += inboxStart[group];
  const inbox = sendableArray(Int32Array, owner.length);
  for (let slot = owner.length - 1; slot >= 0; slot--) inbox[--inboxStart[owner[slot]]] = slot;
  return { inboxStart, inbox };
}
