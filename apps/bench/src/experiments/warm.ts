import { factorize, parallel, SparseMatrix } from "multifront";
import { benchCommand } from "../flags.js";
import { assertSolves, rightHandSide } from "../matrix/check.js";
import { fastestPeer } from "../matrix/fastest-peer.js";
import type { Measurement, Settings } from "../matrix/measurement.js";
import { checkSources, describeProblem, loadMatrix, nameOf } from "../matrix/problem.js";
import { printTable, rounded, showProgress } from "../output/terminal.js";
import { alternate, geometricMean } from "../statistics.js";

const PROBLEMS = ["poisson2d-40", "poisson2d-200", "poisson3d-20", "convection3d-16", "stokes3d-10"];
const PEERS = ["mumps:auto", "mumps:metis", "mumps:amf"];
const WARM_UPS = 10;
const WARM_UP_SECONDS = 2;

const numericalSeconds = ({ seconds }: Measurement): number => seconds.factor + seconds.solve;

/** A timer of `refactorize` and `solve`, already warm. Its values change every time, as in a Newton loop. */
async function warmSolver(
  matrix: SparseMatrix,
  threads: number,
): Promise<{ time(): Promise<number>; dispose(): void }> {
  const entries = matrix.toCsc({ stored: "lower" });
  const pattern = SparseMatrix.fromCsc(entries);
  const factors = await factorize(pattern, { scheduler: parallel({ threads }) });
  let round = 0;
  async function time(): Promise<number> {
    const factor = 1 + ++round / 64;
    const scale = (values: Float64Array): Float64Array => values.map((value) => factor * value);
    const { values: old } = entries;
    const values = old instanceof Float64Array ? scale(old) : { re: scale(old.re), im: scale(old.im) };
    const next = pattern.withValues(values);
    const b = rightHandSide(next);
    const began = performance.now();
    await factors.refactorize(next);
    const x = await factors.solve(b);
    const seconds = (performance.now() - began) / 1000;
    assertSolves(next, x, b);
    return seconds;
  }
  for (let spent = 0; round < WARM_UPS && spent < WARM_UP_SECONDS; ) spent += await time();
  return { time, dispose: () => factors.dispose() };
}

export const warm = benchCommand(
  "warm",
  "a warm refactorization and solve against native MUMPS's factorization and solve",
  {
    repeats: 7,
    timeout: 120,
    threads: "cores",
  },
)
  .argument("[problems...]", "matrix files or gallery names", PROBLEMS)
  .action(async (given: string[], settings: Settings) => {
    const sources = checkSources(given);
    const rows = [];
    for (const source of sources) {
      showProgress(source);
      const matrix = await loadMatrix(source);
      const problem = describeProblem(source, nameOf(source, sources), matrix);
      const mumps = await fastestPeer(problem, PEERS, settings, numericalSeconds);
      const solver = await warmSolver(matrix, settings.threads);
      const [ours, theirs] = await alternate(settings.repeats, [solver.time, () => mumps.run().then(numericalSeconds)]);
      solver.dispose();
      rows.push({ problem, ours, theirs, label: mumps.label });
    }
    showProgress("");
    printTable(
      ["problem", "n", "Multifront ms", "MUMPS ms", "ratio", "MUMPS as"],
      rows.map(({ problem, ours, theirs, label }) => [
        problem.name,
        problem.n,
        ...[1000 * ours, 1000 * theirs, ours / theirs].map(rounded),
        label,
      ]),
    );
    const ratios = rows.map(({ ours, theirs }) => ours / theirs);
    console.log(
      `warm refactorize + solve / MUMPS factor + solve: geometric mean ${rounded(geometricMean(ratios))} ` +
        `over ${ratios.length}, worst ${rounded(Math.max(...ratios))} (target 1 for the mean)`,
    );
  });
