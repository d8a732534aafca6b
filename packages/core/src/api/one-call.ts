// For functions that run several phases in one call, as those of the package multifront do.
import { checkOptions, type OptionRule } from "../checks.js";
import { compressedOf, type SparseMatrix } from "../matrix/sparse-matrix.js";
import { readVector, type Vector } from "../matrix/vector.js";
import { ANALYZE_RULES, type AnalyzeOptions, FACTORIZE_RULES, type FactorizeOptions } from "./options.js";
import { SOLVER_RULES, type SolverOptions } from "./plugins.js";
import { readMethodOptions, readOut, SOLVE_RULES, type SolveOptions } from "./solve-options.js";

/** The options for `createSolver` and for each phase. */
export interface OptionsByPhase {
  readonly solver: Partial<SolverOptions>;
  readonly analyze: AnalyzeOptions;
  readonly factorize: FactorizeOptions;
  readonly solve: SolveOptions;
}

/**
 * Deals one object of options out to the phases up to `last`, and leaves out those that are undefined. One that none
 * of those phases takes is an `INVALID_INPUT` error.
 */
export function splitOptions(
  options: Partial<SolverOptions> & AnalyzeOptions & FactorizeOptions & SolveOptions,
  last: "analyze" | "factorize" | "solve",
): OptionsByPhase {
  const later = { analyze: {}, factorize: FACTORIZE_RULES, solve: { ...FACTORIZE_RULES, ...SOLVE_RULES } }[last];
  checkOptions(options, { ...SOLVER_RULES, ...ANALYZE_RULES, ...later }, last);
  const pick = (rules: Record<string, OptionRule>): object =>
    Object.fromEntries(Object.entries(options).filter(([name, value]) => name in rules && value !== undefined));
  return {
    solver: pick(SOLVER_RULES),
    analyze: pick(ANALYZE_RULES),
    factorize: pick(FACTORIZE_RULES),
    solve: pick(SOLVE_RULES),
  };
}

/** Throws what `solve` would throw for its arguments, so that a mistake shows before the matrix is factored. */
export function checkSolveArguments(matrix: SparseMatrix, b: Vector, options?: SolveOptions): void {
  const { rowCount, columnCount, im } = compressedOf(matrix);
  const { out } = readMethodOptions("solve", options).given;
  // No length is right for a matrix that the analysis will refuse.
  if (rowCount !== columnCount) return;
  const complex = readVector(b, rowCount, "b").im !== null || im !== null;
  if (out !== undefined) readOut(out, rowCount, complex);
}
