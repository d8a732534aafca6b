import { invalidInput } from "../base/errors.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { beginTouching } from "../memory/touch-ahead.js";
import { PASS_COST } from "../plan/costs.js";
import { elementListBytes } from "../plan/element-lists.js";
import { type Call, runRoutine, type Steps, workersFor } from "../run/steps.js";
import { graphOfEdges } from "../run/task-graph-builder.js";
import type { AnalysisPlugins, AnalysisSettings, Analyzed } from "./analyzed.js";
import { listTreePlugins, type Planned, type TreeInput, treeProgram } from "./build-tree.js";
import { isMostlyEmpty } from "./empty-variables.js";
import { type Prepared, prepareRoutine } from "./prepare.js";
import { runOrdering } from "./run-ordering.js";

/** Preparing a matrix passes over it about this often. */
const PREPARE_PASSES = 12;
/** The same for building its tree and its plan. */
const TREE_PASSES = 36;
/** Preparing, ordering, and building the tree. */
const STEPS = 3;
/** Where the tree costs less, touching memory beside it slows the analysis by as much as it saves the factorization. */
const LEAST_COST_TO_TOUCH = 1e9;

function costOfPasses({ rows, columnCount }: CscMatrix, passes: number): number {
  return passes * PASS_COST * (rows.length + columnCount);
}

/** The flops of factoring `operand`, against those of a real Cholesky factorization in the same order. */
function flopWeightOf({ symmetry, im }: CscMatrix): number {
  return (symmetry === "general" ? 2 : 1) * (im ? 4 : 1);
}

export function checkSquare({ rowCount, columnCount }: CscMatrix): void {
  if (rowCount === columnCount) return;
  throw invalidInput(`The matrix is ${rowCount} × ${columnCount}, but only a square one can be factored.`);
}

function checkSchurVariables({ columnCount }: CscMatrix, schur: Int32Array): void {
  const k = schur.findIndex((variable) => variable >= columnCount);
  if (k < 0) return;
  throw invalidInput(`schur[${k}] is ${schur[k]}, but the matrix has ${columnCount} variables, counted from 0.`);
}

/** The whole analysis: from the values to a graph, from the graph to an order, and from the order to a plan. */
export function* analyzeMatrix(
  call: Call,
  plugins: AnalysisPlugins,
  matrix: CscMatrix,
  settings: AnalysisSettings,
): Steps<Analyzed> {
  checkSquare(matrix);
  if (settings.schur) checkSchurVariables(matrix, settings.schur);
  const report = (done: number): void => call.onProgress?.({ phase: "analyze", done, total: STEPS });
  const began = performance.now();
  // Asking starts the workers that the longest step will want, while the first ones run.
  workersFor(call, costOfPasses(matrix, TREE_PASSES), []);
  const prepared = yield* runPrepare(call, plugins, matrix, settings);
  report(1);

  const orderingBegan = performance.now();
  const flopWeight = flopWeightOf(prepared.findings.operand);
  const { order, name } = yield* runOrdering(call, plugins.ordering, { ...prepared.problem, flopWeight });
  const orderingEnded = performance.now();
  report(2);

  const memoryLimits = { ...plugins.memoryLimits, elementBytes: elementListBytes(matrix) };
  const planned = yield* runTree(call, plugins, { prepared, order, settings, memoryLimits });
  report(STEPS);
  const seconds = { ordering: (orderingEnded - orderingBegan) / 1000, analyze: (performance.now() - began) / 1000 };
  return { ...prepared.findings, matrix, settings, plugins, ...planned, ordering: name, seconds, usualDelays: 0 };
}

function runPrepare(
  call: Call,
  plugins: AnalysisPlugins,
  matrix: CscMatrix,
  settings: AnalysisSettings,
): Steps<Prepared> {
  const { ordering, analyzer, compression } = plugins;
  const fixedOrder = ordering.fixed === true;
  // A fixed order, and the clusters of a compression, are stated for all the variables.
  const skipsEmpty = !fixedOrder && !compression && isMostlyEmpty(matrix);
  const input = { matrix, settings, fixedOrder, skipsEmpty };
  // A plugin that is not portable keeps its job off the workers, so the analyzer comes along only if it has a part.
  const used = analyzer.accelerate ? [analyzer] : [];
  return runRoutine(call, prepareRoutine, input, costOfPasses(matrix, PREPARE_PASSES), used);
}

function* runTree(call: Call, plugins: AnalysisPlugins, input: TreeInput): Steps<Planned> {
  const cost = costOfPasses(input.prepared.findings.operand, TREE_PASSES);
  const used = listTreePlugins(plugins);
  const workers = workersFor(call, cost, used);
  const job = { program: treeProgram, plugins: used, signal: call.signal };
  const ahead = workers > 1 && touchingPays(call, plugins, cost) ? beginTouching(plugins.kernel) : undefined;
  if (!ahead) {
    return (yield { ...job, input, tasks: graphOfEdges([cost], [], []), workers: Math.min(1, workers) }) as Planned;
  }
  try {
    const tasks = graphOfEdges([1, cost], [], []);
    return (yield { ...job, input: { ...input, touching: ahead.touching }, tasks, workers: 2 }) as Planned;
  } finally {
    ahead.end();
  }
}

/** Whether a second worker should touch the arena of the factors, while the first builds a tree of this cost. */
function touchingPays(call: Call, plugins: AnalysisPlugins, cost: number): boolean {
  const { kernel } = plugins;
  if (cost < LEAST_COST_TO_TOUCH || !factorsFillArena(call, plugins)) return false;
  // Memory that has been touched gets no huge pages.
  if (kernel.hugePages) return false;
  // A kernel that stays on the caller's thread need not be able to make an arena that can be sent to another.
  return workersFor(call, cost, [kernel]) > 1;
}

/** Whether all the factors will lie in this process's arena, at the size that the tree forecasts. */
function factorsFillArena({ executor }: Call, { memoryLimits, compression }: AnalysisPlugins): boolean {
  const mayLeaveArena = !memoryLimits.inCore || Number.isFinite(memoryLimits.budget);
  return !mayLeaveArena && !compression && executor.holdsWholeFronts;
}
