import { benchCommand } from "../flags.js";
import { cross } from "../matrix/cell.js";
import { fastestPeer } from "../matrix/fastest-peer.js";
import type { Measurement, Settings } from "../matrix/measurement.js";
import { checkSources, describeProblem, loadMatrix, MODEL_PROBLEMS, nameOf } from "../matrix/problem.js";
import { runOnce } from "../matrix/run.js";
import { printTable, rounded, showProgress } from "../output/terminal.js";
import { geometricMean, median } from "../statistics.js";

const PEERS = ["mumps:auto", "mumps:metis", "mumps:amf", "cholmod", "umfpack"];
const VARIANTS = [
  { name: "WebAssembly", cell: cross({})[0], target: 0.85 },
  { name: "mixed", cell: cross({ precision: ["mixed"] })[0], target: 0.7 },
  { name: "BLAS", cell: cross({ kernel: ["blas"] })[0], target: 0.65 },
];

const totalOf = ({ seconds }: Measurement): number => seconds.total;

/** The row of one problem, and for each variant the median of its time over the peer's in the same round. */
async function race(source: string, sources: readonly string[], settings: Settings) {
  const problem = describeProblem(source, nameOf(source, sources), await loadMatrix(source));
  const peer = await fastestPeer(problem, PEERS, settings, totalOf);
  const theirs: Measurement[] = [];
  const ours = VARIANTS.map((): Measurement[] => []);
  for (let round = 0; round < settings.repeats; round++) {
    theirs.push(await peer.run());
    for (const [k, { name, cell }] of VARIANTS.entries()) {
      const outcome = await runOnce(problem, cell, settings);
      if (outcome.status !== "ok") throw new Error(`${name} on ${problem.name}: ${outcome.reason}`);
      ours[k].push(outcome.value);
    }
  }
  const ratios = ours.map((runs) => median(runs.map((run, round) => totalOf(run) / totalOf(theirs[round]))));
  const peaks = [ours[0], theirs].map((runs) => Math.round(median(runs.map(({ peakBytes }) => peakBytes)) / 2 ** 20));
  const row = [problem.name, peer.label, ...[median(theirs.map(totalOf)), ...ratios].map(rounded), ...peaks];
  return { row, ratios };
}

export const native = benchCommand("native", "a cold solve against the fastest native solver for each problem", {
  repeats: 5,
  timeout: 120,
  threads: "cores",
})
  .argument("[problems...]", "matrix files or gallery names", MODEL_PROBLEMS)
  .action(async (given: string[], settings: Settings) => {
    const sources = checkSources(given);
    const races = [];
    for (const source of sources) {
      showProgress(source);
      races.push(await race(source, sources, settings));
    }
    showProgress("");
    printTable(
      ["problem", "fastest native", "its s", ...VARIANTS.map(({ name }) => name), "peak MB", "its MB"],
      races.map(({ row }) => row),
    );
    const figures: string[] = [];
    for (const [k, { name, target }] of VARIANTS.entries()) {
      figures.push(`${rounded(geometricMean(races.map(({ ratios }) => ratios[k])))} for ${name} (target ${target})`);
    }
    console.log(`total time / fastest native, geometric means over ${races.length}: ${figures.join(", ")}`);
  });
