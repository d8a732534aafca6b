// What runs inside the fresh process of a cell.

import { readFileSync } from "node:fs";
import { splitOptions } from "@multifront/core/plugin";
import type { Portrait } from "@multifront/pictures/portrait";
import { analyze, type EasySolveOptions, type SparseMatrix, TaskTrace } from "multifront";
import { type Cell, type Choices, entriesOf, findPeer } from "./cell.js";
import { backwardError, rightHandSide } from "./check.js";
import type { ScriptPeer } from "./choices.js";
import { type LowRankInput, measureLowRank } from "./low-rank-job.js";
import type { Measurement, Solved } from "./measurement.js";
import { optionsOfCell } from "./options.js";
import { loadMatrix } from "./problem.js";
import { largestOverRanks } from "./ranks.js";
import { measureStorage, type StorageInput } from "./storage-job.js";

export interface JobInput {
  readonly source: string;
  readonly cell: Cell;
  readonly threads: number;
}

async function solveTimed(matrix: SparseMatrix, b: Solved["x"], options: EasySolveOptions) {
  const phases = splitOptions(options, "solve");
  const began = performance.now();
  const analysis = await analyze(matrix, { ...phases.solver, ...phases.analyze });
  const analyzed = performance.now();
  const factors = await analysis.factorize(matrix, phases.factorize);
  const factored = performance.now();
  const x = await factors.solve(b, phases.solve);
  const ended = performance.now();

  const seconds = {
    ordering: analysis.info.seconds.ordering,
    analyze: (analyzed - began) / 1000,
    factor: (factored - analyzed) / 1000,
    solve: (ended - factored) / 1000,
    total: (ended - began) / 1000,
  };
  const { factorEntries, flops, ordering, threads, warnings } = factors.info;
  return { factors, solved: { x, seconds, factorEntries, flops, ordering, threads, warnings } satisfies Solved };
}

/** Linux's `maxRSS` starts from the size of the parent process, so prefer the mark that exec resets. */
function peakBytes(): number {
  const status = process.platform === "linux" ? readFileSync("/proc/self/status", "utf8") : "";
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

async function measure({ source, cell, threads }: JobInput, directory: string): Promise<Measurement> {
  const matrix = await loadMatrix(source);
  const b = rightHandSide(matrix);
  const observe = ({ x, ...told }: Solved): Measurement => ({
    ...told,
    // Read before the check, which copies the matrix.
    peakBytes: peakBytes(),
    backwardError: backwardError(matrix, x, b),
  });
  if (cell.choices === undefined) {
    const { entry, argument } = findPeer(cell.peer);
    return observe(await (entry as ScriptPeer).solve(matrix, b, argument));
  }
  const options = await optionsOfCell(cell.choices, { threads, directory });
  const { factors, solved } = await solveTimed(matrix, b, options);
  factors.dispose();
  const measured = observe(solved);
  return { ...measured, peakBytes: await largestOverRanks(measured.peakBytes, directory, options.scheduler) };
}

async function portray({ source, cell, threads }: JobInput, directory: string): Promise<Portrait> {
  const { PortraitRecorder } = await import("@multifront/pictures/portrait");
  const choices = cell.choices as Choices;
  const matrix = await loadMatrix(source);
  const trace = new TaskTrace();
  const options = await optionsOfCell(choices, { threads, directory, trace });
  const recorder = new PortraitRecorder(options.analyzer);
  const { factors } = await solveTimed(matrix, rightHandSide(matrix), { ...options, analyzer: recorder.analyzer });
  const tasks = trace.tasks();
  const tiles = await Promise.all(entriesOf(choices).map(({ entry }) => entry.tiles?.(factors, options) ?? []));
  factors.dispose();
  return recorder.portrait(matrix, { tasks, tiles: tiles.flat() });
}

export const JOBS = {
  store: (input: StorageInput) => measureStorage(input, peakBytes),
  compress: (input: LowRankInput, directory: string) => measureLowRank(input, directory, peakBytes),
  measure,
  portray,
};
