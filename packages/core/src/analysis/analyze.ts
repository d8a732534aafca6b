import { invalidInput } from "../errors.js";
import type { Compressed } from "../matrix/compressed.js";
import { PASS_COST } from "../plan/costs.js";
import { elementListBytes } from "../plan/element-lists.js";
import { type Call, runRoutine, type Steps } from "../run/steps.js";
import type { AnalysisPlugins, AnalysisSettings, Analyzed } from "./analyzed.js";
import { treeRoutine } from "./build-tree.js";
import { prepareRoutine } from "./prepare.js";
import { runOrdering } from "./run-ordering.js";
import { shortcutsOf } from "./shortcuts.js";

/** Preparing a matrix passes over it about this often. Building its tree takes three times as long. */
const PASSES = 12;
const STEPS = 3;

export function* analyzeMatrix(
  call: Call,
  plugins: AnalysisPlugins,
  matrix: Compressed,
  settings: AnalysisSettings,
): Steps<Analyzed> {
  if (matrix.rowCount !== matrix.columnCount) {
    throw invalidInput(
      `The matrix is ${matrix.rowCount} × ${matrix.columnCount}, but only a square one can be factored.`,
    );
  }
  const beyond = settings.schur?.findIndex((variable) => variable >= matrix.columnCount) ?? -1;
  if (beyond >= 0) {
    throw invalidInput(
      `schur[${beyond}] is ${settings.schur?.[beyond]}, but the matrix has ${matrix.columnCount} variables, counted from 0.`,
    );
  }
  const report = (done: number): void => call.onProgress?.({ phase: "analyze", done, total: STEPS });
  const cost = PASSES * PASS_COST * (matrix.rows.length + matrix.columnCount);
  const began = performance.now();
  const fixedOrder = plugins.ordering.fixed === true;
  const helpers = shortcutsOf.has(plugins.analyzer) ? [plugins.analyzer] : [];
  const prepared = yield* runRoutine(call, prepareRoutine, { matrix, settings, fixedOrder }, cost, helpers);
  report(1);
  const orderingBegan = performance.now();
  const { operand } = prepared.findings;
  const flopWeight = (operand.symmetry === "general" ? 2 : 1) * (operand.im ? 4 : 1);
  const { order, name } = yield* runOrdering(call, plugins.ordering, { ...prepared.problem, flopWeight });
  const orderingEnded = performance.now();
  report(2);
  const room = { ...plugins.room, elementBytes: elementListBytes(matrix) };
  const planned = yield* runRoutine(call, treeRoutine, { prepared, order, settings, room }, 3 * cost, [
    plugins.analyzer,
    ...(plugins.compression ? [plugins.compression] : []),
  ]);
  report(STEPS);
  const seconds = { ordering: (orderingEnded - orderingBegan) / 1000, analyze: (performance.now() - began) / 1000 };
  return { ...prepared.findings, matrix, settings, plugins, ...planned, ordering: name, seconds, usualDelays: 0 };
}
