import { type Analysis, type FactorInfo, type Factors, MultifrontError, type SparseMatrix } from "@multifront/core";
import { readFactorsFile, writeFactorsFile } from "@multifront/io/node";
import { readFactors, withDefaults } from "../factor-files.js";
import { analyzeMatrix, writeOrder } from "./analyze.js";
import { compressionRow } from "./compression-flags.js";
import { checkPaths, loadMatrix } from "./files.js";
import { analyzeOptions, type SolveFlags } from "./flags.js";
import { memoryReport, memoryRow } from "./memory-flags.js";
import { pivotOptions } from "./numerical-flags.js";
import { Stopwatch } from "./stopwatch.js";
import { counted, describeMatrix, describeSeconds, factorizationName, metric, type Row, table } from "./summary.js";
import type { Terminal } from "./terminal.js";

export function factorMatrix(analysis: Analysis, matrix: SparseMatrix, flags: SolveFlags, terminal: Terminal) {
  return analysis.factorize(matrix, {
    scaling: flags.scaling,
    pivotThreshold: flags.pivotThreshold,
    ...pivotOptions(flags),
    signal: terminal.catchInterrupt(),
    onWarning: terminal.warn,
    onProgress: ({ done, total }) => terminal.progress("Factorizing", done / total),
  });
}

/** The factors that --factors names. They must be those of `matrix`, if that is given. */
export async function loadSaved(flags: SolveFlags, terminal: Terminal, matrix?: SparseMatrix): Promise<Factors> {
  const path = flags.factors;
  if (path === undefined) throw new MultifrontError("INVALID_INPUT", "Name a matrix, or saved factors with --factors.");
  const { kernel, scheduler, storage, memory } = await analyzeOptions(flags);
  const options = { kernel, scheduler, storage, memory, matrix, onWarning: terminal.warn };
  terminal.progress("Loading factors");
  return path === "-" ? readFactors(process.stdin, options) : readFactorsFile(path, withDefaults(options));
}

export function factorRows(info: FactorInfo, flags: SolveFlags): Row[] {
  const { ranks } = info;
  return [
    [
      "Factorization",
      `${factorizationName(info.factorization)}; ordering ${info.ordering}, kernel ${info.kernel}, ` +
        (flags.factors === undefined ? counted(info.threads, "thread") : `loaded from ${flags.factors}`),
    ],
    [
      "Factors",
      `${counted(info.factorEntries, "entry", "entries")}, ${metric(info.flops, "flop")}, ` +
        counted(info.delayedPivots, "delayed pivot"),
    ],
    ["Pivoting", info.stabilized && `made stricter for stability, to a threshold of ${info.pivotThreshold}`],
    compressionRow(info, flags),
    ["Ranks", ranks && `${ranks.count}, with at most ${metric(Math.max(...ranks.factorBytes), "B")} of factors on one`],
    memoryRow(info, flags),
  ];
}

export async function runFactor(name: string, flags: SolveFlags & { save: string }, terminal: Terminal): Promise<void> {
  checkPaths([name, flags.schur], [flags.save, flags.orderOut]);
  const stopwatch = new Stopwatch();
  const matrix = await loadMatrix(name, flags, terminal);
  const read = stopwatch.lap();
  const analysis = await analyzeMatrix(matrix, flags, terminal, pivotOptions(flags));
  const analyze = stopwatch.lap();
  const factors = await factorMatrix(analysis, matrix, flags, terminal);
  const factor = stopwatch.lap();
  terminal.progress("Saving");
  await writeFactorsFile(flags.save, factors, { signal: terminal.catchInterrupt() }).finally(() => factors.dispose());
  const save = stopwatch.lap();
  await writeOrder(analysis, flags, terminal);

  const { info } = factors;
  const seconds = { read, ordering: analysis.info.seconds.ordering, analyze, factor, save, total: analyze + factor };
  terminal.report({ ...info, ...memoryReport(flags), saved: flags.save, seconds }, () =>
    table([
      ["Matrix", `${name}: ${describeMatrix(matrix)}`],
      ...factorRows(info, flags),
      ["Written to", [flags.save, flags.orderOut].filter(Boolean).join(", ")],
      ["Seconds", describeSeconds({ read, analyze, factor, save })],
    ]),
  );
}
