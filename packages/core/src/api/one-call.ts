// For functions that run several phases in one call, as those of the package multifront do.
import { checkSquare } from "../analysis/analyze.js";
import { checkOptions, type OptionRule } from "../base/checks.js";
import { executorOf } from "../factor/executor.js";
import { checkSettings } from "../factor/settings.js";
import { refuseEmptyLine } from "../factor/singularity.js";
import { cscOf, type SparseMatrix } from "../matrix/sparse-matrix.js";
import { publicVector, readVector, type Vector } from "../matrix/vector.js";
import { throwIfAborted } from "../run/steps.js";
import { checkLengths } from "../scaling/given.js";
import {
  ANALYZE_RULES,
  type AnalyzeOptions,
  FACTORIZE_RULES,
  type FactorizeOptions,
  readAnalyzeOptions,
  readFactorizeOptions,
} from "./options.js";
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

/**
 * Throws what `factorize` would throw for its options, or for a row or column of zeros, so that it shows before the
 * matrix is analysed. Returns the options with copies of their arrays, which the caller is then free to change.
 */
export function readFactorizeArguments(matrix: SparseMatrix, phases: Omit<OptionsByPhase, "solve">): FactorizeOptions {
  try {
    return checkAndCopy(matrix, phases);
  } catch (error) {
    // A rank must not fail alone. The phases refuse the same things, and tell the other ranks.
    const { scheduler } = phases.solver;
    if (scheduler && executorOf(scheduler).collective) return phases.factorize;
    throw error;
  }
}

function checkAndCopy(
  matrix: SparseMatrix,
  { solver, analyze, factorize }: Omit<OptionsByPhase, "solve">,
): FactorizeOptions {
  const { call, settings: analysis } = readAnalyzeOptions(analyze);
  throwIfAborted(call.signal);
  const compressed = cscOf(matrix);
  const { settings } = readFactorizeOptions(factorize);
  const { scaling, rightHandSides } = settings;
  const size = compressed.columnCount;
  checkSquare(compressed);
  checkSettings({ settings: analysis, plan: { size }, plugins: solver }, settings);
  if (typeof scaling === "object") checkLengths(scaling, size);
  refuseEmptyLine(compressed, analysis, settings);
  return {
    ...factorize,
    ...(typeof scaling === "object" && { scaling }),
    ...(factorize.rightHandSides && { rightHandSides: rightHandSides.map(publicVector) }),
  };
}

/** Throws what `solve` would throw for its arguments, so that a mistake shows before the matrix is factored. */
export function checkSolveArguments(matrix: SparseMatrix, b: Vector, options?: SolveOptions): void {
  const { rowCount, columnCount, im } = cscOf(matrix);
  const { out } = readMethodOptions("solve", options).given;
  // No length is right for a matrix that the analysis will refuse.
  if (rowCount !== columnCount) return;
  const complex = readVector(b, rowCount, "b").im !== null || im !== null;
  if (out !== undefined) readOut(out, rowCount, complex);
}
