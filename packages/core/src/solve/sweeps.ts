import { COMPRESSED_WORK } from "../factor/compressed/sweeps.js";
import type { Factorization } from "../factor/factorization.js";
import { packPlugins } from "../factor/job-plugins.js";
import type { Split } from "../matrix/vector.js";
import type { BlockLayout } from "../memory/block-layout.js";
import { Temporaries, type Workspace } from "../memory/workspace.js";
import type { Plugin } from "../plugins/plugin.js";
import type { Job } from "../plugins/scheduler.js";
import { type Call, type Steps, workersFor } from "../run/steps.js";
import { singleTask, totalCost } from "../run/task-graph-builder.js";
import { powerOfTwo } from "../scaling/scaling.js";
import { announce, recordSource } from "./record-view.js";
import { recordSweep, type SweepInput, type SweepSetting, sweepProgram, threadBytes } from "./sweep-program.js";
import { type Lane, largestScaled, type Side, transfer } from "./transfer.js";

export type Transpose = boolean | "conjugate";

/** Enough right-hand sides for the sweeps to run as matrix products, and few enough to stay in cache. */
export const MOST_AT_ONCE = 16;

/**
 * Room in an arena for `count` right-hand sides of the factors' own field, and the jobs that sweep them. A solve loads
 * `y`, sweeps forward and backward, and reads `x`. It must `close` whatever happens.
 */
export class Sweeps {
  readonly equations: Side;
  readonly unknowns: Side;
  /** Multiplies imaginary parts on the way in and out: Aᴴx = b is Aᵀx̄ = b̄, and a Hermitian Aᵀ is Ā. */
  readonly imaginarySign: number;
  readonly setting: SweepSetting;
  private readonly layout: BlockLayout;
  private readonly workspace: Workspace;
  private readonly temporaries: Temporaries;
  private readonly workers: number;
  private readonly plugins: readonly Plugin[];
  /** What each right-hand side was multiplied by as it was loaded. */
  private units: readonly number[] = [];

  constructor(
    private readonly call: Call,
    private readonly factorization: Factorization,
    transpose: Transpose,
    count: number,
    { scaled }: Pick<SweepOptions, "scaled"> = {},
  ) {
    const { plan, blocks, operand, scaling, largestFront, compression } = factorization;
    const tallest = compression ? COMPRESSED_WORK * largestFront : largestFront;
    const { layout } = blocks;
    const tasks = plan.solveTasks;
    const transposed = layout.kind === "lu" && transpose !== false;
    const rows = { order: plan.rowOrder, scale: scaled ? null : scaling.rows };
    const columns = { order: plan.order, scale: scaled ? null : scaling.columns };
    this.layout = layout;
    this.equations = transposed ? columns : rows;
    this.unknowns = transposed ? rows : columns;
    this.imaginarySign = transpose === (operand.symmetry === "hermitian" ? true : "conjugate") ? -1 : 1;

    const workspace = blocks.pool.enter(blocks.home);
    const temporaries = new Temporaries(workspace.heap);
    this.workspace = workspace;
    this.temporaries = temporaries;
    const { roles, plugins } = packPlugins({ kernel: workspace.kernel, compression });
    this.plugins = plugins;
    try {
      const divisible = blocks.home?.shared && tasks.forward.size > 1;
      const cost = divisible ? (totalCost(tasks.forward) * layout.lanes * (3 + count)) / 4 : 0;
      this.workers = divisible ? workersFor(call, cost, this.plugins) : 0;
      const rowBytes = count * layout.scalarBytes;
      const y = temporaries.take((plan.size + tasks.slotVariable.length) * rowBytes);
      const areaBytes = threadBytes(plan.size, tallest, count, layout.scalarBytes);
      const threadAreas = [temporaries.take(areaBytes)];
      while (threadAreas.length < this.workers) threadAreas.push(temporaries.take(areaBytes));
      this.setting = {
        source: recordSource(factorization, workspace.heap, temporaries),
        roles,
        transposed,
        size: plan.size,
        firstPivot: plan.fronts.start,
        blocks: { start: plan.blocks.start, firstBorder: plan.blocks.firstBorder },
        tasks,
        arenaAccess: workspace.accessFor(this.workers, temporaries),
        count,
        y,
        x: layout.kind === "lu" ? temporaries.take(plan.size * rowBytes) : y,
        tallest,
        threadAreas,
      };
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    this.temporaries.releaseAll();
    this.factorization.blocks.pool.leave(this.workspace);
  }

  /** The real numbers of the arena. The view lasts until the next job. */
  get numbers(): Float64Array | Float32Array {
    this.workspace.heap.catchUp();
    return this.layout.numbersOf(this.workspace.heap);
  }

  /** Where in `numbers` the scalars of a position begin, for `y` or `x`. */
  indexOf(vector: number, position: number): number {
    return this.layout.indexOf(vector) + position * this.setting.count * this.layout.lanes;
  }

  /** Zeroes the positions `first` to `end - 1` of `y` or `x`. */
  zero(vector: number, first: number, end: number): void {
    if (first < end) this.numbers.fill(0, this.indexOf(vector, first), this.indexOf(vector, end));
  }

  /**
   * The power of two for a scaled right-hand side with this largest entry. It brings that entry to √‖A‖, so that in
   * single precision both it and its solution are as far as can be from overflow and underflow.
   */
  unitFor(largest: number): number {
    const exponent = Math.log2(this.factorization.scaledNorm) / 2 - Math.log2(largest);
    return this.factorization.precision === "double" || !Number.isFinite(exponent) ? 1 : powerOfTwo(exponent);
  }

  /** Fills `y`. Complex factors need complex vectors. */
  load(bs: readonly Split[], side: Side = this.equations): void {
    if (this.factorization.precision !== "double") {
      this.units = bs.map(({ re, im }) =>
        this.unitFor(Math.max(largestScaled(re, side), im ? largestScaled(im, side) : 0)),
      );
    }
    transfer("load", this.numbers, this.indexOf(this.setting.y, 0), side, this.lanesOf(bs, "load"));
  }

  /** Reads `x`. */
  store(xs: readonly Split[]): void {
    transfer("store", this.numbers, this.indexOf(this.setting.x, 0), this.unknowns, this.lanesOf(xs, "store"));
  }

  /** Zeroes the unknowns that no record solves for. It must come between the sweeps, since `x` may be `y`. */
  fixUnknowns(): void {
    const { x, size, transposed } = this.setting;
    for (const free of transposed ? this.factorization.nullRows : this.factorization.nullColumns)
      this.zero(x, free, free + 1);
    this.zero(x, size - (this.factorization.schur?.size ?? 0), size);
  }

  /** Both sweeps, from `y` to `x`. */
  *solve({ swept, fronts }: SweepOptions = {}): Steps<void> {
    if (!swept) yield* this.sweep("forward", fronts);
    this.fixUnknowns();
    yield* this.sweep("backward");
  }

  /** Sweeps the whole tree, or a pruned one, wherever its records are. */
  *sweep(direction: SweepInput["direction"], fronts: Int32Array | null = null): Steps<void> {
    const { setting, factorization } = this;
    announce(factorization, fronts, direction === "backward" ? direction : "forward");
    const job: Job<SweepInput> = {
      program: sweepProgram,
      input: { direction, fronts, setting },
      plugins: this.plugins,
      tasks: fronts || direction === "clear" ? PRUNED_TASK : setting.tasks[direction],
      workers: fronts ? 0 : this.workers,
      signal: this.call.signal,
    };
    const { spread } = factorization.outcome;
    if (spread) yield* spread.sweep(recordSweep(job));
    else yield job;
  }

  private lanesOf(vectors: readonly Split[], way: "load" | "store"): Lane[] {
    const lanes: Lane[] = [];
    for (let column = 0; column < vectors.length; column++) {
      const { re, im } = vectors[column];
      const unit = column < this.units.length ? this.units[column] : 1;
      const factor = way === "load" ? unit : 1 / unit;
      lanes.push({ values: re, factor });
      if (im) lanes.push({ values: im, factor: factor * this.imaginarySign });
    }
    return lanes;
  }
}

const PRUNED_TASK = /* @__PURE__ */ singleTask(1);

/** Vectors in the field of the factors. Real factors take the two parts of a complex vector as two columns. */
function asColumns({ blocks }: Factorization, vectors: readonly Split[]): readonly Split[] {
  if (blocks.layout.lanes === 2) {
    return vectors.map((vector) => (vector.im ? vector : { re: vector.re, im: new Float64Array(vector.re.length) }));
  }
  if (!vectors.some(({ im }) => im)) return vectors;
  return vectors.flatMap(({ re, im }) => (im ? [re, im] : [re])).map((re) => ({ re, im: null }));
}

/** How a solve departs from the plain one. */
export interface SweepOptions {
  /** The system is the scaled one that was really factored. */
  readonly scaled?: boolean;
  /** The fronts that the forward sweep has to visit. */
  readonly fronts?: Int32Array;
  /** The right-hand sides are already scaled, in the order of the positions, and swept forward. */
  readonly swept?: boolean;
}

/**
 * Overwrites each of `xs` with the factors' solution for the same one of `bs`, without refinement. An `x` is complex
 * exactly if its `b` or the matrix is. Unknowns without a pivot become 0.
 */
export function* applyInverse(
  call: Call,
  factorization: Factorization,
  transpose: Transpose,
  bs: readonly Split[],
  xs: readonly Split[],
  options: SweepOptions = {},
): Steps<void> {
  const sources = asColumns(factorization, bs);
  const targets = asColumns(factorization, xs);
  const side = options.swept ? { order: factorization.plan.order.map((_, k) => k), scale: null } : undefined;
  for (let first = 0; first < sources.length; first += MOST_AT_ONCE) {
    const batch = sources.slice(first, first + MOST_AT_ONCE);
    const sweeps = new Sweeps(call, factorization, transpose, batch.length, options);
    try {
      sweeps.load(batch, side);
      yield* sweeps.solve(options);
      sweeps.store(targets.slice(first, first + MOST_AT_ONCE));
    } finally {
      sweeps.close();
    }
  }
}
