import { expectedKind } from "../analysis/analyzed.js";
import { type Analysis, analyzedOf } from "../api/analysis.js";
import { checkValue, readKeys } from "../base/checks.js";
import { invalidInput } from "../base/errors.js";
import { BlockLayout } from "../memory/block-layout.js";
import { FINISH, FRONTS } from "../plan/factor-tasks.js";
import { NONE } from "../plugins/graph.js";
import type { TaskGraph } from "../plugins/scheduler.js";
import { Items, itemOf, REJECTED } from "./items.js";
import { Loads } from "./loads.js";
import { Mapping } from "./mapping.js";
import { MinHeap } from "./min-heap.js";
import { NodeTree } from "./node-tree.js";
import { Priorities } from "./priorities.js";

/** Equal ranks, each with one link that sends one message and receives one at a time. */
export interface ClusterModel {
  readonly ranks: number;
  /** The speed of one rank on a large matrix product. */
  readonly flopsPerSecond: number;
  readonly latencySeconds: number;
  readonly bytesPerSecond: number;
}

/** Of a factorization in full rank, with no delayed pivot and no memory budget. */
export interface RanksForecast {
  readonly seconds: number;
  /** The longest chain of block steps, which no number of ranks and no network can shorten. */
  readonly criticalSeconds: number;
  /** The factors of the rank that keeps most, and all the blocks that cross the network. */
  readonly mostFactorBytes: number;
  readonly sentBytes: number;
}

/** Plays a factorization through on a model of a cluster, with the mapping and the priorities of a real run. */
export function forecastRanks(analysis: Analysis, model: ClusterModel): RanksForecast {
  const analyzed = analyzedOf.get(analysis);
  if (!analyzed) throw invalidInput("forecastRanks needs the Analysis that analyze returns.");
  const given = readKeys(model, ["ranks", "flopsPerSecond", "latencySeconds", "bytesPerSecond"], "forecastRanks");
  checkValue(given.ranks, { min: 1, max: 2 ** 20, integer: true }, "ranks");
  checkValue(given.latencySeconds, { min: 0 }, "latencySeconds");
  for (const key of ["flopsPerSecond", "bytesPerSecond"]) checkValue(given[key], { min: 1 }, key);
  const { plan, settings, memory } = analyzed;
  const tree = new NodeTree(plan, new BlockLayout(expectedKind(analyzed, settings), memory.scalar));
  const criticalSeconds = longestChain(plan.factorTasks.graph) / model.flopsPerSecond;
  const mapping = new Mapping(tree, 0, model.ranks, Number.POSITIVE_INFINITY);
  return { ...new Simulation(mapping, model).run(), criticalSeconds };
}

function longestChain({ size, start, successors, cost }: TaskGraph): number {
  const begins = new Float64Array(size);
  let longest = 0;
  for (let task = 0; task < size; task++) {
    const end = begins[task] + cost[task];
    longest = Math.max(longest, end);
    for (const next of successors.subarray(start[task], start[task + 1])) begins[next] = Math.max(begins[next], end);
  }
  return longest;
}

/** An item on its way to one rank, and the tasks that wait for it there; null once it has come. */
interface Delivery {
  readonly to: number;
  readonly bytes: number;
  tasks: number[] | null;
}

/** Items move as soon as they are complete and their reader is known, and loads are known exactly. */
class Simulation {
  private now = 0;
  private readonly times: number[] = [];
  private readonly actions: (() => void)[] = [];
  private readonly events = new MinHeap(this.times);
  private readonly tree: NodeTree;
  private readonly loads: Loads;
  private readonly items: Items;
  private readonly priorities: Priorities;
  /** By task. */
  private readonly priority: Float64Array;
  private readonly waiting: Float64Array;
  private readonly chained: Float64Array;
  /** By rank. */
  private readonly ready: MinHeap[];
  private readonly busy: Float64Array;
  private readonly sendsUntil: Float64Array;
  private readonly receivesUntil: Float64Array;
  /** By node: its unfinished children, and then its unfinished tasks. */
  private readonly childrenLeft: Int32Array;
  private readonly tasksLeft: Int32Array;
  private readonly complete = new Set<number>();
  private readonly deliveries = new Map<number, Delivery>();
  private readonly requested = new Map<number, Delivery[]>();
  private sentBytes = 0;

  constructor(
    private readonly mapping: Mapping,
    private readonly model: ClusterModel,
  ) {
    const { tree } = mapping;
    const tasks = tree.firstTask[tree.count];
    this.tree = tree;
    this.loads = new Loads(mapping, Number.POSITIVE_INFINITY, { recordsStay: true });
    this.items = new Items(tree, undefined);
    this.priorities = new Priorities(mapping);
    [this.priority, this.waiting, this.chained] = [0, 1, 2].map(() => new Float64Array(tasks + 1));
    [this.busy, this.sendsUntil, this.receivesUntil] = [0, 1, 2].map(() => new Float64Array(model.ranks));
    this.ready = Array.from({ length: model.ranks }, () => new MinHeap(this.priority));
    this.childrenLeft = Int32Array.from(tree.children, ({ length }) => length);
    this.tasksLeft = new Int32Array(tree.count);
  }

  run(): Omit<RanksForecast, "criticalSeconds"> {
    for (let node = 0; node < this.tree.count; node++) {
      if (!this.mapping.shared[node] || this.childrenLeft[node] === 0) this.open(node);
    }
    while (this.events.size > 0) {
      const event = this.events.pop();
      this.now = this.times[event];
      this.actions[event]();
    }
    const mostFactorBytes = this.loads.factorBytes.reduce((most, bytes) => Math.max(most, bytes));
    return { seconds: this.now, mostFactorBytes, sentBytes: this.sentBytes };
  }

  private at(time: number, action: () => void): void {
    this.actions.push(action);
    this.events.push(this.times.push(time) - 1);
  }

  private ownerOf(task: number): number {
    const [kind, front, block] = this.items.step(task);
    return this.loads.owner[kind === FRONTS ? this.tree.plan.blocks.start[front] : block];
  }

  private open(node: number): void {
    const { tree, items, loads } = this;
    if (this.mapping.shared[node]) loads.reserve(node, loads.choose(node));
    const blocksOf = new Map<number, number[]>();
    for (let task = tree.firstTask[node]; task < tree.firstTask[node + 1]; task++) {
      const step = items.step(task);
      if (step[0] === FINISH) continue;
      const rank = this.ownerOf(task);
      const own = blocksOf.get(rank) ?? [];
      this.chained[task] = +(own.at(-1) === step[2]);
      if (!this.chained[task]) blocksOf.set(rank, [...own.slice(-1), step[2]]);
      this.priority[task] = this.priorities.of(node, step, blocksOf.get(rank)?.at(-2) ?? NONE);
      this.waiting[task] = 1 + this.chained[task];
      for (const { block, form } of items.needs(task)) {
        if (this.request(block, form, rank).tasks?.push(task)) this.waiting[task]++;
      }
      this.tasksLeft[node]++;
      this.release(task);
    }
  }

  private request(block: number, form: number, to: number): Delivery {
    const key = itemOf(block, form) * this.model.ranks + to;
    let delivery = this.deliveries.get(key);
    if (delivery) return delivery;
    delivery = { to, bytes: form === REJECTED ? 0 : this.tree.blockBytes[block], tasks: [] };
    this.deliveries.set(key, delivery);
    if (this.complete.has(block)) this.send(block, delivery);
    else if (!this.requested.get(block)?.push(delivery)) this.requested.set(block, [delivery]);
    return delivery;
  }

  private send(block: number, delivery: Delivery): void {
    const { sendsUntil, receivesUntil, model } = this;
    const from = this.loads.owner[block];
    const { to, bytes } = delivery;
    let arrival = this.now;
    if (from !== to) {
      const seconds = bytes / model.bytesPerSecond;
      sendsUntil[from] = Math.max(this.now, sendsUntil[from]) + seconds;
      receivesUntil[to] = Math.max(sendsUntil[from], receivesUntil[to] + seconds);
      arrival = receivesUntil[to] + model.latencySeconds;
      this.sentBytes += bytes;
    }
    this.at(arrival, () => {
      for (const task of delivery.tasks ?? []) this.release(task);
      delivery.tasks = null;
    });
  }

  private release(task: number): void {
    if (--this.waiting[task] > 0) return;
    const rank = this.ownerOf(task);
    this.ready[rank].push(task);
    this.at(this.now, () => this.work(rank));
  }

  private work(rank: number): void {
    if (this.busy[rank] || this.ready[rank].size === 0) return;
    const { tree } = this;
    const task = this.ready[rank].pop();
    const cost = tree.plan.factorTasks.graph.cost[task];
    this.busy[rank] = 1;
    this.at(this.now + cost / this.model.flopsPerSecond, () => {
      this.busy[rank] = 0;
      this.loads.finished[rank] += cost;
      for (const block of this.items.completes(task)) {
        this.complete.add(block);
        for (const delivery of this.requested.get(block) ?? []) this.send(block, delivery);
      }
      if (this.chained[task + 1]) this.release(task + 1);
      this.at(this.now, () => this.work(rank));
      const node = tree.nodeOf(this.items.step(task)[1]);
      const parent = tree.parent[node];
      if (--this.tasksLeft[node] > 0 || parent === NONE || --this.childrenLeft[parent] > 0) return;
      // The master hears of the child, tells the owners, and they ask for their blocks.
      if (this.mapping.shared[parent]) this.at(this.now + 3 * this.model.latencySeconds, () => this.open(parent));
    });
  }
}
