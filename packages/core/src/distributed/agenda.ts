import type { TaskGraph } from "../plugins/scheduler.js";
import { graphOfEdges } from "../run/task-graph-builder.js";

/** A binary heap of whole numbers, least `key` first, and least number among equals. */
export class Queue {
  private readonly items: number[] = [];

  constructor(private readonly key: ArrayLike<number>) {}

  get size(): number {
    return this.items.length;
  }

  push(item: number): void {
    const { items } = this;
    let at = items.length;
    for (; at > 0 && this.precedes(item, items[(at - 1) >> 1]); at = (at - 1) >> 1) items[at] = items[(at - 1) >> 1];
    items[at] = item;
  }

  pop(): number {
    const { items } = this;
    const [first] = items;
    const last = items.pop() as number;
    if (items.length === 0) return first;
    let at = 0;
    for (let child = 1; child < items.length; at = child, child = 2 * at + 1) {
      if (child + 1 < items.length && this.precedes(items[child + 1], items[child])) child++;
      if (!this.precedes(items[child], last)) break;
      items[at] = items[child];
    }
    items[at] = last;
    return first;
  }

  private precedes(a: number, b: number): boolean {
    return this.key[a] < this.key[b] || (this.key[a] === this.key[b] && a < b);
  }
}

/** Tasks that need nothing but one another, and how they depend on one another, numbered as they are listed. */
export interface Batch {
  readonly tasks: readonly number[];
  graph(): TaskGraph;
}

/** The tasks that one rank has been given and has not begun, each waiting for items and perhaps for the task before. */
export class Agenda {
  /** How many those are. */
  size = 0;
  private readonly priority: Float64Array;
  private readonly waiting: Int32Array;
  private readonly followsOn: Uint8Array;
  private readonly ready: Queue;
  private readonly present = new Set<number>();
  private readonly waiters = new Map<number, number[]>();

  /** `makes` lists the items that a task completes. */
  constructor(
    private readonly cost: Float64Array,
    private readonly makes: (task: number) => readonly number[],
  ) {
    this.priority = new Float64Array(cost.length);
    this.waiting = new Int32Array(cost.length);
    this.followsOn = new Uint8Array(cost.length + 1);
    this.ready = new Queue(this.priority);
  }

  /** Of the tasks that are ready, those of least `priority` go first. */
  add(task: number, priority: number, needs: readonly number[], followsOn: boolean): void {
    this.size++;
    this.priority[task] = priority;
    this.waiting[task] = this.followsOn[task] = +followsOn;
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
    const edges: [from: number, task: number][] = [];
    for (let total = 0; ready.size > 0 && (tasks.length === 0 || total < threads * span); ) {
      const task = ready.pop();
      const start = earliest.get(task) ?? 0;
      // A long chain would keep one thread busy while the others stand idle.
      if (start > 0 && start + cost[task] > span) {
        late.push(task);
        continue;
      }
      const successors = this.makes(task).flatMap((item) => this.provide(item));
      if (this.followsOn[task + 1]) {
        this.release(task + 1);
        successors.push(task + 1);
      }
      for (const next of span > 0 ? new Set(successors) : []) {
        earliest.set(next, Math.max(earliest.get(next) ?? 0, start + cost[task]));
        edges.push([tasks.length, next]);
      }
      tasks.push(task);
      total += cost[task];
    }
    for (const task of late) ready.push(task);
    this.size -= tasks.length;
    const graph = (): TaskGraph => {
      const index = new Map(tasks.map((task, k) => [task, k]));
      const inside = edges.filter(([, task]) => index.has(task));
      return graphOfEdges(
        tasks.map((task) => cost[task]),
        inside.map(([from]) => from),
        inside.map(([, task]) => index.get(task) as number),
      );
    };
    return { tasks, graph };
  }

  private release(task: number): void {
    if (--this.waiting[task] === 0) this.ready.push(task);
  }
}
