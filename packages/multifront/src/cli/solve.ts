import { type ComplexArray, type Factors, MultifrontError, matrixOf, type SparseMatrix } from "@multifront/core";
import { formatForPath, writeVectorsFile } from "@multifront/io/node";
import { analyzeMatrix, writeOrder } from "./analyze.js";
import { backwardErrorMeter, distance, infinityNorm } from "./backward-error.js";
import { factorMatrix, factorRows, loadSaved } from "./factor.js";
import { checkPaths, loadMatrix, loadVectors, loadWithRightHandSides } from "./files.js";
import type { SolveFlags } from "./flags.js";
import { type FurtherResults, furtherOutputs, furtherResults, writeFurtherResults } from "./further-results.js";
import { memoryReport } from "./memory-flags.js";
import { pivotOptions } from "./numerical-flags.js";
import { fromHost, isHost } from "./ranks.js";
import { solveWhole } from "./schur-variables.js";
import { Stopwatch } from "./stopwatch.js";
import { counted, describeMatrix, describeSeconds, describeVector, table } from "./summary.js";
import type { Terminal } from "./terminal.js";

type Dense = Float64Array | ComplexArray;

/** The backward error above which a checked solve fails. */
const ACCEPTABLE_ERROR = { double: 1e-8, mixed: 1e-8, single: 1e-4 };

/** A row sum this small against the norm of the matrix is rounding error. */
const ROUNDING = { double: 1e-12, mixed: 1e-12, single: 1e-6 };

interface System {
  readonly matrix: SparseMatrix;
  readonly transpose: boolean | "conjugate";
  readonly rightHandSides: readonly Dense[];
  /** The solution, when the right-hand side was made from it. */
  readonly expected?: Float64Array;
}

/** The steps and the errors are the worst over the right-hand sides. */
interface Solved {
  readonly solutions: Dense[];
  refinementSteps: number;
  backwardError: number;
  /** NaN, which JSON writes as null, where the solves made no check of their own. */
  componentwiseError: number;
}

async function loadSystem(name: string | SparseMatrix, flags: SolveFlags, terminal: Terminal): Promise<System> {
  if (flags.rhsVariable !== undefined && flags.rhs === undefined) {
    throw new MultifrontError("INVALID_INPUT", "--rhs-variable needs --rhs, which may name the matrix's own file.");
  }
  const { matrix, rightHandSides } =
    typeof name !== "string"
      ? { matrix: name, rightHandSides: [] }
      : flags.rhs === undefined
        ? await loadWithRightHandSides(name, flags, terminal)
        : { matrix: await loadMatrix(name, flags, terminal), rightHandSides: [] };
  const transpose = flags.conjugateTranspose ? "conjugate" : flags.transpose === true;
  const [rowCount, columnCount] = transpose ? matrix.shape.toReversed() : matrix.shape;
  if (flags.rhs !== undefined) {
    return { matrix, transpose, rightHandSides: await loadVectors(flags.rhs, rowCount, flags, terminal) };
  }
  if (rightHandSides.length > 0) {
    terminal.note(`Using the ${counted(rightHandSides.length, "right-hand side")} in the matrix's file.`);
    return { matrix, transpose, rightHandSides };
  }
  const expected = new Float64Array(columnCount).fill(1);
  const b = matrix.multiply(expected, { transpose });
  if (Number.isFinite(distance(b))) return { matrix, transpose, rightHandSides: [b], expected };
  throw new MultifrontError("INVALID_INPUT", "The right-hand side A·1 overflows. Scale the matrix, or give --rhs.");
}

/** Where the rows of a singular matrix sum to zero, the computed A·1 is rounding error, which lies outside its range. */
function clearNoise({ info }: Factors, system: System, terminal: Terminal): void {
  const [b] = system.rightHandSides;
  if (!system.expected || info.nullPivots === 0) return;
  if (distance(b) > ROUNDING[info.precision] * infinityNorm(system.matrix, system.transpose !== false)) return;
  for (const part of "re" in b ? [b.re, b.im] : [b]) part.fill(0);
  terminal.note(`b = ${operatorName(system)}·1 is zero to rounding, so x = 0 solves it. Give --rhs for another.`);
}

async function solveAll(factors: Factors, system: System, flags: SolveFlags, terminal: Terminal): Promise<Solved> {
  const { matrix, transpose, rightHandSides } = system;
  const measure = backwardErrorMeter(matrix, transpose);
  const signal = terminal.catchInterrupt();
  const solved: Solved = { solutions: [], refinementSteps: 0, backwardError: 0, componentwiseError: 0 };
  for (const [index, b] of rightHandSides.entries()) {
    terminal.progress("Solving", rightHandSides.length > 1 ? index / rightHandSides.length : undefined);
    const { x, backwardError, componentwiseError, steps } = await solveWhole(
      factors,
      b,
      { transpose, refine: flags.refine, method: flags.method, signal },
      terminal,
    );
    solved.solutions.push(x);
    solved.componentwiseError = Math.max(solved.componentwiseError, componentwiseError);
    solved.refinementSteps = Math.max(solved.refinementSteps, steps);
    solved.backwardError = Math.max(solved.backwardError, Number.isNaN(backwardError) ? measure(b, x) : backwardError);
  }
  const { precision, compression } = factors.info;
  // Unrefined, compressed factors are as accurate as they were asked to be.
  const expected = compression && flags.refine === 0 ? 100 * compression.tolerance : 0;
  if (!(solved.backwardError <= Math.max(expected, ACCEPTABLE_ERROR[precision]))) {
    const size = solved.backwardError.toExponential(1);
    if (flags.refine !== 0) {
      throw new MultifrontError("INACCURATE", `The Schur complement left a backward error of ${size}. Try without it.`);
    }
    terminal.warn(`The solution is inaccurate, with a backward error of ${size}. Leave out --refine 0.`);
  }
  return solved;
}

function operatorName({ transpose }: System): string {
  return transpose === "conjugate" ? "Aᴴ" : transpose ? "Aᵀ" : "A";
}

export async function runSolve(name: string | undefined, flags: SolveFlags, terminal: Terminal): Promise<void> {
  const { rhs, out } = flags;
  await fromHost(() =>
    checkPaths([name, rhs, flags.schur, flags.factors], [out, flags.orderOut, ...furtherOutputs(flags)]),
  );
  if (out !== undefined) formatForPath(out);

  const stopwatch = new Stopwatch();
  let saved: Factors | undefined;
  if (name === undefined) saved = await loadSaved(flags, terminal);
  const system = await fromHost(() => loadSystem(name ?? matrixOf(saved as Factors), flags, terminal));
  if (flags.factors !== undefined) saved ??= await loadSaved(flags, terminal, system.matrix);
  const { matrix, expected } = system;
  const read = stopwatch.lap();
  const analysis = saved ? undefined : await analyzeMatrix(matrix, flags, terminal, pivotOptions(flags));
  const analyze = stopwatch.lap();
  const signal = terminal.catchInterrupt();
  const factors = analysis ? await factorMatrix(analysis, matrix, flags, terminal) : (saved as Factors);
  const factor = stopwatch.lap();
  let solved: Solved;
  let further: FurtherResults;
  try {
    clearNoise(factors, system, terminal);
    solved = await solveAll(factors, system, flags, terminal);
    further = await furtherResults(factors, system, solved.solutions, flags, terminal);
  } finally {
    factors.dispose();
  }
  // Read last, since a solve can give up mixed precision.
  const { info } = factors;
  const solve = stopwatch.lap();
  if (!isHost()) return;

  const { solutions, refinementSteps, backwardError, componentwiseError } = solved;
  if (out !== undefined) {
    terminal.progress("Writing");
    await writeVectorsFile(out, solutions, { signal });
  }
  if (analysis) await writeOrder(analysis, flags, terminal);
  await writeFurtherResults(further, terminal);

  const total = analyze + factor + solve;
  const seconds = { read, ordering: analysis?.info.seconds.ordering ?? 0, analyze, factor, solve, total };
  const rightHandSide = expected ? `${operatorName(system)}·1` : (rhs ?? `embedded in ${name}`);
  const unique = info.nullPivots === 0;
  const forwardError = expected && unique ? distance(solutions[0], expected) : undefined;
  const results = {
    rightHandSide,
    solutions: solutions.length,
    refinementSteps,
    backwardError,
    componentwiseError,
    forwardError,
  };
  terminal.report({ ...info, ...memoryReport(flags), ...results, ...further.report, seconds }, () =>
    table([
      ["Matrix", `${name ?? flags.factors}: ${describeMatrix(matrix)}`],
      [
        "Right-hand side",
        expected
          ? `none given, so b = ${rightHandSide} and ${unique ? "x should be all ones" : "x is one solution of many"}`
          : `${rightHandSide}: ${counted(solutions.length, "column")}, solved with ${operatorName(system)}`,
      ],
      ...factorRows(info, flags),
      ["Backward error", `${backwardError.toExponential(1)} after ${counted(refinementSteps, "refinement step")}`],
      ["Largest |x − 1|", forwardError?.toExponential(1)],
      [solutions.length > 1 ? "First solution" : "Solution", describeVector(solutions[0])],
      ...further.rows,
      ["Written to", [out, flags.orderOut].filter(Boolean).join(", ")],
      ["Seconds", describeSeconds({ read, analyze, factor, solve })],
    ]),
  );
}
