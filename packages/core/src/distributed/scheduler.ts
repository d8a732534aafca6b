import { FactorRequests } from "../api/factor-requests.js";
import { Factors } from "../api/factors.js";
import { readMethodOptions, readSparseVector, type SolveOptions, type SparseVector } from "../api/solve-options.js";
import { readChoice, readKeys } from "../base/checks.js";
import { invalidInput } from "../base/errors.js";
import { executorOf } from "../factor/executor.js";
import type { TripletInput } from "../matrix/inputs.js";
import type { SparseMatrix } from "../matrix/sparse-matrix.js";
import { type ComplexArray, publicVector } from "../matrix/vector.js";
import type { Scheduler } from "../plugins/scheduler.js";
import { failWith, readNow, type Steps } from "../run/steps.js";
import { pick } from "../solve/split-vectors.js";
import { NO_BYTES } from "./bytes.js";
import type { Communicator } from "./communicator.js";
import { DistributedExecutor } from "./executor.js";
import { RankFactors } from "./rank-factors.js";
import { deserialize, joinPieces, readPiece, serialize, sumPieces } from "./shared-values.js";
import { Team } from "./team.js";

export interface DistributeOptions {
  /** Runs one rank's own tasks, and so gives it its threads. */
  readonly scheduler: Scheduler;
  /** Whether rank 0 `works` like the others, the default, or only `coordinates`, and holds no factors. */
  readonly host?: "works" | "coordinates";
  /** Whether every rank gets the whole Schur complement, the default, or only the rows `info.ranks.schurRows`. */
  readonly schur?: "gathered" | "distributed";
}

/** A scheduler that is one rank of several. Every rank must make the same calls, in the same order. */
export interface DistributedScheduler extends Scheduler {
  readonly rank: number;
  readonly size: number;
  /** Calls `make` on rank 0 alone, and gives every rank a copy of its result: matrices, typed arrays and plain data. */
  fromHost<T>(make: () => T | Promise<T>): Promise<T>;
  /** The sum of every rank's entries. Each piece, which may be empty, has the shape and symmetry of the whole. */
  fromPieces(piece: TripletInput): Promise<SparseMatrix>;
  /** Solves for the sum of every rank's entries, and returns the entries of the unknowns that this rank eliminated. */
  solveDistributed(
    factors: Factors,
    piece: SparseVector,
    options?: Omit<SolveOptions, "out">,
  ): Promise<{ indices: Int32Array; values: Float64Array | ComplexArray }>;
  /**
   * Blocks until every rank has closed, and makes the calls of those that have not fail. Returns false if that takes
   * more than `milliseconds`, or if this rank is in the middle of a call.
   */
  close(milliseconds?: number): boolean;
}

/** The schedulers of one communicator share its messages, and take turns. */
const teams = new WeakMap<Communicator, Team>();

/** A scheduler that spreads factorizations, solves and orderings over the ranks of a communicator. */
export function distribute(communicator: Communicator, options: DistributeOptions): DistributedScheduler {
  const given = readKeys(options, ["scheduler", "host", "schur"], "distribute");
  const inner = options.scheduler;
  if (typeof inner?.run !== "function" || executorOf(inner).collective) {
    throw invalidInput("scheduler must be one for a single process, such as sequential() or parallel({ threads }).");
  }
  const { rank, size } = communicator;
  const firstWorker = +(readChoice(given.host, ["works", "coordinates"], "host") === "coordinates");
  if (firstWorker === size) throw invalidInput("A host that only coordinates needs at least one other rank.");
  const roles = {
    firstWorker,
    gathersSchur: readChoice(given.schur, ["gathered", "distributed"], "schur") !== "distributed",
  };
  const team = teams.get(communicator) ?? new Team(communicator);
  teams.set(communicator, team);
  const executor = new DistributedExecutor(team, roles, inner);
  return {
    name: "distributed",
    interfaceVersion: 1,
    rank,
    size,
    distribution: executor,
    run: (job) => inner.run(job),
    runSync: inner.runSync?.bind(inner),
    workersFor: inner.workersFor?.bind(inner),
    fromHost: (make) => fromHost(team, executor, make),
    fromPieces: (piece) => executor.run(readNow(() => joinPieces(team, piece))),
    solveDistributed: (...given) => executor.shareErrors(() => solveDistributed(team, ...given)),
    close: (milliseconds = Number.POSITIVE_INFINITY) => executor.close(milliseconds),
  };
}

async function fromHost<T>(team: Team, executor: DistributedExecutor, make: () => T | Promise<T>): Promise<T> {
  function* broadcast(bytes: Uint8Array): Steps<T> {
    return deserialize((yield* team.gather("waiting for the host's data", bytes))[0]);
  }
  if (team.rank !== 0) return executor.run(broadcast(NO_BYTES));
  let steps: Steps<T>;
  try {
    const made = make();
    // A result that is no promise is not awaited, so that it is copied before the caller can change it.
    const waits = typeof (made as Partial<Promise<T>> | undefined)?.then === "function";
    steps = broadcast(serialize(waits ? await made : made));
  } catch (error) {
    steps = failWith(error);
  }
  return executor.run(steps);
}

/** Joining and solving take one turn among the calls on the factors, so that no later call comes between them. */
function solveDistributed(team: Team, factors: Factors, piece: SparseVector, options?: SolveOptions) {
  const session = RankFactors.of(factors?.info?.ranks)?.team === team && Factors.sessionOf(factors);
  if (!session) throw invalidInput("solveDistributed needs factors that were made on these ranks.");
  const { n } = factors.info;
  const own = readPiece(team, () => readSparseVector(piece, n));
  const { call, given } = readMethodOptions("solve", options);
  const solveOptions = { ...given };
  return session.use(call, function* (...context) {
    const b = publicVector(yield* sumPieces(team, n, own));
    const [, solve] = new FactorRequests(n).solve("solve", [b], solveOptions, "borrow");
    const [{ x }] = yield* solve(...context);
    // The solve may have replaced the factors, so they are looked up again.
    const indices = (RankFactors.of(factors.info.ranks) as RankFactors).ownUnknowns();
    return { indices, values: publicVector(pick("re" in x ? x : { re: x, im: null }, indices)) };
  });
}
