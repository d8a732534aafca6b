import { invalidInput } from "../base/errors.js";
import type { Compressed } from "../matrix/compressed.js";
import { beginTouching } from "../memory/touch-ahead.js";
import { PASS_COST } from "../plan/costs.js";
import { elementListBytes } from "../plan/element-lists.js";
import { type Call, runRoutine, type Steps, workersFor } from "../run/steps.js";
import { graphOfEdges } from "../run/task-graph-builder.js";
import type { AnalysisPlugins, AnalysisSettings, Analyzed } from "./analyzed.js";
import { type Planned, type TreeInput, treeProgram } from "./build-tree.js";
import { isMostlyEmpty } from "./empty-variables.js";
import { prepareRoutine } from "./prepare.js";
import { runOrdering } from "./run-ordering.js";
import { shortcutsOf } from "./shortcuts.js";

/** Preparing a matrix passes over it about this often. Building its tree takes three times as long. */
const PASSES = 12;
const STEPS = 3;
/** Beside a shorter tree, touching slows the analysis by as much as it saves the factorization. */
const LEAST_TO_TOUCH_BESIDE = 1e9;

function costOfPasses({ rows, columnCount }: Compressed): number {
  return PASSES * PASS_COST * (rows.length + columnCount);
}

export function checkSquare({ rowCount, columnCount }: Compressed): void {
  if (rowCount === columnCount) return;
  throw invalidInput(`The matrix is ${rowCount} × ${columnCount}, but only a square one can be factored.`);
}

export function* analyzeMatrix(
  call: Call,
  plugins: AnalysisPlugins,
  matrix: Compressed,
  settings: AnalysisSettings,
): Steps<Analyzed> {
  checkSquare(matrix);
  const beyond = settings.schur?.findIndex((variable) => variable >= matrix.columnCount) ?? -1;
  if (beyond >= 0) {
    throw invalidInput(
      `schur[${beyond}] is ${settings.schur?.[beyond]}, but the matrix has ${matrix.columnCount} variables, counted from 0.`,
    );
  }
  const report = (done: number): void => call.onProgress?.({ phase: "analyze", done, total: STEPS });
  const cost = costOfPasses(matrix);
  const began = performance.now();
  // Asking starts the workers that the longest step will want, while the first ones run.
  workersFor(call, 3 * cost, []);
  const fixedOrder = plugins.ordering.fixed === true;
  const helpers = shortcutsOf.has(plugins.analyzer) ? [plugins.analyzer] : [];
  // A fixed order, and the clusters of a compression, are stated for all the variables.
  const skipsEmpty = !fixedOrder && !plugins.compression && isMostlyEmpty(matrix);
  const prepared = yield* runRoutine(call, prepareRoutine, { matrix, settings, fixedOrder, skipsEmpty }, cost, helpers);
  report(1);
  const orderingBegan = performance.now();
  const { operand } = prepared.findings;
  const flopWeight = (operand.symmetry === "general" ? 2 : 1) * (operand.im ? 4 : 1);
  const { order, name } = yield* runOrdering(call, plugins.ordering, { ...prepared.problem, flopWeight });
  const orderingEnded = performance.now();
  report(2);
  const memoryLimits = { ...plugins.memoryLimits, elementBytes: elementListBytes(matrix) };
  const planned = yield* runTree(call, plugins, { prepared, order, settings, memoryLimits }, 3 * costOfPasses(operand));
  report(STEPS);
  const seconds = { ordering: (orderingEnded - orderingBegan) / 1000, analyze: (performance.now() - began) / 1000 };
  return { ...prepared.findings, matrix, settings, plugins, ...planned, ordering: name, seconds, usualDelays: 0 };
}

function* runTree(call: Call, plugins: AnalysisPlugins, input: TreeInput, cost: number): Steps<Planned> {
  const { analyzer, compression, kernel, memoryLimits } = plugins;
  const used = compression ? [analyzer, compression] : [analyzer];
  const threads = workersFor(call, cost, used);
  const fillsArena =
    memoryLimits.inCore &&
    memoryLimits.budget === Number.POSITIVE_INFINITY &&
    !compression &&
    call.executor.holdsWholeFronts;
  // A kernel that stays on the caller's thread has never had to make an arena that can be sent to another.
  const touches = threads > 1 && fillsArena && cost >= LEAST_TO_TOUCH_BESIDE && workersFor(call, cost, [kernel]) > 1;
  const ahead = touches && !kernel.hugePages ? beginTouching(kernel) : undefined;
  try {
    return (yield {
      program: treeProgram,
      input: { ...input, touching: ahead?.touching },
      plugins: used,
      tasks: graphOfEdges(ahead ? [1, cost] : [cost], [], []),
      workers: ahead ? 2 : Math.min(1, threads),
      signal: call.signal,
    }) as Planned;
  } finally {
    ahead?.end();
  }
}
