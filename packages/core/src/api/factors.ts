import { listTiles, type Tile } from "../factor/compressed/tiles.js";
import { type Inertia, inertia, logDeterminant } from "../factor/determinant.js";
import { cscOf, type SparseMatrix } from "../matrix/sparse-matrix.js";
import type { Field, RealVector, Result, Vector } from "../matrix/vector.js";
import type { CallOptions } from "../run/steps.js";
import type { ErrorAnalysis } from "../solve/error-analysis.js";
import { type DetailedSolution, FactorRequests, type Request } from "./factor-requests.js";
import type { FactorSession } from "./factor-session.js";
import type { FactorInfo } from "./info.js";
import { type FactorizeOptions, readFactorizeChanges } from "./options.js";
import { needAllRecords } from "./refusals.js";
import type {
  NullSpaceOptions,
  RefineOptions,
  SolveManyOptions,
  SolveOptions,
  SolveSparseOptions,
  SparseVector,
  TransposeOptions,
} from "./solve-options.js";
import { readyToRead } from "./unchecked-results.js";

/** Numbers of the matrix's own field. */
type Own<F extends Field> = Result<F, RealVector>;

type Solutions<F extends Field, V extends Vector> = DetailedSolution<Result<F, V>>[];

/** A determinant as `sign` · e^`log`, which cannot overflow. A singular matrix has the sign 0. */
export interface LogDeterminant<F extends Field = Field> {
  readonly sign: F extends "complex" ? { re: number; im: number } : number;
  readonly log: number;
}

/**
 * The factors of a matrix. Calls may overlap: they take effect in the order in which they were made. With Schur
 * variables they are the factors of the interior: a solve ignores those entries of `b`, and returns 0 for them.
 */
export class Factors<F extends Field = Field> {
  readonly #session: FactorSession;
  #requests: FactorRequests;

  /** @internal */
  static sessionOf(factors: object): FactorSession | undefined {
    return #session in factors ? factors.#session : undefined;
  }

  /** @internal */
  constructor(session: FactorSession) {
    this.#session = session;
    this.#requests = new FactorRequests(session.info.n);
  }

  /** Statistics and warnings of the factorization. */
  get info(): FactorInfo {
    return this.#session.info;
  }

  /** The number of pivots: the order of the matrix, less its null pivots and its Schur variables. */
  get rank(): number {
    const { n, nullPivots, schurSize } = this.info;
    return n - nullPivots - schurSize;
  }

  /**
   * Solves Ax = b, refining until the backward error is under 2e-15 (1e-6 in single precision), and that of each
   * equation under four times as much. Throws `INACCURATE` if it ends above 1e-8 (1e-4). With null pivots it returns
   * one solution of many, or throws `SINGULAR` if there is none.
   */
  async solve<V extends Vector>(b: V, options?: SolveOptions): Promise<Result<F, V>> {
    return (await this.solveDetailed(b, options)).x;
  }

  solveSync<V extends Vector>(b: V, options?: SolveOptions): Result<F, V> {
    return this.solveDetailedSync(b, options).x;
  }

  /** As `solve`, and tells the backward errors and the steps of refinement. */
  async solveDetailed<V extends Vector>(b: V, options?: SolveOptions): Promise<DetailedSolution<Result<F, V>>> {
    const [solution] = await this.#run<Solutions<F, V>>(() => this.#requests.solve("solve", [b], options, "copy"));
    return solution;
  }

  solveDetailedSync<V extends Vector>(b: V, options?: SolveOptions): DetailedSolution<Result<F, V>> {
    const [solution] = this.#runSync<Solutions<F, V>>(() => this.#requests.solve("solve", [b], options, "borrow"));
    return solution;
  }

  /** Solves for several right-hand sides, much faster than one at a time. */
  async solveMany<V extends Vector>(bs: readonly V[], options?: SolveManyOptions): Promise<Result<F, V>[]> {
    const solutions = await this.#run<Solutions<F, V>>(() => this.#requests.solve("solveMany", bs, options, "copy"));
    return solutions.map(({ x }) => x);
  }

  solveManySync<V extends Vector>(bs: readonly V[], options?: SolveManyOptions): Result<F, V>[] {
    const solutions = this.#runSync<Solutions<F, V>>(() => this.#requests.solve("solveMany", bs, options, "borrow"));
    return solutions.map(({ x }) => x);
  }

  /** The factors as an operator for your own iteration: a blocking solve, neither refined nor checked. */
  preconditioner({
    transpose,
  }: Pick<TransposeOptions, "transpose"> = {}): <V extends Vector>(
    residual: V,
    out?: SolveOptions["out"],
  ) => Result<F, V> {
    return (residual, out) => this.solveSync(residual, { transpose, out, refine: 0 });
  }

  /**
   * Solves for a right-hand side with few nonzeros, visiting only the fronts that they reach. With `entries` it returns
   * only those of the solution, at a cost that does not grow with n unless they need refinement, and first replaces
   * mixed factors by double ones.
   */
  async solveSparse<V extends Vector>(b: SparseVector<V>, options?: SolveSparseOptions): Promise<Result<F, V>> {
    return this.#run(() => this.#requests.solveSparse(b, options));
  }

  solveSparseSync<V extends Vector>(b: SparseVector<V>, options?: SolveSparseOptions): Result<F, V> {
    return this.#runSync(() => this.#requests.solveSparse(b, options));
  }

  /** The solutions for the right-hand sides that were given to `factorize`: checked, and refined if L was kept. */
  async solveEliminated<V extends Vector = RealVector>(options?: RefineOptions): Promise<Result<F, V>[]> {
    return this.#run(() => this.#requests.solveEliminated(options));
  }

  solveEliminatedSync<V extends Vector = RealVector>(options?: RefineOptions): Result<F, V>[] {
    return this.#runSync(() => this.#requests.solveEliminated(options));
  }

  /** An orthonormal basis of the null space that `nullPivots` found. */
  async nullSpace(options?: NullSpaceOptions): Promise<Own<F>[]> {
    return this.#run(() => this.#requests.nullSpace(options));
  }

  nullSpaceSync(options?: NullSpaceOptions): Own<F>[] {
    return this.#runSync(() => this.#requests.nullSpace(options));
  }

  /** The rows of A₂₂ − A₂₁·A₁₁⁻¹·A₁₂, where 2 stands for the Schur variables in the order given. */
  async schurComplement(options?: CallOptions): Promise<Own<F>[]> {
    return this.#run(() => this.#requests.schurComplement(options));
  }

  schurComplementSync(options?: CallOptions): Own<F>[] {
    return this.#runSync(() => this.#requests.schurComplement(options));
  }

  /** The right-hand side for the Schur complement: b₂ − A₂₁·A₁₁⁻¹·b₁. */
  async condense<V extends Vector>(b: V, options?: TransposeOptions & RefineOptions): Promise<Result<F, V>> {
    return this.#run(() => this.#requests.condense(b, options));
  }

  condenseSync<V extends Vector>(b: V, options?: TransposeOptions & RefineOptions): Result<F, V> {
    return this.#runSync(() => this.#requests.condense(b, options));
  }

  /** The whole solution of Ax = b, given its Schur variables. */
  async expand<V extends Vector, W extends Vector>(
    b: V,
    xSchur: W,
    options?: TransposeOptions & RefineOptions,
  ): Promise<Result<F, V extends RealVector ? W : V>> {
    return this.#run(() => this.#requests.expand(b, xSchur, options));
  }

  expandSync<V extends Vector, W extends Vector>(
    b: V,
    xSchur: W,
    options?: TransposeOptions & RefineOptions,
  ): Result<F, V extends RealVector ? W : V> {
    return this.#runSync(() => this.#requests.expand(b, xSchur, options));
  }

  /** The entries (`rows[k]`, `cols[k]`) of the inverse. Mixed factors are first replaced by double ones. */
  async inverseEntries(rows: ArrayLike<number>, cols: ArrayLike<number>, options?: CallOptions): Promise<Own<F>> {
    return this.#run(() => this.#requests.inverseEntries(rows, cols, options));
  }

  inverseEntriesSync(rows: ArrayLike<number>, cols: ArrayLike<number>, options?: CallOptions): Own<F> {
    return this.#runSync(() => this.#requests.inverseEntries(rows, cols, options));
  }

  /** The diagonal of the inverse, by selected inversion. Mixed factors are first replaced by double ones. */
  async inverseDiagonal(options?: CallOptions): Promise<Own<F>> {
    return this.#run(() => this.#requests.inverseDiagonal(options));
  }

  inverseDiagonalSync(options?: CallOptions): Own<F> {
    return this.#runSync(() => this.#requests.inverseDiagonal(options));
  }

  /** The backward errors of `x` as a solution of Ax = b, condition numbers, and a bound on its error. */
  async errorAnalysis(b: Vector, x: Vector, options?: TransposeOptions): Promise<ErrorAnalysis> {
    return this.#run(() => this.#requests.errorAnalysis(b, x, options));
  }

  errorAnalysisSync(b: Vector, x: Vector, options?: TransposeOptions): ErrorAnalysis {
    return this.#runSync(() => this.#requests.errorAnalysis(b, x, options));
  }

  /** The determinant of the matrix, or with Schur variables of its interior. Mixed factors are first replaced by double ones. */
  logDeterminant(): LogDeterminant<F> {
    const factorization = readyToRead(this.#session, "determinant");
    const { sign, log } = logDeterminant(factorization);
    return { sign: factorization.matrix.im ? sign : sign.re, log } as LogDeterminant<F>;
  }

  /** The tiles of L in the compressed front that has the most entries, for a picture. None without compression. */
  tiles(): Tile[] {
    const factorization = this.#session.inspect();
    needAllRecords("tiles", factorization);
    return listTiles(factorization);
  }

  /** The inertia of a real symmetric or Hermitian matrix, or with Schur variables of its interior. */
  inertia(): Inertia {
    return inertia(readyToRead(this.#session, "inertia"));
  }

  /**
   * Replaces the factors by those of a matrix with the same pattern, in the same memory. Options that are left out
   * stay as they were. If it fails, the factors go on solving with the earlier matrix.
   */
  async refactorize(matrix: SparseMatrix<F>, options?: FactorizeOptions): Promise<void> {
    const session = this.#session;
    await session.executor.shareErrors(() => session.factorize(cscOf(matrix), readFactorizeChanges(options)));
  }

  refactorizeSync(matrix: SparseMatrix<F>, options?: FactorizeOptions): void {
    const session = this.#session;
    session.executor.shareErrorsSync(() => session.factorizeSync(cscOf(matrix), readFactorizeChanges(options)));
  }

  /** Frees the factors' memory for the next factorization at once. Optional: dropped factors are collected too. */
  dispose(): void {
    this.#session.dispose();
    this.#requests = new FactorRequests(this.info.n);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** `read` checks the arguments. Only the calling method knows, from their types, whether `T` is real or complex. */
  #run<T>(read: () => Request<unknown>): Promise<T> {
    const session = this.#session;
    return session.executor.shareErrors(() => session.use(...read())) as Promise<T>;
  }

  #runSync<T>(read: () => Request<unknown>): T {
    const session = this.#session;
    return session.executor.shareErrorsSync(() => session.useSync(...read())) as T;
  }
}
