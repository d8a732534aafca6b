import { MultifrontError } from "../base/errors.js";
import type { BlockLayout } from "../memory/block-layout.js";
import { FINISH, FRONTS, STEP_FIELDS } from "../plan/factor-tasks.js";
import { frontSize, lowerBound } from "../plan/fronts.js";
import type { Plan } from "../plan/plan.js";
import { NONE } from "../plugins/graph.js";

/**
 * The assembly tree in the pieces that the plan has made tasks of. A node is a group of small fronts, which is one
 * task and has one owner, or a single front, whose block columns can each have their own.
 */
export class NodeTree {
  readonly count: number;
  /** Node n has the fronts `firstFront[n]` to `firstFront[n + 1] - 1`, and likewise its blocks and its tasks. */
  readonly firstFront: Int32Array;
  readonly firstBlock: Int32Array;
  readonly firstTask: Int32Array;
  readonly parent: Int32Array;
  readonly children: number[][];
  readonly roots: number[] = [];
  /** In flops of a matrix product. A group's cost is put down to its first block. */
  readonly cost: Float64Array;
  readonly blockCost: Float64Array;
  /** Forecasts in bytes: of each block; of each node's records, largest front, and what it leaves to its parent. */
  readonly blockBytes: Float64Array;
  readonly factorBytes: Float64Array;
  readonly frontBytes: Float64Array;
  readonly contributionBytes: Float64Array;

  constructor(
    readonly plan: Plan,
    readonly layout: BlockLayout,
  ) {
    const { fronts, blocks, factorTasks } = plan;
    const { steps, graph } = factorTasks;
    const firstFront: number[] = [];
    const firstTask: number[] = [];
    this.blockCost = new Float64Array(blocks.count);
    for (let task = 0; task < graph.size; task++) {
      const [kind, front, block] = steps.subarray(task * STEP_FIELDS, (task + 1) * STEP_FIELDS);
      if (front !== firstFront.at(-1)) {
        firstFront.push(front);
        firstTask.push(task);
      }
      if (kind !== FINISH) this.blockCost[kind === FRONTS ? blocks.start[front] : block] += graph.cost[task];
    }
    const count = firstFront.length;
    this.count = count;
    this.firstFront = Int32Array.from([...firstFront, fronts.count]);
    this.firstTask = Int32Array.from([...firstTask, graph.size]);
    this.firstBlock = this.firstFront.map((front) => blocks.start[front]);
    this.parent = new Int32Array(count);
    this.children = Array.from({ length: count }, () => []);
    this.blockBytes = new Float64Array(blocks.count);
    [this.cost, this.factorBytes, this.frontBytes, this.contributionBytes] = [0, 1, 2, 3].map(
      () => new Float64Array(count),
    );
    for (let node = 0; node < count; node++) {
      const above = fronts.parent[this.firstFront[node + 1] - 1];
      this.parent[node] = above === NONE ? NONE : this.nodeOf(above);
      (above === NONE ? this.roots : this.children[this.parent[node]]).push(node);
      for (let front = this.firstFront[node]; front < this.firstFront[node + 1]; front++) {
        this.measure(node, front);
      }
    }
  }

  nodeOf(front: number): number {
    return lowerBound(this.firstFront, 0, this.count, front + 1) - 1;
  }

  /** Whether the node is a single front with tasks for each block, rather than a group. */
  divisible(node: number): boolean {
    return this.plan.factorTasks.steps[this.firstTask[node] * STEP_FIELDS] !== FRONTS;
  }

  /** The fronts of a node whose parents are in another. */
  exits(node: number): number[] {
    const { parent } = this.plan.fronts;
    const end = this.firstFront[node + 1];
    const exits: number[] = [];
    for (let front = this.firstFront[node]; front < end; front++) if (parent[front] >= end) exits.push(front);
    return exits;
  }

  private measure(node: number, front: number): void {
    const { layout } = this;
    const { fronts, blocks } = this.plan;
    const isExit = fronts.parent[front] >= this.firstFront[node + 1];
    let total = 0;
    for (let block = blocks.start[front]; block < blocks.start[front + 1]; block++) {
      const rows = frontSize(fronts, front) - blocks.offset[block];
      const pivots = block < blocks.firstBorder[front];
      const bytes = pivots
        ? layout.recordBytes(rows, blocks.width[block])
        : layout.numberBytes(rows, blocks.width[block]);
      this.blockBytes[block] = bytes;
      this.cost[node] += this.blockCost[block];
      total += bytes;
      if (pivots) this.factorBytes[node] += bytes;
      else if (isExit) this.contributionBytes[node] += bytes;
    }
    if (isExit && this.nodeOf(fronts.parent[front]) !== this.parent[node]) {
      throw new MultifrontError("PLUGIN", "The symbolic analyzer did not number its fronts in postorder.");
    }
    this.frontBytes[node] = Math.max(this.frontBytes[node], total);
  }
}
