// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { MultifrontError } from "../base/errors.js";
import { NONE } from "../plugins/graph.js";
import type { TaskGraph } from "../plugins/scheduler.js";
import { TaskGraphBuilder } from "../run/task-graph-builder.js";
import { type Blocks, blockInParent, countUpdates } from "./blocks.js";
import { ENTRY_COST, eliminationFlops, FRONT_COST, trapezoid } from "./costs.js";
import { type FrontGroups, groupFronts } from "./front-groups.js";
import { type Fronts, frontSize, pivotCount } from "./fronts.js";

// The kinds of task.
/** Factors the fronts from `front` up to, but not including, `operand`. */
export const FRONTS = 0;
/** Allocates `block`, and adds into it the entries of the matrix and the children's contributions. */
export const ASSEMBLE = 1;
/** Updates `block` from the factored block `operand`. In a tiled front, from all that lie from `firstSource` to it. */
export const UPDATE = 2;
/** Chooses and eliminates the pivots of `block`. */
export const FACTOR = 3;
/** Does what is left once `front` is factored and its children are finished, such as handing its blocks to storage. */
export const FINISH = 4;
/** Does nothing. It holds later tasks back until earlier ones have freed their memory. */
export const GATE = 5;

/** The numbers that describe one task in `FactorTasks.steps`: its kind, front, block and operand. */
export const STEP_FIELDS = 4;

/**
 * A factorization as tasks: groups of small fronts, and single block steps of large ones. Delayed pivots change the
 * sizes of blocks but never their number, so the graph holds for any values.
 */
export interface FactorTasks {
  readonly graph: TaskGraph;
  readonly steps: Int32Array;
}

/** Updates from compressed blocks are thin, so this many are gathered into one. */
const TILED_SOURCES = 4;

/** The first block of the update whose last is `source`. */
export function firstSource({ tiled, start }: Blocks, front: number, source: number): number {
  return tiled[front] ? source - ((source - start[front]) % TILED_SOURCES) : source;
}

/** The last block of the update that begins with `first`, among those before `end`. */
export function lastSource({ tiled }: Blocks, front: number, first: number, end: number): number {
  return tiled[front] ? Math.min(first + TILED_SOURCES, end) - 1 : first;
}

// The *grain* is the most that a group of fronts may cost. Between these bounds, a task is short enough to cancel
// promptly and long enough to hide the cost of scheduling it.
const LEAST_GRAIN = 4e6;
const MOST_GRAIN = 2e8;
const TASKS_WANTED = 256;

/** `flopCost` is the cost of one scalar operation: 4 for complex numbers. A negative `grain` asks for the default. */
export function buildFactorTasks(
  fronts: Fronts,
  blocks: Blocks,
  parts: number,
  flopCost: number,
  grain: number,
): FactorTasks {
  const cost = new Float64Array(fronts.count);
  let total = 0;
  for (let front = 0; front < fronts.count; front++) {
    const size = frontSize(fronts, front);
    const flops = eliminationFlops(size, pivotCount(fronts, front), parts);
    cost[front] = FRONT_COST + flopCost * flops + ENTRY_COST * parts * trapezoid(size, size);
    total += cost[front];
  }
  const limit = grain < 0 ? Math.min(MOST_GRAIN, Math.max(LEAST_GRAIN, total / TASKS_WANTED)) : grain;
  const groups = groupFronts(fronts, cost, limit);
  refuseHugeGraph(blocks, groups, limit);
  const builder = new FactorTaskBuilder(fronts, blocks, parts, flopCost);
  for (let group = 0; group < groups.cost.length; group++) {
    if (groups.cost[group] > limit) builder.addBlockSteps(groups.start[group]);
    else builder.addGroup(groups.start[group], groups.start[group + 1], groups.cost[group]);
  }
  return { graph: builder.graph.build(), steps: Int32Array.from(builder.steps) };
}

/** A larger graph would exhaust the engine's heap while it is built, which ends the process. */
const MOST_UPDATES = 2 ** 24;

function refuseHugeGraph({ start, firstBorder }: Blocks, groups: FrontGroups, limit: number): void {
  let updates = 0;
  for (let group = 0; group < groups.cost.length; group++) {
    const front = groups.start[group];
    if (groups.cost[group] > limit) {
      updates += countUpdates(firstBorder[front] - start[front], start[front + 1] - firstBorder[front]);
    }
  }
  if (updates <= MOST_UPDATES) return;
  throw new MultifrontError(
    "OUT_OF_MEMORY",
    `The fronts are cut into so many blocks that ${updates} updates would have to be planned, and the limit is ` +
      `${MOST_UPDATES}. Use a larger clusterSize or blockSize, or another ordering.`,
  );
}

class FactorTaskBuilder {
  readonly graph = new TaskGraphBuilder();
  readonly steps: number[] = [];
  /** The task after which nothing more is written to each block. */
  private readonly completedBy: Int32Array;
  private readonly finishedBy: Int32Array;

  constructor(
    private readonly fronts: Fronts,
    private readonly blocks: Blocks,
    private readonly parts: number,
    private readonly flopCost: number,
  ) {
    this.completedBy = new Int32Array(blocks.count);
    this.finishedBy = new Int32Array(fronts.count);
  }

  addGroup(first: number, end: number, cost: number): void {
    const { start } = this.blocks;
    const task = this.add(cost, FRONTS, first, NONE, end);
    this.completedBy.fill(task, start[first], start[end]);
    this.finishWith(task, first, end);
  }

  /** Left-looking: a block is assembled, updated from each earlier pivot block in turn, and then factored. */
  addBlockSteps(front: number): void {
    const { start, firstBorder, offset, width } = this.blocks;
    const sources = this.assemblySources(front);
    for (let block = start[front]; block < start[front + 1]; block++) {
      const rows = frontSize(this.fronts, front) - offset[block];
      const entries = this.parts * trapezoid(rows, width[block]);
      let previous = this.add(ENTRY_COST * entries, ASSEMBLE, front, block, NONE);
      for (const task of sources[block - start[front]]) this.graph.waitFor(task);
      for (let source = start[front], end = Math.min(block, firstBorder[front]); source < end; ) {
        const last = lastSource(this.blocks, front, source, end);
        const depth = offset[last] + width[last] - offset[source];
        const task = this.add(this.flopCost * 2 * entries * depth, UPDATE, front, block, last);
        this.graph.waitFor(previous);
        while (source <= last) this.graph.waitFor(this.completedBy[source++]);
        previous = task;
      }
      if (block < firstBorder[front]) {
        const task = this.add(this.flopCost * 1.5 * entries * width[block], FACTOR, front, block, NONE);
        this.graph.waitFor(previous);
        previous = task;
      }
      this.completedBy[block] = previous;
    }
    this.finishWith(this.add(FRONT_COST, FINISH, front, NONE, NONE), front, front + 1);
    for (let block = start[front]; block < start[front + 1]; block++) this.graph.waitFor(this.completedBy[block]);
  }

  /** For each block of `front`, the tasks that complete the pieces of its children that go into it. */
  private assemblySources(front: number): number[][] {
    const { fronts, blocks, completedBy } = this;
    const { start, firstBorder, offset, width } = blocks;
    const sources: number[][] = [];
    for (let block = start[front]; block < start[front + 1]; block++) sources.push([]);
    for (let k = fronts.childStart[front]; k < fronts.childStart[front + 1]; k++) {
      const child = fronts.children[k];
      // Delayed pivots come from the child's last pivot block, and all go to the first block here.
      sources[0].push(completedBy[firstBorder[child] - 1]);
      for (let block = firstBorder[child]; block < start[child + 1]; block++) {
        const last = blockInParent(fronts, blocks, child, offset[block] + width[block] - 1);
        for (let target = blockInParent(fronts, blocks, child, offset[block]); target <= last; target++) {
          sources[target - start[front]].push(completedBy[block]);
        }
      }
    }
    return sources;
  }

  /**
   * Notes that `task`, which was just added, finishes the fronts from `first` up to `end`. It waits for their children.
   */
  private finishWith(task: number, first: number, end: number): void {
    const { childStart, children } = this.fronts;
    this.finishedBy.fill(task, first, end);
    for (let k = childStart[first]; k < childStart[end]; k++) {
      if (children[k] < first) this.graph.waitFor(this.finishedBy[children[k]]);
    }
  }

  private add(cost: number, kind: number, front: number, block: number, operand: number): number {
    this.steps.push(kind, front, block, operand);
    return this.graph.add(cost);
  }
}
