import {
  graphReader,
  type OrderingProblem,
  type OrderingTasks,
  sharedArray,
  type TaskGraph,
} from "@multifront/core/plugin";
import {
  ANY_COST,
  BOTH_METHODS,
  type DissectionSettings,
  type Domain,
  LEVEL_SETS,
  MULTILEVEL,
  promisingMethods,
  type Split,
  sidesOf,
} from "./dissector.js";
import { DomainOrderer } from "./domain-orderer.js";
import * as compiled from "./generated/compiled.js";
import { expand, type Reduction, reduce } from "./reduction.js";

// Tasks 0 and 1 each look for the first separator, by one method and in a copy of the order. Task 1 + k is node k of
// a complete binary tree, whose children are nodes 2k and 2k + 1. The root keeps the better separator, other inner
// nodes split their domain once, and leaves finish theirs.
const ROOT_METHODS = [MULTILEVEL, LEVEL_SETS];
const ROOT = 1;

/** The tree is deep enough for a leaf to hold about this many vertices and edges, which take some 10 ms. */
const WORK_OF_A_LEAF = 30_000;
const MAXIMUM_DEPTH = 12;
/** The time to split a domain once, per vertex and edge, in flops of a matrix product. */
const COST_OF_A_SPLIT = 700;
/** Fewer vertices and edges are ordered sooner than WebAssembly starts. */
const LEAST_COMPILED_WORK = 1000;

/** What the tasks of one dissection share. */
export interface DissectionState {
  readonly reduction: Reduction;
  readonly settings: DissectionSettings;
  /** The first leaf of the tree, which has twice as many nodes, less one. */
  readonly firstLeaf: number;
  /** The four fields of each node's `Domain`. It stays empty when an ancestor has finished it. */
  readonly domains: Int32Array;
  /** For each of the root's methods: the order it leads to, and `middle`, `separator` and `cost` if it found any. */
  readonly candidates: readonly { readonly order: Int32Array; readonly split: Float64Array }[];
}

/** Nested dissection as a graph of tasks. */
export function dissectionTasks(seed: number, leafSize: number | undefined): OrderingTasks<DissectionState> {
  return {
    plan: graphReader((problem) => plan(problem, seed, leafSize)),
    start(state) {
      const runner = new TaskRunner(state);
      return (task) => runner.run(task);
    },
    finish: (state) => expand(state.reduction),
  };
}

function plan(problem: OrderingProblem, seed: number, leafSize: number | undefined) {
  const reduction = reduce(problem);
  const { graph, free } = reduction;
  const settings = { seed, leafSize: leafSize ?? defaultLeafSize(free) };
  const work = graph.size + graph.start[graph.size];
  const levels = Math.max(1, Math.log2(free / settings.leafSize));
  const depth = Math.max(1, Math.ceil(Math.min(Math.log2(work / WORK_OF_A_LEAF), levels, MAXIMUM_DEPTH)));
  const state: DissectionState = {
    reduction,
    settings,
    firstLeaf: 2 ** depth,
    domains: sharedArray(Int32Array, 4 * 2 ** (depth + 1)),
    candidates: ROOT_METHODS.map(() => ({ order: sharedArray(Int32Array, free), split: sharedArray(Float64Array, 3) })),
  };
  return { state, tasks: taskGraph(state.firstLeaf, work * COST_OF_A_SPLIT, Math.max(0, levels - depth) + 3) };
}

/** Below seven levels of separators, or five in a small graph, few flops are left to save. */
function defaultLeafSize(vertices: number): number {
  return Math.ceil(Math.max(100, Math.min(vertices / 32, 800), Math.min(vertices / 128, 4000)));
}

/** A leaf costs as much as `leafSplits` splits of its domain. */
function taskGraph(firstLeaf: number, splitCost: number, leafSplits: number): TaskGraph {
  const size = 1 + 2 * firstLeaf;
  const start = new Int32Array(size + 1);
  const cost = new Float64Array(size);
  const successors: number[] = [];
  for (let task = 0; task < size; task++) {
    const node = task - 1;
    if (node < ROOT) {
      successors.push(1 + ROOT);
      cost[task] = (ROOT_METHODS[task] === MULTILEVEL ? 4 : 1.5) * splitCost;
    } else {
      if (node < firstLeaf) successors.push(1 + 2 * node, 2 + 2 * node);
      const splits = node === ROOT ? 0.01 : node < firstLeaf ? 1 : leafSplits;
      cost[task] = (splits * splitCost) / 2 ** (31 - Math.clz32(node));
    }
    start[task + 1] = successors.length;
  }
  return { size, start, successors: Int32Array.from(successors), cost };
}

class TaskRunner {
  private readonly state: DissectionState;
  private readonly orderer: DomainOrderer;
  private readonly order: Int32Array;
  private readonly whole: Domain;

  constructor(state: DissectionState) {
    const { graph, order, free } = state.reduction;
    this.state = state;
    const isLarge = graph.size + graph.start[graph.size] >= LEAST_COMPILED_WORK;
    this.orderer = new (isLarge ? compiled.DomainOrderer : DomainOrderer)(graph, state.settings);
    this.order = order;
    this.whole = { first: 0, end: free, methods: BOTH_METHODS, tolerated: ANY_COST };
  }

  run(task: number): void {
    const { orderer, order } = this;
    const { domains, firstLeaf } = this.state;
    const node = task - 1;
    const at = 4 * node;
    if (node < ROOT) {
      this.propose(task);
    } else if (node === ROOT) {
      this.handDown(node, this.whole, this.adoptBestCandidate());
    } else {
      const domain = { first: domains[at], end: domains[at + 1], methods: domains[at + 2], tolerated: domains[at + 3] };
      if (node < firstLeaf) this.handDown(node, domain, this.split(domain, order));
      else order.set(orderer.dissect(this.membersOf(domain), domain), domain.first);
    }
  }

  private membersOf({ first, end }: Domain): Int32Array {
    return this.order.subarray(first, end);
  }

  private split(domain: Domain, target: Int32Array): Split | undefined {
    const { members, split } = this.orderer.split(this.membersOf(domain), domain);
    target.set(members, domain.first);
    return split;
  }

  private propose(index: number): void {
    const { order, split: result } = this.state.candidates[index];
    const split = this.split({ ...this.whole, methods: ROOT_METHODS[index] }, order);
    result.set(split ? [split.middle, split.separator, split.cost] : [0, 0, Number.POSITIVE_INFINITY]);
  }

  private adoptBestCandidate(): Split | undefined {
    const [multilevel, levelSets] = this.state.candidates;
    const best = levelSets.split[2] < multilevel.split[2] ? levelSets : multilevel;
    const [middle, separator, cost] = best.split;
    if (cost === Number.POSITIVE_INFINITY) return undefined;
    this.order.set(best.order);
    const methods = promisingMethods(multilevel.split[2], levelSets.split[2]);
    return { middle: middle | 0, separator: separator | 0, cost, methods };
  }

  private handDown(node: number, domain: Domain, split: Split | undefined): void {
    if (split) {
      const sides = sidesOf(domain, split).flatMap(({ first, end, methods, tolerated }) => [
        first,
        end,
        methods,
        tolerated,
      ]);
      this.state.domains.set(sides, 4 * 2 * node);
    } else {
      this.order.set(this.orderer.orderLeaf(this.membersOf(domain), domain), domain.first);
    }
  }
}
