import {
  type Analysis,
  type AnalyzeOptions,
  createSolver,
  type FactorizeOptions,
  type Factors,
  type Field,
  type Result,
  type SolveOptions,
  type Solver,
  type SolverOptions,
  type SparseMatrix,
  type Vector,
} from "@multifront/core";
import { checkSolveArguments, type OptionsByPhase, splitOptions } from "@multifront/core/plugin";
import { defaultPlugins } from "./defaults.js";

/** The options of `analyze`, and any plugin in place of its default. */
export type EasyAnalyzeOptions = Partial<SolverOptions> & AnalyzeOptions;
export type EasyFactorizeOptions = EasyAnalyzeOptions & FactorizeOptions;
export type EasySolveOptions = EasyFactorizeOptions & SolveOptions;

/** Deals the options out to the phases up to `last`, and makes the solver. */
function deal(
  last: "analyze" | "factorize" | "solve",
  options: EasySolveOptions = {},
): Omit<OptionsByPhase, "solver"> & { solver: Solver } {
  const phases = splitOptions(options, last);
  return { ...phases, solver: createSolver({ ...defaultPlugins(), ...phases.solver }) };
}

/** Orders a matrix and plans its factorization: once for each pattern. */
export async function analyze(matrix: SparseMatrix, options?: EasyAnalyzeOptions): Promise<Analysis> {
  const phases = deal("analyze", options);
  return phases.solver.analyze(matrix, phases.analyze);
}

export function analyzeSync(matrix: SparseMatrix, options?: EasyAnalyzeOptions): Analysis {
  const phases = deal("analyze", options);
  return phases.solver.analyzeSync(matrix, phases.analyze);
}

/** Analyses and factors a matrix, to solve with it any number of times. */
export async function factorize<F extends Field>(
  matrix: SparseMatrix<F>,
  options?: EasyFactorizeOptions,
): Promise<Factors<F>> {
  const phases = deal("factorize", options);
  return (await phases.solver.analyze(matrix, phases.analyze)).factorize(matrix, phases.factorize);
}

export function factorizeSync<F extends Field>(matrix: SparseMatrix<F>, options?: EasyFactorizeOptions): Factors<F> {
  const phases = deal("factorize", options);
  return phases.solver.analyzeSync(matrix, phases.analyze).factorizeSync(matrix, phases.factorize);
}

/** A one-shot solve returns no `info`, so its warnings would otherwise be lost. */
function warningAloud(options: FactorizeOptions): FactorizeOptions {
  return { onWarning: (message) => console.warn(`multifront: ${message}`), ...options };
}

/** A copy, so that the caller may reuse `b` while the matrix is factored. */
function snapshot<V extends Vector>(b: V): V {
  const copy = (part: ArrayLike<number>): Vector => new Float64Array(part);
  return ("length" in b ? copy(b) : { re: copy(b.re), im: copy(b.im) }) as V;
}

/** Solves Ax = b. Warnings go to `onWarning`, or else to the console. */
export async function solve<F extends Field, V extends Vector>(
  matrix: SparseMatrix<F>,
  b: V,
  options?: EasySolveOptions,
): Promise<Result<F, V>> {
  const phases = deal("solve", options);
  checkSolveArguments(matrix, b, phases.solve);
  const copy = snapshot(b);
  const analysis = await phases.solver.analyze(matrix, phases.analyze);
  const factors = await analysis.factorize(matrix, warningAloud(phases.factorize));
  try {
    return await factors.solve(copy, phases.solve);
  } finally {
    factors.dispose();
  }
}

export function solveSync<F extends Field, V extends Vector>(
  matrix: SparseMatrix<F>,
  b: V,
  options?: EasySolveOptions,
): Result<F, V> {
  const phases = deal("solve", options);
  checkSolveArguments(matrix, b, phases.solve);
  const factors = phases.solver
    .analyzeSync(matrix, phases.analyze)
    .factorizeSync(matrix, warningAloud(phases.factorize));
  try {
    return factors.solveSync(b, phases.solve);
  } finally {
    factors.dispose();
  }
}
