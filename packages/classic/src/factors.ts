import {
  type CallOptions,
  MultifrontError,
  type Result,
  type SolveManyOptions,
  type SolveOptions,
  type SparseMatrix,
  type Vector,
} from "@multifront/core";
import { allocate, checkCall, refuse } from "./checks.js";
import { Cholesky } from "./cholesky.js";
import { doubtAboutFactor, doubtAboutSolution } from "./doubts.js";
import { Listener } from "./listener.js";
import type { ClassicAnalysisInfo, Plan } from "./plan.js";
import type { ClassicSolution } from "./refinement.js";
import { solveAll } from "./solve.js";
import { checkPattern, lowerTriangle } from "./triangle.js";

/** What a factorization stored and did. */
export interface ClassicFactorInfo extends Omit<ClassicAnalysisInfo, "seconds"> {
  readonly seconds: { readonly factor: number };
}

/** The options of `factorize` and `refactorize`. */
export interface ClassicFactorizeOptions extends CallOptions {
  /** Hears the warnings of these factors and of their solves, in place of the console. `refactorize` keeps it. */
  readonly onWarning?: (message: string) => void;
}

type Solution<V extends Vector> = Result<"real", V>;

/** The Cholesky factor of a matrix. All work is done on the calling thread, also by the asynchronous methods. */
export class ClassicFactors {
  readonly #plan: Plan;
  #values: Float64Array | undefined;
  /** Absent once disposed, and after a factorization that failed part of the way. */
  #factor: Cholesky | undefined;
  #info!: ClassicFactorInfo;
  #disposed = false;
  /** Calls under way, whose `onProgress` must not overwrite the values that they use. */
  #running = 0;
  readonly #listener = new Listener();

  /** @internal */
  constructor(plan: Plan, matrix: SparseMatrix, options: ClassicFactorizeOptions) {
    this.#plan = plan;
    this.#factorize(matrix, options);
  }

  /** Statistics and warnings of the factorization. */
  get info(): ClassicFactorInfo {
    return this.#info;
  }

  /** Solves Ax = b, refining by the normwise and componentwise backward errors. Throws `INACCURATE` if one stays large. */
  async solve<V extends Vector>(b: V, options?: SolveOptions): Promise<Solution<V>> {
    return this.solveSync(b, options);
  }

  solveSync<V extends Vector>(b: V, options?: SolveOptions): Solution<V> {
    return this.solveDetailedSync(b, options).x;
  }

  /** As `solve`, and tells the backward errors and the steps of refinement. */
  async solveDetailed<V extends Vector>(b: V, options?: SolveOptions): Promise<ClassicSolution<Solution<V>>> {
    return this.solveDetailedSync(b, options);
  }

  solveDetailedSync<V extends Vector>(b: V, options: SolveOptions = {}): ClassicSolution<Solution<V>> {
    const outs = options?.out === undefined ? undefined : [options.out];
    return this.#solve([b], outs, options)[0] as ClassicSolution<Solution<V>>;
  }

  /** Solves for several right-hand sides, one after another. */
  async solveMany<V extends Vector>(bs: readonly V[], options?: SolveManyOptions): Promise<Solution<V>[]> {
    return this.solveManySync(bs, options);
  }

  solveManySync<V extends Vector>(bs: readonly V[], options: SolveManyOptions = {}): Solution<V>[] {
    return this.#solve(bs, options?.out, options).map(({ x }) => x as Solution<V>);
  }

  /** Factors new values on the same pattern, in the same memory. If they fail, solves throw until others succeed. */
  async refactorize(matrix: SparseMatrix, options?: ClassicFactorizeOptions): Promise<void> {
    this.refactorizeSync(matrix, options);
  }

  refactorizeSync(matrix: SparseMatrix, options: ClassicFactorizeOptions = {}): void {
    this.#factorize(matrix, options);
  }

  /** Lets go of the factor. Optional: it is an ordinary array, which the collector frees. */
  dispose(): void {
    this.#disposed = true;
    this.#values = undefined;
    this.#factor = undefined;
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #factorize(matrix: SparseMatrix, options: ClassicFactorizeOptions): void {
    const began = performance.now();
    this.#checkNotDisposed();
    if (this.#running > 0) refuse("These factors are in use. Refactorize after the call, not from its onProgress.");
    checkCall(options, "factorize", { onWarning: "function" });
    const { signal, onProgress, onWarning } = options;
    const triangle = lowerTriangle(matrix);
    checkPattern(triangle, this.#plan.pattern);
    this.#factor = undefined;
    const values = this.#values?.fill(0) ?? allocate(Float64Array, this.#plan.layout.entries);
    this.#values = values;
    const real = matrix as SparseMatrix<"real">;
    const factor = this.#run(() => new Cholesky(this.#plan, real, triangle, values, { signal, onProgress }));
    const doubt = doubtAboutFactor(factor.condition);
    const seconds = { factor: (performance.now() - began) / 1000 };
    this.#factor = factor;
    this.#info = { ...this.#plan.info, warnings: doubt ? [doubt.message] : [], seconds };
    this.#listener.renew(onWarning);
    this.#listener.tell(doubt);
  }

  #solve(
    bs: readonly unknown[],
    outs: readonly unknown[] | undefined,
    options: Omit<SolveOptions, "out">,
  ): ClassicSolution<unknown>[] {
    const factor = this.#usable();
    const solutions = this.#run(() => solveAll(factor, bs, outs, options));
    if (solutions.length > 0) {
      const error = solutions.reduce((worst, { componentwiseError }) => Math.max(worst, componentwiseError), 0);
      this.#listener.tell(doubtAboutSolution(factor.condition, error));
    }
    return solutions;
  }

  #run<T>(work: () => T): T {
    this.#running++;
    try {
      return work();
    } finally {
      this.#running--;
    }
  }

  #checkNotDisposed(): void {
    if (this.#disposed) throw new MultifrontError("DISPOSED", "These factors were disposed. Factorize again.");
  }

  #usable(): Cholesky {
    this.#checkNotDisposed();
    if (this.#factor) return this.#factor;
    throw new MultifrontError("INVALID_INPUT", "The last refactorization did not finish. Refactorize before solving.");
  }
}
