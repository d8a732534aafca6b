import { invalidInput, MultifrontError, rethrow } from "../base/errors.js";
import { describeValue } from "../base/values.js";
import { UNTRANSPOSED } from "../matrix/multiply.js";
import { type ComplexArray, publicVector, readVector, type Split } from "../matrix/vector.js";
import type { CallOptions, Steps } from "../run/steps.js";
import { type SolveRequest, solveRefined } from "../solve/checked-solve.js";
import { SolveContext } from "../solve/context.js";
import { analyzeError, type ErrorAnalysis } from "../solve/error-analysis.js";
import { nullSpace } from "../solve/null-space.js";
import { condense, expand } from "../solve/schur.js";
import { solveSparse } from "../solve/sparse-solve.js";
import { copyInto, copyOf, maxNorm, VectorPool } from "../solve/split-vectors.js";
import { applyInverse } from "../solve/sweeps.js";
import type { Operation } from "./factor-session.js";
import { needAllRecords, needFactors, needSchur, needWholeMatrix, unsupported } from "./refusals.js";
import { type Method, readIndexList, readMethodOptions, readOut, readSparseVector } from "./solve-options.js";
import {
  checkedComplement,
  checkedDiagonal,
  checkedInverseEntries,
  checkedSolutionEntries,
} from "./unchecked-results.js";

export type Request<T> = [CallOptions, Operation<T>];

type Numbers = Float64Array | ComplexArray;

/** A solution, with how it was reached. */
export interface DetailedSolution<X> {
  readonly x: X;
  /** ‖b − Ax‖ / (‖A‖‖x‖ + ‖b‖) in the ∞-norm; NaN under `refine: 0` without `check`. */
  readonly backwardError: number;
  /**
   * The largest error of any one equation, |b − Ax| / (|A||x| + |b|), which no choice of units changes; NaN likewise. An
   * equation whose terms are mere rounding is measured against the unknowns around it instead.
   */
  readonly componentwiseError: number;
  /** The steps of refinement that were taken. */
  readonly steps: number;
  /** The solves with the factors after the first: one for a plain step, and one for each iteration of GMRES or CG. */
  readonly iterations: number;
}

/**
 * Reads the arguments of each method of `Factors` when it is called, and returns the operation to run in its turn.
 * Arguments are copied, so that the caller may change them meanwhile.
 */
export class FactorRequests {
  private readonly pool: VectorPool;

  constructor(private readonly size: number) {
    this.pool = new VectorPool(size);
  }

  /** A call may `borrow` its right-hand sides if the caller cannot change them before it ends, as when it blocks. */
  solve(
    method: "solve" | "solveMany",
    bs: unknown,
    options: unknown,
    input: "copy" | "borrow",
  ): Request<DetailedSolution<Numbers>[]> {
    const many = method === "solveMany";
    const copied = input === "copy";
    const { call, request, given } = readMethodOptions(method, options);
    if (!Array.isArray(bs))
      throw invalidInput(`solveMany takes an array of vectors, but was given ${describeValue(bs)}.`);
    const { pool, size } = this;
    let vectors: Split[];
    try {
      const read = Array.from(bs, (b, index) => readVector(b, size, many ? `bs[${index}]` : "b"));
      vectors = copied ? read.map((b) => copyInto(pool.take(b.im !== null), b)) : read;
    } catch (error) {
      rethrow(error);
    }
    const outs = given.out === undefined ? undefined : many ? given.out : [given.out];
    if (outs !== undefined && !(Array.isArray(outs) && outs.length === bs.length)) {
      throw invalidInput(`"out" must be an array with a vector for each of the ${bs.length} right-hand sides.`);
    }
    const outputs = outs && Array.from(outs, noteOutput);
    return this.request(call, (context) => solveAll(context, method, request, vectors, copied, outputs));
  }

  solveSparse(vector: unknown, options: unknown): Request<Numbers> {
    const { call, request, given } = readMethodOptions("solveSparse", options);
    const b = readSparseVector(vector, this.size);
    const entries = given.entries === undefined ? null : readIndexList(given.entries, this.size, "entries");
    if (entries && (given.refine || given.check)) {
      throw invalidInput("Selected entries can be neither refined nor checked: a residual needs the whole solution.");
    }
    return this.request(call, function* (context) {
      needFactors("solveSparse", context.factorization);
      if (!entries) return publicVector(yield* solveSparse(context, b, request));
      return finite(yield* checkedSolutionEntries(context, b, entries, request.transpose));
    });
  }

  solveEliminated(options: unknown): Request<Numbers[]> {
    const { call, request, given } = readMethodOptions("solveEliminated", options);
    const mustRefine = Boolean(given.refine);
    return this.request(call, function* (context) {
      const { factorization } = context;
      const { eliminated, discarded } = factorization;
      needFactors("solveEliminated", factorization, "upper");
      if (!eliminated) throw unsupported("solveEliminated", "needs vectors in the option rightHandSides of factorize");
      if (mustRefine && discarded !== "none")
        throw unsupported("solveEliminated", "cannot refine, since L was discarded");
      const start = (xs: readonly Split[], first: number): Steps<void> => {
        // Factors that have been replaced meanwhile need a forward sweep of their own.
        const swept = context.factorization === factorization;
        const vectors = (swept ? eliminated.ys : eliminated.bs).slice(first, first + xs.length);
        return applyInverse(context.call, context.factorization, UNTRANSPOSED, vectors, xs, { swept });
      };
      const refine = discarded === "none" ? request.refine : 0;
      const solutions = yield* solveRefined(context, eliminated.bs, { ...request, refine }, { start });
      return solutions.map(({ x }) => publicVector(x));
    });
  }

  nullSpace(options: unknown): Request<Numbers[]> {
    const { call, given } = readMethodOptions("nullSpace", options);
    const left = given.side === "left";
    return this.request(call, function* (context) {
      needFactors("nullSpace", context.factorization);
      return (yield* nullSpace(context, left)).map(publicVector);
    });
  }

  schurComplement(options: unknown): Request<Numbers[]> {
    return this.request(readMethodOptions("schurComplement", options).call, function* (context) {
      needSchur("schurComplement", context.factorization);
      return (yield* checkedComplement(context)).map(publicVector);
    });
  }

  condense(vector: unknown, options: unknown): Request<Numbers> {
    const { call, request } = readMethodOptions("condense", options);
    const b = copyOf(readVector(vector, this.size, "b"));
    return this.request(call, function* (context) {
      needSchur("condense", context.factorization);
      needFactors("condense", context.factorization);
      return publicVector(yield* condense(context, b, request));
    });
  }

  expand(vector: unknown, xSchur: unknown, options: unknown): Request<Numbers> {
    const { call, request } = readMethodOptions("expand", options);
    const b = copyOf(readVector(vector, this.size, "b"));
    const { length = 0 } = ((xSchur as Partial<ComplexArray> | null)?.re ?? xSchur ?? {}) as { length?: number };
    const known = copyOf(readVector(xSchur, length, "xSchur"));
    return this.request(call, function* (context) {
      const { size } = needSchur("expand", context.factorization);
      needFactors("expand", context.factorization);
      if (length !== size) throw invalidInput(`xSchur has length ${length}, but must have length ${size}.`);
      return publicVector(yield* expand(context, b, known, request));
    });
  }

  inverseEntries(rowList: unknown, columnList: unknown, options: unknown): Request<Numbers> {
    const rows = readIndexList(rowList, this.size, "rows");
    const columns = readIndexList(columnList, this.size, "cols");
    if (rows.length !== columns.length) {
      throw invalidInput(
        `rows has length ${rows.length} and cols ${columns.length}, but each needs one index an entry.`,
      );
    }
    return this.request(readMethodOptions("inverseEntries", options).call, function* (context) {
      needWholeMatrix("inverseEntries", context.factorization);
      return finite(yield* checkedInverseEntries(context, rows, columns));
    });
  }

  inverseDiagonal(options: unknown): Request<Numbers> {
    return this.request(readMethodOptions("inverseDiagonal", options).call, function* (context) {
      needWholeMatrix("inverseDiagonal", context.factorization);
      needAllRecords("inverseDiagonal", context.factorization, "Use inverseEntries for the entries that you need");
      return finite(yield* checkedDiagonal(context));
    });
  }

  errorAnalysis(vector: unknown, solution: unknown, options: unknown): Request<ErrorAnalysis> {
    const { call, request } = readMethodOptions("errorAnalysis", options);
    const b = copyOf(readVector(vector, this.size, "b"));
    const x = copyOf(readVector(solution, this.size, "x"));
    return this.request(call, (context) => {
      needWholeMatrix("errorAnalysis", context.factorization);
      needFactors("errorAnalysis", context.factorization);
      return analyzeError(context, request.transpose, b, x);
    });
  }

  private request<T>(options: CallOptions, body: (context: SolveContext) => Steps<T>): Request<T> {
    return [options, (call, factorization, owner) => body(new SolveContext(call, factorization, this.pool, owner))];
  }
}

/** A vector to fill, with the arrays that it had when the call was made. */
interface Output {
  readonly given: Numbers;
  readonly parts: unknown;
  readonly length: number | undefined;
}

function noteOutput(given: Numbers): Output {
  const { re, im } = (given ?? {}) as Partial<ComplexArray>;
  return { given, parts: re ? { re, im } : given, length: (re ?? (given as Float64Array | null))?.length };
}

function targetOf({ parts, length }: Output, size: number, complex: boolean): Split {
  const { re = parts as Float64Array, im } = (parts ?? {}) as Partial<ComplexArray>;
  if (length === size && size > 0 && (re.length === 0 || im?.length === 0)) {
    throw invalidInput("out was transferred or detached before the solve had ended, so it cannot be filled.");
  }
  return readOut(parts, size, complex);
}

/**
 * If `bs` are `copied`, they are the pool's, and the caller may touch `outputs` until the call ends. This is no closure,
 * since a generator function made anew for each call costs more than a small solve.
 */
function* solveAll(
  context: SolveContext,
  method: Method,
  request: SolveRequest,
  bs: readonly Split[],
  copied: boolean,
  outputs: readonly Output[] | undefined,
): Steps<DetailedSolution<Numbers>[]> {
  const { call, factorization, pool } = context;
  needFactors(method, factorization);
  const complex = factorization.matrix.im !== null;
  const target = (output: Output, k: number): Split => targetOf(output, bs[k].re.length, complex || bs[k].im !== null);
  const targets = outputs?.map(target);
  if (targets && targets.length > 1 && new Set(targets.map(({ re }) => re)).size < targets.length) {
    throw invalidInput('"out" lists one vector twice.');
  }
  // Solutions go to buffers first wherever writing them early could spoil a right-hand side or be seen by the caller.
  const buffers =
    targets && (copied || shareMemory(targets, bs)) ? targets.map(({ im }) => pool.take(im !== null)) : undefined;
  const solutions = yield* solveRefined(context, bs, request, { xs: buffers ?? targets });
  for (let k = 0; outputs && buffers && k < buffers.length; k++) {
    copyInto(target(outputs[k], k), buffers[k]);
    pool.give(buffers[k]);
  }
  if (copied) for (const b of bs) pool.give(b);
  call.onProgress?.({ phase: "solve", done: bs.length, total: bs.length });
  return solutions.map((solution, k) => ({ ...solution, x: outputs ? outputs[k].given : publicVector(solution.x) }));
}

/** Passes on entries that no residual has checked, unless they have overflowed. */
function finite(values: Split): Numbers {
  if (maxNorm(values) < Number.POSITIVE_INFINITY) return publicVector(values);
  throw new MultifrontError(
    "INACCURATE",
    "The result overflows: the matrix is nearly singular, or too small in scale.",
  );
}

function shareMemory(first: readonly Split[], second: readonly Split[]): boolean {
  const buffers = new Set<unknown>();
  for (const { re, im } of first) buffers.add(re.buffer).add((im ?? re).buffer);
  return second.some(({ re, im }) => buffers.has(re.buffer) || buffers.has(im?.buffer));
}
