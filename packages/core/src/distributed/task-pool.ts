import type { TaskGraph } from "../plugins/scheduler.js";
import { graphOfEdges } from "../run/task-graph-builder.js";
import { MinHeap } from "./min-heap.js";

/** Tasks that wait for nothing outside the batch. In its graph, each has its index in `tasks` as its number. */
export interface Batch {
  readonly tasks: readonly number[];
  graph(): TaskGraph;
}

/** From an index in a batch, to a task of the plan that may be outside it. */
type Edge = readonly [from: number, task: number];

/** The tasks that one rank has been given and has not begun. Each waits for items, and if `chained` for the task before. */
export class TaskPool {
  size = 0;
  private readonly priority: Float64Array;
  private readonly waiting: Int32Array;
  private readonly chained: Uint8Array;
  private readonly ready: MinHeap;
  private readonly present = new Set<number>();
  private readonly waiters = new Map<number, number[]>();

  /** `makes` lists the items that a task completes. */
  constructor(
    private readonly cost: Float64Array,
    private readonly makes: (task: number) => readonly number[],
  ) {
    this.priority = new Float64Array(cost.length);
    this.waiting = new Int32Array(cost.length);
    this.chained = new Uint8Array(cost.length + 1);
    this.ready = new MinHeap(this.priority);
  }

  /** Of the tasks that are ready, those of least `priority` go first. */
  add(task: number, priority: number, needs: readonly number[], { chained }: { readonly chained: boolean }): void {
    this.size++;
    this.priority[task] = priority;
    this.waiting[task] = this.chained[task] = +chained;
    for (const item of needs) {
      if (this.present.has(item)) continue;
      this.waiting[task]++;
      if (!this.waiters.get(item)?.push(task)) this.waiters.set(item, [task]);
    }
    if (this.waiting[task] === 0) this.ready.push(task);
  }

  /** Returns the tasks that were waiting for the item. */
  provide(item: number): readonly number[] {
    const tasks = this.waiters.get(item) ?? [];
    this.present.add(item);
    this.waiters.delete(item);
    for (const task of tasks) this.release(task);
    return tasks;
  }

  /**
   * Takes about `span` of work for each of `threads`, or one task if `span` is 0. The tasks count as done at once, so
   * they must be run before anything else is taken.
   */
  take(threads: number, span: number): Batch {
    const { ready, cost } = this;
    const tasks: number[] = [];
    const late: number[] = [];
    const earliest = new Map<number, number>();
    const edges: Edge[] = [];
    for (let total = 0; ready.size > 0 && (tasks.length === 0 || total < threads * span); ) {
      const task = ready.pop();
      const start = earliest.get(task) ?? 0;
      // A long chain would keep one thread busy while the others stand idle.
      if (start > 0 && start + cost[task] > span) {
        late.push(task);
        continue;
      }
      const successors = this.complete(task);
      for (const next of span > 0 ? new Set(successors) : []) {
        earliest.set(next, Math.max(earliest.get(next) ?? 0, start + cost[task]));
        edges.push([tasks.length, next]);
      }
      tasks.push(task);
      total += cost[task];
    }
    for (const task of late) ready.push(task);
    this.size -= tasks.length;
    return { tasks, graph: () => this.graphOf(tasks, edges) };
  }

  /** Counts a task as done, and returns the tasks that were waiting for it. */
  private complete(task: number): number[] {
    const successors = this.makes(task).flatMap((item) => this.provide(item));
    if (this.chained[task + 1]) {
      this.release(task + 1);
      successors.push(task + 1);
    }
    return successors;
  }

  private graphOf(tasks: readonly number[], edges: readonly Edge[]): TaskGraph {
    const index = new Map(tasks.map((task, k) => [task, k]));
    const inside = edges.filter(([, task]) => index.has(task));
    return graphOfEdges(
      tasks.map((task) => this.cost[task]),
      inside.map(([from]) => from),
      inside.map(([, task]) => index.get(task) as number),
    );
  }

  private release(task: number): void {
    if (--this.waiting[task] === 0) this.ready.push(task);
  }
}
