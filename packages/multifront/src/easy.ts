import {
  type Analysis,
  type AnalyzeOptions,
  createSolver,
  type FactorizeOptions,
  type Factors,
  type Field,
  MultifrontError,
  type Result,
  type SolveOptions,
  type Solver,
  type SolverOptions,
  type SparseMatrix,
  type Vector,
} from "@multifront/core";
import {
  checkSolveArguments,
  type OptionsByPhase,
  readFactorizeArguments,
  splitOptions,
} from "@multifront/core/plugin";
import { defaultPlugins } from "./defaults.js";

/** The options of `analyze`, and any plugin in place of its default. */
export type EasyAnalyzeOptions = Partial<SolverOptions> & AnalyzeOptions;
export type EasyFactorizeOptions = EasyAnalyzeOptions & FactorizeOptions;
export type EasySolveOptions = EasyFactorizeOptions & SolveOptions;

/** Deals the options out to the phases up to `last`, and makes the solver. The caller may then change the options. */
function deal(
  last: "analyze" | "factorize" | "solve",
  matrix: SparseMatrix,
  options: EasySolveOptions = {},
  b?: Vector,
): Omit<OptionsByPhase, "solver"> & { solver: Solver } {
  const phases = splitOptions(options, last);
  const solver = createSolver({ ...defaultPlugins(), ...phases.solver });
  if (last === "solve") checkSolveArguments(matrix, b as Vector, phases.solve);
  return { ...phases, solver, factorize: last === "analyze" ? {} : readFactorizeArguments(matrix, phases) };
}

/** Orders a matrix and plans its factorization: once for each pattern. */
export async function analyze(matrix: SparseMatrix, options?: EasyAnalyzeOptions): Promise<Analysis> {
  const phases = deal("analyze", matrix, options);
  return phases.solver.analyze(matrix, phases.analyze);
}

export function analyzeSync(matrix: SparseMatrix, options?: EasyAnalyzeOptions): Analysis {
  const phases = deal("analyze", matrix, options);
  return phases.solver.analyzeSync(matrix, phases.analyze);
}

/** Analyses and factors a matrix, to solve with it any number of times. */
export async function factorize<F extends Field>(
  matrix: SparseMatrix<F>,
  options?: EasyFactorizeOptions,
): Promise<Factors<F>> {
  const phases = deal("factorize", matrix, options);
  return (await phases.solver.analyze(matrix, phases.analyze)).factorize(matrix, phases.factorize);
}

export function factorizeSync<F extends Field>(matrix: SparseMatrix<F>, options?: EasyFactorizeOptions): Factors<F> {
  const phases = deal("factorize", matrix, options);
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

/** The arrays that `out` names now. The function returns the options that fill them, if they are still the caller's. */
function holdOut(options: SolveOptions, length: number): () => SolveOptions {
  const { out } = options;
  if (typeof out !== "object" || out === null) return () => options;
  const parts = "re" in out ? [out.re, out.im] : [out];
  return () => {
    if (parts.some((part) => part.length !== length)) {
      throw new MultifrontError("INVALID_INPUT", "out was transferred or resized while the matrix was being factored.");
    }
    const [re, im] = parts;
    return "re" in out && (out.re !== re || out.im !== im) ? { ...options, out: { re, im } } : options;
  };
}

/** Solves Ax = b. Warnings go to `onWarning`, or else to the console. */
export async function solve<F extends Field, V extends Vector>(
  matrix: SparseMatrix<F>,
  b: V,
  options?: EasySolveOptions,
): Promise<Result<F, V>> {
  const phases = deal("solve", matrix, options, b);
  const copy = snapshot(b);
  const solveOptions = holdOut(phases.solve, matrix.shape[0]);
  const analysis = await phases.solver.analyze(matrix, phases.analyze);
  const factors = await analysis.factorize(matrix, warningAloud(phases.factorize));
  try {
    return await factors.solve(copy, solveOptions());
  } finally {
    factors.dispose();
  }
}

export function solveSync<F extends Field, V extends Vector>(
  matrix: SparseMatrix<F>,
  b: V,
  options?: EasySolveOptions,
): Result<F, V> {
  const phases = deal("solve", matrix, options, b);
  const copy = snapshot(b);
  const factors = phases.solver
    .analyzeSync(matrix, phases.analyze)
    .factorizeSync(matrix, warningAloud(phases.factorize));
  try {
    return factors.solveSync(copy, phases.solve);
  } finally {
    factors.dispose();
  }
}
