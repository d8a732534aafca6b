import { MultifrontError } from "../base/errors.js";
import { sharedMemoryAvailable } from "../base/shared-arrays.js";
import { type Placement, Placements } from "../budget/placement.js";
import type { Split } from "../matrix/vector.js";
import { BlockLayout } from "../memory/block-layout.js";
import { Temporaries } from "../memory/workspace.js";
import type { FactorTasks } from "../plan/factor-tasks.js";
import type { Job } from "../plugins/scheduler.js";
import type { Storage } from "../plugins/storage.js";
import { type Call, type Steps, workersFor } from "../run/steps.js";
import { totalCost } from "../run/task-graph-builder.js";
import { factorProgram } from "./factor-program.js";
import { type FactorPlace, FactorRun, sharingWorkers } from "./factor-run.js";
import { type FactorInput, type FactorProblem, SAVED_BYTES, totalCount } from "./factor-state.js";
import { countSides, loadSides } from "./forward.js";
import { factorIsolated } from "./isolated.js";
import { packPlugins } from "./job-plugins.js";
import type { FactorOutcome } from "./outcome.js";

/** One way of running a factorization. */
interface Way {
  readonly placement: Placement;
  readonly tasks: FactorTasks;
  readonly workers: number;
}

/** Room for holes, so that an arena seldom grows while threads are at work in it. */
const RESERVE_FACTOR = 1.2;

/** `Executor.factorize` in one process: the fastest way that the memory allows, and slower ones if that overflows. */
export function* runFactorization(
  call: Call,
  problem: FactorProblem,
  place: FactorPlace,
  bs: readonly Split[],
  heapForecast: number | undefined,
): Steps<FactorOutcome | null> {
  const { plan, discarded } = problem;
  const { kernel, storage, compression, memoryLimits } = place;
  const keptInArena = discarded === "none" ? "record" : discarded === "lower" ? "upper" : "nothing";
  const placements = new Placements(plan, new BlockLayout(problem.kind, problem.scalar), memoryLimits, keptInArena);
  const cost = totalCost(plan.factorTasks.graph);
  const unbounded = memoryLimits.budget === Number.POSITIVE_INFINITY;
  const threadsFor = (placement: Placement): number => {
    if (sharedMemoryAvailable) return sharingWorkers(call, place, placement, cost);
    // The factors exist twice while they come back from an isolated worker, which no budget allows for.
    const mayIsolate = unbounded && !placement.stored && !placement.spilled && cost > 0;
    return mayIsolate ? workersFor(call, cost, packPlugins({ kernel, compression }).plugins) : 0;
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

/** A run that the heap could not hold. */
class Overflow {
  constructor(readonly error: unknown) {}
}

function* runOneWay(
  call: Call,
  problem: FactorProblem,
  place: FactorPlace,
  bs: readonly Split[],
  { placement, tasks, workers }: Way,
): Steps<FactorOutcome | Overflow | null> {
  const isolated = workers > 0 && !sharedMemoryAvailable;
  // An isolated worker has an arena of its own.
  const wanted = isolated ? { reserve: 0, workers: 0 } : { reserve: RESERVE_FACTOR, workers };
  const run = new FactorRun(problem, place, placement, wanted);
  const { workspace } = run;
  try {
    const temporaries = new Temporaries(workspace.heap);
    const { input, plugins } = run.begin(tasks.steps, workspace.accessFor(run.workers, temporaries), {
      workers: run.workers,
      sideCount: countSides(problem, bs),
      pivots: problem.discarded === "all",
      schur: true,
    });
    const unloadSides = loadSides(problem, bs, input.state.rightHandSides.sides);
    const job: Job<FactorInput> = {
      program: factorProgram,
      input,
      plugins,
      tasks: tasks.graph,
      workers: run.workers,
      signal: call.signal,
      onProgress: flopsReporter(call, problem.plan.forecast.flops, tasks),
    };
    if (isolated) {
      const { state, heapBytes } = yield* factorIsolated(job, place.store);
      run.blocks.adoptStored(state.tickets, state.lengths);
      return run.outcome(state, { heapBytes, memoryBytes: heapBytes + placement.otherBytes, swept: unloadSides() });
    }
    yield job;
    if (placement.stored) place.store.flush?.();
    const { state } = input;
    const heapBytes = workspace.usedBytes;
    temporaries.releaseAll();
    run.keepRecords(state);
    // `otherBytes` counts the factors in an in-core store at full rank.
    const savedBytes = place.storage.inCore && placement.stored ? totalCount(state, SAVED_BYTES) : 0;
    const memoryBytes = heapBytes + placement.otherBytes - savedBytes;
    return run.outcome(state, { heapBytes, memoryBytes, swept: unloadSides() });
  } catch (error) {
    const { overflowed } = run;
    run.abandon();
    if (run.delays > problem.mostDelays) return null;
    if (overflowed && !call.signal?.aborted) return new Overflow(error);
    throw error;
  } finally {
    run.close();
  }
}

function flopsReporter({ onProgress }: Call, total: number, tasks: FactorTasks): Job["onProgress"] {
  if (!onProgress) return undefined;
  const cost = totalCost(tasks.graph);
  return (done) => onProgress({ phase: "factor", done: cost > 0 ? total * Math.min(1, done / cost) : total, total });
}
