import type { Analysis, FactorizeOptions, SparseMatrix } from "@multifront/core";
import { readFactorizeArguments, splitOptions } from "@multifront/core/plugin";
import { writeFileAtomically } from "@multifront/io/node";
import { analyze } from "../easy.js";
import { checkPaths, loadMatrix } from "./files.js";
import { type AnalyzeFlags, analyzeOptions } from "./flags.js";
import { memoryReport } from "./memory-flags.js";
import { fromHost, isHost } from "./ranks.js";
import { loadSchurVariables } from "./schur-variables.js";
import { Stopwatch } from "./stopwatch.js";
import { counted, describeMatrix, describeSeconds, factorizationName, grouped, metric, table } from "./summary.js";
import type { Terminal } from "./terminal.js";

const LINES_A_PIECE = 1 << 14;

/** `next` has the options of a factorization that is to follow, so that what it would refuse is not analysed first. */
export async function analyzeMatrix(
  matrix: SparseMatrix,
  flags: AnalyzeFlags,
  terminal: Terminal,
  next?: FactorizeOptions,
): Promise<Analysis> {
  terminal.progress("Analyzing");
  const path = flags.schur;
  const schur = path === undefined ? undefined : await fromHost(() => loadSchurVariables(path, terminal));
  const options = { ...(await analyzeOptions(flags)), schur };
  if (next) readFactorizeArguments(matrix, splitOptions({ ...options, ...next }, "factorize"));
  const analysis = await analyze(matrix, options);
  for (const warning of analysis.info.warnings) terminal.warn(warning);
  return analysis;
}

function* orderLines(order: Int32Array): Generator<string> {
  for (let k = 0; k < order.length; k += LINES_A_PIECE) yield `${order.subarray(k, k + LINES_A_PIECE).join("\n")}\n`;
}

export async function writeOrder(analysis: Analysis, { orderOut }: AnalyzeFlags, terminal: Terminal): Promise<void> {
  if (orderOut === undefined) return;
  await writeFileAtomically(orderOut, orderLines(analysis.order), { signal: terminal.catchInterrupt() });
}

export async function runAnalyze(name: string, flags: AnalyzeFlags, terminal: Terminal): Promise<void> {
  await fromHost(() => checkPaths([name, flags.schur], [flags.orderOut]));
  const stopwatch = new Stopwatch();
  const matrix = await fromHost(() => loadMatrix(name, flags, terminal));
  const read = stopwatch.lap();
  const analysis = await analyzeMatrix(matrix, flags, terminal);
  const total = stopwatch.lap();
  if (!isHost()) return;
  await writeOrder(analysis, flags, terminal);
  const { info } = analysis;
  if (info.memoryBytes > (flags.memory ?? info.memoryBytes)) {
    terminal.warn(
      `The factorization is forecast to need ${Math.ceil(info.memoryBytes)} bytes, more than --memory allows.`,
    );
  }
  const seconds = { read, ordering: info.seconds.ordering, analyze: total, total };
  terminal.report({ ...info, ...memoryReport(flags), seconds }, () =>
    table([
      ["Matrix", `${name}: ${describeMatrix(matrix)}`],
      [
        "Factorization",
        `${factorizationName(info.factorization)}; ordering ${info.ordering}, matching ${info.matching}`,
      ],
      [
        "Forecast",
        `${counted(info.factorEntries, "entry", "entries")}, ${metric(info.flops, "flop")}, ` +
          `${metric(info.memoryBytes, "B")} of memory`,
      ],
      [
        "Assembly tree",
        `${counted(info.fronts, "front")}, the largest of order ${grouped(info.largestFront)}; ` +
          `depth ${grouped(info.treeDepth)}`,
      ],
      ["Order", flags.orderOut && `written to ${flags.orderOut}`],
      ["Seconds", describeSeconds({ read, analyze: total, "of which ordering": seconds.ordering })],
    ]),
  );
}
