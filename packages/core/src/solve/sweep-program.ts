import { type FrontPlugins, type PluginRoles, unpackPlugins } from "../factor/job-plugins.js";
import type { RecordSweep } from "../factor/ranks.js";
import type { Heap } from "../memory/heap.js";
import { type ArenaAccess, bindThread } from "../memory/workspace.js";
import type { Blocks } from "../plan/blocks.js";
import type { SolveTasks } from "../plan/solve-tasks.js";
import type { DenseOperations } from "../plugins/kernel.js";
import type { Job, Program } from "../plugins/scheduler.js";
import { type RecordSource, RecordView } from "./record-view.js";

/** What the sweeps of one solve have in common. */
export interface SweepSetting {
  readonly source: RecordSource;
  readonly roles: PluginRoles;
  /** For LU: solve with the transpose, so that U and L change places. It may change between solves. */
  transposed: boolean;
  readonly size: number;
  readonly firstPivot: Int32Array;
  readonly blocks: Pick<Blocks, "start" | "firstBorder">;
  readonly tasks: SolveTasks;
  readonly arenaAccess: ArenaAccess;
  /** The right-hand sides. `y` holds this many scalars for each variable, and then for each slot. */
  readonly count: number;
  readonly y: number;
  /** Receives the solution. It is `y` again, unless the pivots can lie off the diagonal, as in LU. */
  readonly x: number;
  /** The rows of work area that any record needs. */
  readonly tallest: number;
  /** For each thread, `threadBytes` of its own. */
  readonly threadAreas: readonly number[];
}

export interface SweepInput {
  /** `clear` zeroes `y` at the pivots of a pruned tree. */
  readonly direction: "forward" | "backward" | "clear";
  /** A pruned tree, ascending, which is swept as a single task; null for the whole tree. */
  readonly fronts: Int32Array | null;
  readonly setting: SweepSetting;
}

/** The kernel's work area, a list of variables, and the slot of each variable. */
export function threadBytes(size: number, tallest: number, count: number, scalarBytes: number): number {
  return tallest * (count * scalarBytes + 4) + 4 * size;
}

/** Runs the tasks of one sweep on one thread. */
class Sweep {
  readonly heap: Heap;
  private readonly dense: DenseOperations;
  readonly view: RecordView;
  /** The triangle that this sweep reads. */
  private readonly part: number;
  private readonly work: number;
  private readonly list: number;
  private readonly slotOf: number;

  constructor(
    private readonly input: SweepSetting,
    private readonly direction: SweepInput["direction"],
    { kernel, compression }: FrontPlugins,
    thread: number,
  ) {
    const { source, tallest } = input;
    ({ heap: this.heap, dense: this.dense } = bindThread(input.arenaAccess, kernel, source.scalar, thread));
    this.view = new RecordView(source, this.heap, this.dense, compression);
    this.part = source.kind === "lu" && (direction === "backward") !== input.transposed ? 1 : 0;
    this.work = input.threadAreas[thread];
    this.list = this.work + tallest * input.count * this.view.layout.scalarBytes;
    this.slotOf = this.list + 4 * tallest;
  }

  forward(group: number): void {
    const { frontStart } = this.input.tasks;
    this.heap.catchUp();
    this.collectInbox(group);
    this.openSlots(group);
    const outside = this.input.firstPivot[frontStart[group + 1]];
    for (let front = frontStart[group]; front < frontStart[group + 1]; front++) this.forwardFront(front, outside);
  }

  backward(group: number): void {
    const { frontStart } = this.input.tasks;
    this.heap.catchUp();
    for (let front = frontStart[group + 1] - 1; front >= frontStart[group]; front--) this.backwardFront(front);
  }

  pruned(fronts: Int32Array): void {
    const { direction } = this;
    this.heap.catchUp();
    for (let k = 0; k < fronts.length; k++) {
      if (direction === "clear") this.clearFront(fronts[k]);
      else if (direction === "forward") this.forwardFront(fronts[k], this.input.size);
      else this.backwardFront(fronts[fronts.length - 1 - k]);
    }
  }

  /** Sweeps one record, without slots. Returns the variables of its pivots. */
  record(block: number): Int32Array {
    const { view, part, work } = this;
    const { x, y, count } = this.input;
    if (!view.open(block)) return new Int32Array(0);
    const variables = view.variables(part);
    if (this.direction === "forward") view.forward(part, variables, y, count, work);
    else view.backward(part, view.variables(view.layout.parts - 1 - part), y, variables, x, count, work);
    return this.heap.int32.subarray(variables >>> 2, (variables >>> 2) + view.columns);
  }

  private forwardFront(front: number, outside: number): void {
    const { view, part } = this;
    const { blocks, y, count } = this.input;
    for (let block = blocks.start[front]; block < blocks.firstBorder[front]; block++) {
      if (!view.open(block)) continue;
      view.forward(part, this.redirect(view.variables(part), view.rows, outside), y, count, this.work);
    }
  }

  private backwardFront(front: number): void {
    const { view, part } = this;
    const { blocks, x, y, count } = this.input;
    for (let block = blocks.firstBorder[front] - 1; block >= blocks.start[front]; block--) {
      if (!view.open(block)) continue;
      view.backward(part, view.variables(view.layout.parts - 1 - part), y, view.variables(part), x, count, this.work);
    }
  }

  private clearFront(front: number): void {
    const { view } = this;
    const { blocks, y, count } = this.input;
    for (let block = blocks.start[front]; block < blocks.firstBorder[front]; block++) {
      if (!view.open(block)) continue;
      for (let k = view.variables(this.part) >>> 2, end = k + view.columns; k < end; k++) {
        this.dense.zero(y + this.heap.int32[k] * count * view.layout.scalarBytes, count);
      }
    }
  }

  private collectInbox(group: number): void {
    const { inboxStart, inbox, slotVariable } = this.input.tasks;
    const { input } = this;
    const { layout } = this.view;
    const numbers = layout.numbersOf(this.heap);
    const width = input.count * layout.lanes;
    const y = layout.indexOf(input.y);
    for (let k = inboxStart[group]; k < inboxStart[group + 1]; k++) {
      const from = y + (input.size + inbox[k]) * width;
      const to = y + slotVariable[inbox[k]] * width;
      for (let lane = 0; lane < width; lane++) numbers[to + lane] += numbers[from + lane];
    }
  }

  private openSlots(group: number): void {
    const { size, count, y, tasks } = this.input;
    const { slotStart, slotVariable } = tasks;
    const { int32 } = this.heap;
    const first = slotStart[group];
    const end = slotStart[group + 1];
    for (let slot = first; slot < end; slot++) int32[(this.slotOf >>> 2) + slotVariable[slot]] = size + slot;
    this.dense.zero(y + (size + first) * count * this.view.layout.scalarBytes, (end - first) * count);
  }

  /** A list in which variables from `outside` on are replaced by their slots. They are the end of any list. */
  private redirect(variables: number, rows: number, outside: number): number {
    const { int32 } = this.heap;
    const from = variables >>> 2;
    if (int32[from + rows - 1] < outside) return variables;
    const to = this.list >>> 2;
    const slotOf = this.slotOf >>> 2;
    for (let k = 0; k < rows; k++) {
      const variable = int32[from + k];
      int32[to + k] = variable < outside ? variable : int32[slotOf + variable];
    }
    return this.list;
  }
}

/** The sweep of a job, to be run record by record on the caller's thread instead. */
export function recordSweep({ input: { direction, fronts, setting }, plugins, signal }: Job<SweepInput>): RecordSweep {
  const withoutWorkers = { ...setting, arenaAccess: { ...setting.arenaAccess, scratch: [] } };
  const sweep = new Sweep(withoutWorkers, direction, unpackPlugins(setting.roles, plugins), 0);
  const { layout } = sweep.view;
  sweep.heap.catchUp();
  return {
    direction,
    fronts,
    transposed: setting.transposed,
    signal,
    get numbers() {
      return layout.numbersOf(sweep.heap);
    },
    base: layout.indexOf(direction === "backward" ? setting.x : setting.y),
    width: setting.count * layout.lanes,
    sweepRecord: (block) => sweep.record(block),
  };
}

/** One sweep of a solve, over `SolveTasks.forward`, `SolveTasks.backward` or a pruned tree. */
export const sweepProgram: Program<SweepInput> = {
  name: "sweep",
  start({ direction, fronts, setting }, plugins, thread) {
    const sweep = new Sweep(setting, direction, unpackPlugins(setting.roles, plugins), thread);
    if (fronts) return () => sweep.pruned(fronts);
    const lastGroup = setting.tasks.forward.size - 1;
    return direction === "forward" ? (task) => sweep.forward(task) : (task) => sweep.backward(lastGroup - task);
  },
};
