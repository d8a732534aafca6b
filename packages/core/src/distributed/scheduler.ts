import { FactorRequests } from "../api/factor-requests.js";
import { Factors } from "../api/factors.js";
import { readMethodOptions, readSparseVector, type SolveOptions, type SparseVector } from "../api/solve-options.js";
import { readChoice, readKeys } from "../base/checks.js";
import { invalidInput } from "../base/errors.js";
import type { TripletInput } from "../matrix/inputs.js";
import type { SparseMatrix } from "../matrix/sparse-matrix.js";
import { type ComplexArray, publicVector, type Split } from "../matrix/vector.js";
import type { Scheduler } from "../plugins/scheduler.js";
import { type Distribution, failWith, readNow, type Steps } from "../run/steps.js";
import type { SparseSplit } from "../solve/sparse-solve.js";
import { pick, zeros } from "../solve/split-vectors.js";
import { Calls } from "./calls.js";
import type { Communicator } from "./communicator.js";
import { factorizeTogether } from "./factorize.js";
import { positionsOf } from "./pivot-shares.js";
import { NO_BYTES } from "./post.js";
import { deserialize, joinPieces, readPiece, serialize } from "./shared-values.js";
import { SpreadFactors } from "./spread-factors.js";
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
  if (typeof inner?.run !== "function" || inner.distribution) {
    throw invalidInput("scheduler must be one for a single process, such as sequential() or parallel({ threads }).");
  }
  const { rank, size } = communicator;
  const first = +(readChoice(given.host, ["works", "coordinates"], "host") === "coordinates");
  if (first === size) throw invalidInput("A host that only coordinates needs at least one other rank.");
  const roles = {
    first,
    gathersSchur: readChoice(given.schur, ["gathered", "distributed"], "schur") !== "distributed",
  };
  const team = teams.get(communicator) ?? new Team(communicator);
  teams.set(communicator, team);
  const calls = new Calls(team, communicator, inner, first);
  const distribution: Distribution = {
    run: (steps) => calls.run(steps),
    runSync: (steps) => calls.runSync(steps),
    factorize: (call, problem, place, bs) => factorizeTogether(team, roles, call, problem, place, bs),
  };

  function* broadcast<T>(bytes: Uint8Array): Steps<T> {
    return deserialize((yield* team.gather("waiting for the host's data", bytes))[0]);
  }

  function* sumPieces(n: number, own: SparseSplit): Steps<Split> {
    const pieces = (yield* team.gather("joining a right-hand side", serialize(own))).map(deserialize<SparseSplit>);
    const sum = zeros(
      n,
      pieces.some(({ values }) => values.im),
    );
    for (const { indices, values } of pieces) {
      for (let k = 0; k < indices.length; k++) {
        sum.re[indices[k]] += values.re[k];
        if (sum.im && values.im) sum.im[indices[k]] += values.im[k];
      }
    }
    return sum;
  }

  /** Joining and solving take one turn among the calls on the factors, so that no later call comes between them. */
  function solveDistributed(factors: Factors, piece: SparseVector, options?: SolveOptions) {
    const session = SpreadFactors.of(factors?.info?.ranks)?.team === team && Factors.sessionOf(factors);
    if (!session) throw invalidInput("solveDistributed needs factors that were made on these ranks.");
    const { n } = factors.info;
    const own = readPiece(team, () => readSparseVector(piece, n));
    const { call, given } = readMethodOptions("solve", options);
    const held = { ...given };
    return session.use(call, function* (...context) {
      const b = publicVector(yield* sumPieces(n, own));
      const [, solve] = new FactorRequests(n).solve([b], held, false, false);
      const [{ x }] = yield* solve(...context);
      const { unknowns, tree } = SpreadFactors.of(factors.info.ranks) as SpreadFactors;
      const indices = positionsOf(unknowns)
        .map((position) => tree.plan.order[position])
        .sort();
      return { indices, values: publicVector(pick("re" in x ? x : { re: x, im: null }, indices)) };
    });
  }

  return {
    name: "distributed",
    interfaceVersion: 1,
    rank,
    size,
    distribution,
    run: (job) => inner.run(job),
    runSync: inner.runSync?.bind(inner),
    workersFor: inner.workersFor?.bind(inner),
    async fromHost<T>(make: () => T | Promise<T>) {
      let steps: Steps<T>;
      try {
        const made = rank === 0 ? make() : undefined;
        // What is there already is copied before this returns.
        const waits = typeof (made as Partial<Promise<T>> | undefined)?.then === "function";
        steps = broadcast(rank === 0 ? serialize(waits ? await made : made) : NO_BYTES);
      } catch (error) {
        steps = failWith(error);
      }
      return calls.run(steps);
    },
    fromPieces: (piece) => calls.run(readNow(() => joinPieces(team, piece))),
    solveDistributed: (...given) => calls.sharingErrors(() => solveDistributed(...given)),
    close: (milliseconds = Number.POSITIVE_INFINITY) => calls.close(milliseconds),
  };
}
