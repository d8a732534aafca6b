import { MultifrontError } from "../base/errors.js";
import { type FactorPlace, FactorRun, sharingWorkers } from "../factor/factor-run.js";
import type { FactorProblem } from "../factor/factor-state.js";
import type { FactorOutcome } from "../factor/outcome.js";
import { BlockLayout } from "../memory/block-layout.js";
import { NONE } from "../plugins/graph.js";
import type { Call, Steps } from "../run/steps.js";
import { type Arrangement, arrangements } from "./arrangements.js";
import { bytesOf, fingerprint, viewAs } from "./bytes.js";
import { Loads } from "./loads.js";
import { NodeTree } from "./node-tree.js";
import { RankFactors } from "./rank-factors.js";
import { gatherSchur, mergeStates } from "./results.js";
import { SegmentTree } from "./segments.js";
import { TaskLoop } from "./task-loop.js";
import type { Failure, RankRoles, Team } from "./team.js";

/** Each thread that ever joins a batch takes a row of the counts, and those may be more than work at once. */
const MOST_THREADS = 1024;
/** Address space costs nothing, and helpers may be given more than their even share. */
const RESERVE_FACTOR = 1.5;

/** A factorization as one rank is asked for it. */
interface Request {
  readonly team: Team;
  readonly roles: RankRoles;
  readonly call: Call;
  readonly problem: FactorProblem;
  readonly place: FactorPlace;
}

/** Tries one arrangement after another until none of the ranks overflows. Null if too many pivots were delayed. */
export function* factorizeTogether(request: Request): Steps<FactorOutcome | null> {
  const { team, roles, problem, place } = request;
  const hash = fingerprintOf(request);
  const tree = new NodeTree(problem.plan, new BlockLayout(problem.kind, problem.scalar));
  let leastBytes = Number.POSITIVE_INFINITY;
  for (const arrangement of arrangements(tree, [roles.firstWorker, team.size], problem, place.memoryLimits)) {
    const { heapBytes, otherBytes } = arrangement.placement;
    leastBytes = Math.min(leastBytes, heapBytes + otherBytes);
    const outcome = yield* new RankRun(request, arrangement).factorize(hash);
    if (outcome !== "overflow") return outcome;
  }
  throw outOfMemory(place, leastBytes);
}

/** A hash of all that has to be the same on every rank. */
function fingerprintOf({ roles, problem, place }: Request): number {
  const { plan, matrix, scaling, elements } = problem;
  const { memoryLimits, compression } = place;
  const settings = [roles, memoryLimits, compression?.tolerance, compression?.from, elements !== null];
  const scalars = Object.values(problem).filter((value) => typeof value !== "object");
  const text = Int32Array.from(JSON.stringify([settings, scalars]), (character) => character.charCodeAt(0));
  const pattern = [plan.order, plan.rowOrder, plan.blocks.width, plan.factorTasks.steps, matrix.rows];
  return fingerprint([text, ...pattern, matrix.re, matrix.im, scaling.rows, scaling.columns]);
}

function outOfMemory({ memoryLimits: { budget, inCore } }: FactorPlace, leastBytes: number): MultifrontError {
  const mebibytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20)} MiB`;
  const limit = Number.isFinite(budget) ? `the budget of ${mebibytes(budget)}` : "the memory that it could get";
  return new MultifrontError(
    "OUT_OF_MEMORY",
    `A rank's share of the factorization does not fit ${limit}. The fullest rank was forecast to need ` +
      `${mebibytes(leastBytes)}, before messages and delayed pivots. Allow more, use more ranks` +
      (inCore ? ", or use the storage outOfCore()." : "."),
  );
}

/** One rank's run of a factorization in one arrangement. */
class RankRun {
  private readonly loads: Loads;
  /** These are made inside the phase, so that a rank that cannot make them stops the others. */
  private run?: FactorRun;
  private loop?: TaskLoop;

  constructor(
    private readonly request: Request,
    private readonly arrangement: Arrangement,
  ) {
    const { mapping, placement } = arrangement;
    this.loads = new Loads(mapping, placement.heapLimit, { recordsStay: placement.keptInArena === "record" });
  }

  *factorize(hash: number): Steps<FactorOutcome | "overflow" | null> {
    const { team, problem } = this.request;
    let outcome: FactorOutcome | undefined;
    try {
      let failure: Failure | undefined;
      try {
        yield* team.phase("factorizing", hash, (message) => this.loop?.work.receive(message), this.compute());
      } catch (error) {
        failure = { error };
      }
      const { delays, overflowed } = yield* this.gatherSetbacks();
      if (delays > problem.mostDelays) return null;
      if (overflowed) return "overflow";
      if (failure) throw failure.error;
      outcome = yield* this.conclude(this.run as FactorRun, this.loop as TaskLoop);
      return outcome;
    } finally {
      this.loop?.close();
      if (!outcome) this.run?.abandon();
      this.run?.close();
    }
  }

  private *compute(): Steps<void> {
    const { team, roles, call, problem, place } = this.request;
    const { placement, mapping, mayUseThreads } = this.arrangement;
    const works = team.rank >= roles.firstWorker;
    const threads = works && mayUseThreads ? sharingWorkers(call, place, placement, mapping.share) : 0;
    const wanted = { reserve: works ? RESERVE_FACTOR : 0, workers: threads > 1 ? threads : 0 };
    const run = new FactorRun(problem, place, placement, wanted);
    this.run = run;
    const { heap } = run.workspace;
    team.communicator.prepare?.(heap.bytes);
    // The ranks exchange their pivots in the end, and the Schur complement stays in its blocks until then.
    const needs = { workers: run.workers > 0 ? MOST_THREADS : 0, sideCount: 0, pivots: true, schur: false };
    const job = run.begin(problem.plan.factorTasks.steps, { arena: heap.arena, scratch: [] }, needs);
    job.input.state.pivots.rows.fill(NONE);
    this.loop = new TaskLoop(team, call, mapping, this.loads, run, job);
    yield* this.loop.runTasks();
    if (placement.stored) place.store.flush?.();
  }

  /** The delays of all ranks together, and whether any of them has overflowed. */
  private *gatherSetbacks(): Steps<{ delays: number; overflowed: boolean }> {
    const own = Float64Array.of(this.run?.delays ?? 0, this.run?.overflowed ? 1 : 0);
    const gathered = yield* this.request.team.gather("counting delays", bytesOf(own));
    const all = gathered.map((bytes) => viewAs(Float64Array, bytes));
    return { delays: all.reduce((sum, [delays]) => sum + delays, 0), overflowed: all.some(([, flag]) => flag) };
  }

  private *conclude(run: FactorRun, { input, work }: TaskLoop): Steps<FactorOutcome> {
    const { team, roles, call } = this.request;
    const { owner } = this.loads;
    const { state, placement, plan } = input;
    const { rows, schur } = yield* gatherSchur(team, roles, input, run.blocks.layout, owner, work.exports);
    run.keepRecords(state);
    run.collectPivots(state);
    const heapBytes = run.workspace.usedBytes;
    const own = run.outcome(state, { heapBytes, memoryBytes: heapBytes + placement.otherBytes, swept: [] });
    const merged = yield* mergeStates(team, roles, state, own);
    const info = { count: team.size, rank: team.rank, ...merged.byRank, schurRows: rows };
    const spread = new RankFactors(info, team, new SegmentTree(this.arrangement.mapping.tree, owner), merged.ownRuns);
    const memoryBytes = info.memoryBytes.reduce((most, bytes) => Math.max(most, bytes));
    call.onProgress?.({ phase: "factor", done: plan.forecast.flops, total: plan.forecast.flops });
    return run.outcome({ ...merged.state, schur }, { heapBytes, memoryBytes, swept: [], spread });
  }
}
