// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { sendableArray } from "../base/shared-arrays.js";
import { NONE } from "../plugins/graph.js";
import type { TaskGraph } from "../plugins/scheduler.js";

/** Collects tasks in an order in which they can run, each followed by what it waits for. */
export class TaskGraphBuilder {
  private readonly costs: number[] = [];
  private readonly from: number[] = [];
  private readonly to: number[] = [];
  private readonly lastWaiter: number[] = [];

  add(cost: number): number {
    this.lastWaiter.push(NONE);
    return this.costs.push(cost) - 1;
  }

  /** Makes the latest task wait for `task`. Repeats, and the latest task itself, are ignored. */
  waitFor(task: number): void {
    const latest = this.costs.length - 1;
    if (task === latest || this.lastWaiter[task] === latest) return;
    this.lastWaiter[task] = latest;
    this.from.push(task);
    this.to.push(latest);
  }

  build(): TaskGraph {
    return graphOfEdges(this.costs, this.from, this.to);
  }
}

export function graphOfEdges(costs: readonly number[], from: readonly number[], to: readonly number[]): TaskGraph {
  const size = costs.length;
  const start = sendableArray(Int32Array, size + 1);
  for (const task of from) start[task]++;
  for (let task = 0; task < size; task++) start[task + 1] += start[task];
  const successors = sendableArray(Int32Array, from.length);
  for (let edge = from.length - 1; edge >= 0; edge--) successors[--start[from[edge]]] = to[edge];
  const cost = sendableArray(Float64Array, size);
  cost.set(costs);
  return { size, start, successors, cost };
}

/** The graph run backward: its task t is task `size - 1 - t` of the original. */
export function reversed({ size, start, successors, cost }: TaskGraph): TaskGraph {
  const costs: number[] = [];
  const from: number[] = [];
  const to: number[] = [];
  for (let task = 0; task < size; task++) {
    costs.push(cost[size - 1 - task]);
    for (let edge = start[task]; edge < start[task + 1]; edge++) {
      from.push(size - 1 - successors[edge]);
      to.push(size - 1 - task);
    }
  }
  return graphOfEdges(costs, from, to);
}

export function singleTask(cost: number): TaskGraph {
  return { size: 1, start: new Int32Array(2), successors: new Int32Array(0), cost: Float64Array.of(cost) };
}

export function totalCost({ cost }: TaskGraph): number {
  return cost.reduce((sum, value) => sum + value, 0);
}
