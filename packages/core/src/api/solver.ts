import { analyzeMatrix } from "../analysis/analyze.js";
import { compressedOf, type SparseMatrix } from "../matrix/sparse-matrix.js";
import { readNow, runAwaiting, runBlocking, type Steps, throwIfAborted } from "../run/steps.js";
import { Analysis } from "./analysis.js";
import { type AnalyzeOptions, readAnalyzeOptions } from "./options.js";
import { readPlugins, type SolverOptions } from "./plugins.js";

/** A combination of plugins. It holds no state, so one serves any number of matrices, also at once. */
export interface Solver {
  /** Orders a square matrix and plans its factorization: once for each pattern. */
  analyze(matrix: SparseMatrix, options?: AnalyzeOptions): Promise<Analysis>;
  analyzeSync(matrix: SparseMatrix, options?: AnalyzeOptions): Analysis;
}

/**
 * Composes a solver from plugins.
 *
 * ```ts
 * const solver = createSolver({ ordering: amd(), kernel: wasmKernels(), scheduler: sequential(), storage: inCore() });
 * const factors = await (await solver.analyze(A)).factorize(A);
 * const x = await factors.solve(b);
 * ```
 */
export function createSolver(options: SolverOptions): Solver {
  const plugins = readPlugins(options);
  const { scheduler } = plugins;
  function* steps(matrix: SparseMatrix, { call, settings }: ReturnType<typeof readAnalyzeOptions>): Steps<Analysis> {
    throwIfAborted(call.signal);
    return new Analysis(plugins, yield* analyzeMatrix({ ...call, scheduler }, plugins, compressedOf(matrix), settings));
  }
  const analyze = (matrix: SparseMatrix, given: unknown) => readNow(() => steps(matrix, readAnalyzeOptions(given)));
  return {
    analyze: (matrix, analyzeOptions) => runAwaiting(analyze(matrix, analyzeOptions), scheduler),
    analyzeSync: (matrix, analyzeOptions) => runBlocking(analyze(matrix, analyzeOptions), scheduler),
  };
}
