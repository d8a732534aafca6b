import { MultifrontError } from "../base/errors.js";
import { sharedMemoryAvailable } from "../base/shared-arrays.js";
import { type MemoryLimits, type Placement, Placements } from "../budget/placement.js";
import type { Split } from "../matrix/vector.js";
import { BlockLayout } from "../memory/block-layout.js";
import { Temporaries, type Workspace } from "../memory/workspace.js";
import { poolFor } from "../memory/workspace-pool.js";
import type { FactorTasks } from "../plan/factor-tasks.js";
import type { Compression } from "../plugins/compression.js";
import type { FrontKernel } from "../plugins/kernel.js";
import type { Job } from "../plugins/scheduler.js";
import type { BlockStore, Storage } from "../plugins/storage.js";
import { type Call, type Steps, workersFor } from "../run/steps.js";
import { totalCost } from "../run/task-graph-builder.js";
import { FactorBlocks } from "./factor-blocks.js";
import { factorProgram } from "./factor-program.js";
import { createFactorState, type FactorInput, type FactorProblem, SAVED_BYTES, totalCount } from "./factor-state.js";
import { countSides, loadSides } from "./forward.js";
import { factorIsolated } from "./isolated.js";
import { packPlugins } from "./job-plugins.js";
import { type FactorOutcome, readState } from "./outcome.js";

/** Where a factorization computes and what it leaves its blocks in. */
export interface FactorPlace {
  readonly kernel: FrontKernel;
  readonly storage: Storage;
  readonly store: BlockStore;
  readonly memoryLimits: MemoryLimits;
  /** Given exactly if the problem is `compressed`. */
  readonly compression?: Compression;
  /** The heap that an earlier factorization of the same pattern needed, or 0. */
  readonly bytesBefore: number;
}

/** One way of running a factorization. */
interface Way {
  readonly placement: Placement;
  readonly tasks: FactorTasks;
  readonly workers: number;
}

/** Room for holes, so that an arena seldom grows while threads are at work in it. */
const RESERVE_FACTOR = 1.2;

/**
 * Runs the tasks of a factorization, in the fastest way that its memory allows. Returns null if it gave up because too
 * many pivots were delayed. `heapForecast` spares replaying the allocator where the figure need not be exact.
 */
export function* runFactorization(
  call: Call,
  problem: FactorProblem,
  place: FactorPlace,
  bs: readonly Split[],
  heapForecast: number | undefined,
): Steps<FactorOutcome | null> {
  const { plan, discarded } = problem;
  const { storage, store, memoryLimits } = place;
  const stays = discarded === "none" ? "record" : discarded === "lower" ? "upper" : "nothing";
  const placements = new Placements(plan, new BlockLayout(problem.kind, problem.scalar), memoryLimits, stays);
  const cost = totalCost(plan.factorTasks.graph);
  const unbounded = memoryLimits.budget === Number.POSITIVE_INFINITY;
  const threadsFor = ({ stored, spilled }: Placement): number => {
    // Without shared memory, the factors exist twice while they come back from the worker.
    if (!sharedMemoryAvailable)
      return unbounded && !stored && !spilled && cost > 0 ? workersFor(call, cost, pluginsOf(place, false).plugins) : 0;
    if (!stored && !spilled) return workersFor(call, cost, pluginsOf(place, false).plugins);
    return store.share && storage.attach ? workersFor(call, cost, pluginsOf(place, true).plugins) : 0;
  };

  let overflow: Overflow | undefined;
  for (const placement of placements.fitting(unbounded ? heapForecast : undefined, problem.compressed)) {
    if (unbounded && !problem.compressed) checkCapacity(storage, placement);
    const { threads, tasks } = placements.share(placement, threadsFor(placement));
    const ways = [{ placement, tasks, workers: threads }];
    // Threads leave holes in other places than the forecast does.
    if (threads > 0 && !unbounded) ways.push({ placement, tasks: plan.factorTasks, workers: 0 });
    for (const way of ways) {
      const result = yield* runOneWay(call, problem, place, bs, way);
      if (!(result instanceof Overflow)) return result;
      overflow = result;
    }
  }
  throw overflow && unbounded ? overflow.error : placements.refusal(overflow !== undefined, problem.compressed);
}

/** A system that overcommits memory grants any allocation, and kills the process much later. */
function checkCapacity(storage: Storage, { storedBytes, spilledBytes }: Placement): void {
  const needed = storedBytes + spilledBytes;
  const capacity = needed > 0 ? storage.capacityBytes?.() : undefined;
  if (capacity === undefined || needed <= capacity) return;
  const size = (bytes: number): string => `${(bytes / 2 ** 30).toFixed(1)} GiB`;
  throw new MultifrontError(
    "OUT_OF_MEMORY",
    `The factorization needs ${size(needed)}, but the storage "${storage.name}" has room for ${size(capacity)}. ` +
      "Try another ordering or the storage outOfCore(), or set the option memory to go ahead anyway.",
  );
}

/** The plugins of a factorization's job. Threads need the storage only if they share its stores. */
export function pluginsOf(
  { kernel, storage, compression }: FactorPlace,
  sharesStores: boolean,
): ReturnType<typeof packPlugins> {
  return packPlugins({ kernel, storage: sharesStores ? storage : undefined, compression });
}

/** A run that the heap could not hold. */
class Overflow {
  constructor(readonly error: unknown) {}
}

function* runOneWay(
  call: Call,
  problem: FactorProblem,
  place: FactorPlace,
  bs: readonly Split[],
  { placement, tasks, workers: wanted }: Way,
): Steps<FactorOutcome | Overflow | null> {
  const { plan, discarded } = problem;
  const { storage, store } = place;
  const isolated = wanted > 0 && !sharedMemoryAvailable;
  const bytes = Math.min(placement.heapLimit, Math.max(place.bytesBefore, RESERVE_FACTOR * placement.heapBytes));
  const { workspace, workers, warnings } = openWorkspace(
    place.kernel,
    isolated ? 0 : bytes,
    isolated ? 0 : wanted,
    placement.heapLimit,
  );
  const { kernel } = workspace;
  const pool = poolFor(kernel);
  const layout = new BlockLayout(problem.kind, problem.scalar);
  const blocks = new FactorBlocks(plan, layout, pool, store, discarded === "none" ? layout.parts : 1);
  let delays: Int32Array | undefined;
  let spills: BlockStore | undefined;
  try {
    workspace.limitTo(placement.heapLimit);
    let state = createFactorState(problem, placement, countSides(problem, bs), workers);
    delays = state.delays;
    const unloadSides = loadSides(problem, bs, state.rightHandSides.sides);
    const temporaries = new Temporaries(workspace.heap);
    if (placement.spilled) spills = storage.open();
    const factors = placement.stored ? store : undefined;
    const shared = workers > 0 && (factors ?? spills) !== undefined;
    const stores = shared
      ? { factors: factors?.share?.(placement.storedBytes), spills: spills?.share?.(placement.spilledBytes) }
      : { factors, spills };
    const { roles, plugins } = pluginsOf({ ...place, kernel }, shared);
    const job: Job<FactorInput> = {
      program: factorProgram,
      input: {
        ...problem,
        roles,
        state,
        arenaAccess: workspace.accessFor(workers, temporaries),
        placement,
        steps: tasks.steps,
        stores,
      },
      plugins,
      tasks: tasks.graph,
      workers,
      signal: call.signal,
      onProgress: flopsReporter(call, plan.forecast.flops, tasks),
    };
    let heapBytes: number;
    if (isolated) {
      ({ state, heapBytes } = yield* factorIsolated(job, store));
    } else {
      yield job;
      factors?.flush?.();
      heapBytes = workspace.usedBytes;
    }
    temporaries.releaseAll();
    if (isolated || placement.stored) blocks.adoptStored(state.tickets, state.lengths);
    else if (discarded !== "all") blocks.moveIn(workspace, state.address);
    return {
      ...readState(problem, state),
      blocks,
      kernel,
      threads: Math.max(1, workers),
      heapBytes,
      memoryBytes: heapBytes + placement.otherBytes - (storage.inCore && factors ? totalCount(state, SAVED_BYTES) : 0),
      spilledBytes: placement.spilledBytes,
      swept: unloadSides(),
      warnings,
    };
  } catch (error) {
    const { exhausted } = workspace.heap;
    blocks.release();
    // A worker that died may have left the heap locked or half changed.
    workspace.clear(0);
    if (delays && delays[0] > problem.mostDelays) return null;
    if (exhausted && !call.signal?.aborted) return new Overflow(error);
    throw error;
  } finally {
    spills?.dispose();
    // Solves allocate in the holes that fronts leave, and beyond them for many right-hand sides.
    workspace.limitTo(Number.POSITIVE_INFINITY);
    pool.endFactoring(workspace);
  }
}

function flopsReporter({ onProgress }: Call, total: number, tasks: FactorTasks): Job["onProgress"] {
  if (!onProgress) return undefined;
  const cost = totalCost(tasks.graph);
  return (done) => onProgress({ phase: "factor", done: cost > 0 ? total * Math.min(1, done / cost) : total, total });
}

interface Opened {
  readonly workspace: Workspace;
  readonly workers: number;
  readonly warnings: readonly string[];
}

export function openWorkspace(kernel: FrontKernel, bytes: number, workers: number, limit: number): Opened {
  try {
    return { workspace: poolFor(kernel).beginFactoring(bytes, workers > 0, limit), workers, warnings: [] };
  } catch (cause) {
    const failure = `The "${kernel.name}" kernels could not start (${cause instanceof Error ? cause.message : cause})`;
    if (!kernel.fallback) {
      throw new MultifrontError(
        cause instanceof MultifrontError ? cause.code : cause instanceof RangeError ? "OUT_OF_MEMORY" : "UNSUPPORTED",
        `${failure}.`,
        {
          cause,
        },
      );
    }
    const opened = openWorkspace(kernel.fallback, bytes, 0, limit);
    const warning = `${failure}, so the slower "${kernel.fallback.name}" kernels ran instead.`;
    return { ...opened, warnings: [warning, ...opened.warnings] };
  }
}
