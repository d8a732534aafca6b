import { MultifrontError } from "../base/errors.js";
import { sharedArray, sharedMemoryAvailable } from "../base/shared-arrays.js";
import { FactorBlocks } from "../factor/factor-blocks.js";
import { FactorRunner } from "../factor/factor-program.js";
import { createFactorState, type FactorInput, type FactorProblem } from "../factor/factor-state.js";
import { type FactorOutcome, readState } from "../factor/outcome.js";
import { type FactorPlace, openWorkspace, pluginsOf } from "../factor/run-factorization.js";
import { joinFactorization } from "../factor/thread.js";
import type { Split } from "../matrix/vector.js";
import { BlockLayout } from "../memory/block-layout.js";
import type { Workspace } from "../memory/workspace.js";
import { poolFor } from "../memory/workspace-pool.js";
import type { Plugin } from "../plugins/plugin.js";
import type { BlockStore } from "../plugins/storage.js";
import { type Call, type Steps, throwIfAborted, workersFor } from "../run/steps.js";
import { batchProgram, lastJoined } from "./batch-program.js";
import { type Layout, layouts } from "./layouts.js";
import { Loads } from "./loads.js";
import { NodeTree } from "./node-tree.js";
import { fingerprint, viewAs } from "./parcels.js";
import { bytesOf } from "./post.js";
import { RankWork } from "./rank-work.js";
import { gatherSchur, mergeStates } from "./results.js";
import { SpreadFactors } from "./spread-factors.js";
import { BREATHE, type Team, WAIT } from "./team.js";

/** A rank's threads get this much work each between looks at its messages: about a tenth of a second. */
const BATCH_SPAN = 2e9;
/** Rows of counts: one for each thread that ever joins, which may be more than work at once. */
const MOST_THREADS = 1024;
/** Address space costs nothing, and helpers may be given more than their even share. */
const RESERVE_FACTOR = 1.5;

export interface Roles {
  /** The first rank that works: 1 if the host only coordinates. */
  readonly first: number;
  readonly gathersSchur: boolean;
}

/** Takes the place of `runFactorization`, on every rank. */
export function* factorizeTogether(
  team: Team,
  roles: Roles,
  call: Call,
  problem: FactorProblem,
  place: FactorPlace,
  bs: readonly Split[],
): Steps<FactorOutcome | null> {
  if (bs.length > 0) {
    throw new MultifrontError(
      "UNSUPPORTED",
      "rightHandSides cannot be eliminated during a factorization on ranks, since no rank sees a whole front. " +
        "Keep all factors, and use solveMany.",
    );
  }
  const { plan, matrix, scaling, elements } = problem;
  const { memoryLimits } = place;
  const settings = [roles, memoryLimits, place.compression?.tolerance, place.compression?.from, elements !== null];
  const scalars = Object.values(problem).filter((value) => typeof value !== "object");
  const words = Int32Array.from(JSON.stringify([settings, scalars]), (letter) => letter.charCodeAt(0));
  const { order, rowOrder, blocks, factorTasks } = plan;
  const same = fingerprint([
    words,
    order,
    rowOrder,
    blocks.width,
    factorTasks.steps,
    matrix.rows,
    matrix.re,
    matrix.im,
    scaling.rows,
    scaling.columns,
  ]);

  const layout = new BlockLayout(problem.kind, problem.scalar);
  const tree = new NodeTree(plan, layout);
  let least = Number.POSITIVE_INFINITY;
  for (const way of layouts(tree, [roles.first, team.size], problem, layout, memoryLimits)) {
    least = Math.min(least, way.placement.heapBytes + way.placement.otherBytes);
    const outcome = yield* new Attempt(team, roles, call, problem, place, way).run(same);
    if (outcome !== "overflow") return outcome;
  }
  const mebibytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20)} MiB`;
  const limit = Number.isFinite(memoryLimits.budget)
    ? `the budget of ${mebibytes(memoryLimits.budget)}`
    : "the memory that it could get";
  throw new MultifrontError(
    "OUT_OF_MEMORY",
    `A rank's share of the factorization does not fit ${limit}. The fullest rank was forecast to need ` +
      `${mebibytes(least)}, before messages and delayed pivots. Allow more, use more ranks` +
      (memoryLimits.inCore ? ", or use the storage outOfCore()." : "."),
  );
}

/** A factorization in one layout. */
class Attempt {
  private readonly loads: Loads;
  private workspace?: Workspace;
  private spills?: BlockStore;
  private input?: FactorInput;
  private work?: RankWork;
  private workers = 0;
  private warnings: readonly string[] = [];

  constructor(
    private readonly team: Team,
    private readonly roles: Roles,
    private readonly call: Call,
    private readonly problem: FactorProblem,
    private readonly place: FactorPlace,
    private readonly way: Layout,
  ) {
    this.loads = new Loads(way.mapping, way.placement.heapLimit, way.placement.stays === "record");
  }

  /** Null if too many pivots were delayed. */
  *run(same: number): Steps<FactorOutcome | "overflow" | null> {
    let outcome: FactorOutcome | undefined;
    try {
      let failure: { error: unknown } | undefined;
      try {
        yield* this.team.phase("factorizing", same, (letter) => this.work?.receive(letter), this.compute());
      } catch (error) {
        failure = { error };
      }
      const own = Float64Array.of(this.input?.state.delays[0] ?? 0, +!!this.workspace?.heap.exhausted);
      const all = (yield* this.team.gather("counting delays", bytesOf(own))).map((bytes) =>
        viewAs(Float64Array, bytes),
      );
      if (all.reduce((sum, [delays]) => sum + delays, 0) > this.problem.mostDelays) return null;
      if (all.some(([, exhausted]) => exhausted)) return "overflow";
      if (failure) throw failure.error;
      outcome = yield* this.conclude();
      return outcome;
    } finally {
      this.close(outcome !== undefined);
    }
  }

  private *compute(): Steps<void> {
    const { team, call, loads, problem } = this;
    const { input, plugins } = this.open();
    const thread = joinFactorization(input, plugins, 0);
    const runner = new FactorRunner(thread);
    const work = new RankWork(team, this.way.mapping, loads, thread, this.spills);
    this.work = work;
    const { workers } = this;
    const batches = workers > 0 && { input, id: Math.random(), joined: sharedArray(Int32Array, 1).fill(1) };
    const total = problem.plan.forecast.flops;
    const allCost = this.way.mapping.share * (team.size - this.roles.first);
    let reported = 0;
    let worked = false;
    while (!work.over) {
      throwIfAborted(call.signal);
      const moved = team.poll();
      if (work.hunger.mustFeed(moved || worked)) {
        worked = false;
        yield moved ? BREATHE : WAIT;
        continue;
      }
      const { tasks, graph } = work.agenda.take(workers, batches ? BATCH_SPAN : 0);
      worked = tasks.length > 0;
      if (worked) work.hunger.relieve();
      else work.hunger.starve();
      if (batches && tasks.length > 1) {
        yield {
          program: batchProgram,
          input: { ...batches, tasks },
          plugins,
          tasks: graph(),
          workers,
          signal: call.signal,
        };
        thread.heap.catchUp();
      } else for (const task of tasks) runner.run(task);
      for (const task of tasks) work.done(task);
      // What the tasks completed goes out before the event loop has its turn.
      if (worked) team.poll();
      const share = call.onProgress ? loads.finished.reduce((sum, cost) => sum + cost, 0) / allCost : 0;
      if (share >= reported + 0.01) {
        reported = share;
        call.onProgress?.({ phase: "factor", done: total * Math.min(1, share), total });
      }
      yield moved || worked ? BREATHE : WAIT;
    }
    if (input.placement.stored) this.place.store.flush?.();
  }

  private open(): { input: FactorInput; plugins: readonly Plugin[] } {
    const { call, problem, place, team } = this;
    const { placement, mapping, mayUseThreads } = this.way;
    const { store, storage } = place;
    const stores = placement.stored || placement.spilled !== null;
    const works = team.rank >= this.roles.first;
    const mayShare = works && mayUseThreads && sharedMemoryAvailable && (!stores || (store.share && storage.attach));
    const threads = mayShare ? workersFor(call, mapping.share, pluginsOf(place, stores).plugins) : 0;
    const bytes = Math.min(placement.heapLimit, Math.max(place.bytesBefore, RESERVE_FACTOR * placement.heapBytes));
    const { workspace, workers, warnings } = openWorkspace(
      place.kernel,
      works ? bytes : 0,
      threads > 1 ? threads : 0,
      placement.heapLimit,
    );
    Object.assign(this, { workspace, workers, warnings });
    workspace.limitTo(Math.max(0, placement.heapLimit));
    team.communicator.prepare?.(workspace.heap.bytes);
    if (placement.spilled) this.spills = storage.open();
    const factors = placement.stored ? store : undefined;
    const shared = workers > 0 && stores;
    // Each rank notes the pivots of its records, and the Schur complement stays in its blocks until all are complete.
    const shape = { ...problem, discarded: "all", plan: { ...problem.plan, schurSize: 0 } } as const;
    const state = createFactorState(shape, placement, 0, workers && MOST_THREADS);
    state.pivots.rows.fill(-1);
    const { roles, plugins } = pluginsOf({ ...place, kernel: workspace.kernel }, shared);
    this.input = {
      ...problem,
      roles,
      state,
      arenaAccess: { arena: workspace.heap.arena, scratch: [] },
      placement,
      steps: problem.plan.factorTasks.steps,
      stores: shared
        ? { factors: factors?.share?.(placement.storedBytes), spills: this.spills?.share?.(placement.spilledBytes) }
        : { factors, spills: this.spills },
    };
    return { input: this.input, plugins };
  }

  private *conclude(): Steps<FactorOutcome> {
    const { team, problem, place, roles } = this;
    const workspace = this.workspace as Workspace;
    const input = this.input as FactorInput;
    const { state, placement } = input;
    const { kernel } = workspace;
    const layout = new BlockLayout(problem.kind, problem.scalar);
    const { rows, schur } = yield* gatherSchur(team, roles, input, layout, this.loads.owner, this.work as RankWork);
    const blocks = new FactorBlocks(problem.plan, layout, poolFor(kernel), place.store, layout.parts);
    if (placement.stored) blocks.adoptStored(state.tickets, state.lengths);
    else if (problem.discarded === "none") blocks.moveIn(workspace, state.address);
    const heapBytes = workspace.usedBytes;
    const merged = yield* mergeStates(team, roles, input, blocks, heapBytes + placement.otherBytes);
    const ranks = { count: team.size, rank: team.rank, ...merged.shares, schurRows: rows };
    SpreadFactors.register(ranks, team, this.way.mapping.tree, this.loads.owner, merged.unknowns);
    const total = problem.plan.forecast.flops;
    this.call.onProgress?.({ phase: "factor", done: total, total });
    return {
      ...readState(problem, { ...merged.state, schur }),
      blocks,
      kernel,
      threads: Math.max(1, this.workers),
      heapBytes,
      memoryBytes: ranks.memoryBytes.reduce((most, bytes) => Math.max(most, bytes)),
      spilledBytes: placement.spilledBytes,
      swept: [],
      warnings: this.warnings,
      ranks,
    };
  }

  private close(succeeded: boolean): void {
    const { workspace } = this;
    lastJoined.id = lastJoined.run = undefined;
    this.spills?.dispose();
    if (!workspace) return;
    if (!succeeded) {
      this.place.store.clear();
      workspace.clear(0);
    }
    workspace.limitTo(Number.POSITIVE_INFINITY);
    poolFor(workspace.kernel).endFactoring(workspace);
  }
}
