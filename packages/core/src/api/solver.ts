import { analyzeMatrix } from "../analysis/analyze.js";
import { cscOf, type SparseMatrix } from "../matrix/sparse-matrix.js";
import { readNow, type Steps, throwIfAborted } from "../run/steps.js";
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
  const { scheduler, executor } = plugins;
  function* steps(matrix: SparseMatrix, { call, settings }: ReturnType<typeof readAnalyzeOptions>): Steps<Analysis> {
    throwIfAborted(call.signal);
    const analyzed = yield* analyzeMatrix({ ...call, scheduler, executor }, plugins, cscOf(matrix), settings);
    return new Analysis(plugins, analyzed);
  }
  const analyze = (matrix: SparseMatrix, given: unknown) => readNow(() => steps(matrix, readAnalyzeOptions(given)));
  return {
    analyze: (matrix, analyzeOptions) => executor.run(analyze(matrix, analyzeOptions)),
    analyzeSync: (matrix, analyzeOptions) => executor.runSync(analyze(matrix, analyzeOptions)),
  };
}
