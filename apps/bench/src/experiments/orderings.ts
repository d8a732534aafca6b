import { benchCommand, list } from "../flags.js";
import { cross } from "../matrix/cell.js";
import type { Settings } from "../matrix/measurement.js";
import { checkSources, MODEL_PROBLEMS } from "../matrix/problem.js";
import { medianOf, type Result, runCells } from "../matrix/run.js";
import { printNotes } from "../output/results.js";
import { printable, printTable, rounded } from "../output/terminal.js";
import { geometricMean } from "../statistics.js";

function totalOf(result: Result): number {
  return medianOf(result, ({ seconds }) => seconds.total);
}

export const orderings = benchCommand(
  "orderings",
  "each ordering's flops and times, and auto against the best of them",
  {
    repeats: 3,
    timeout: 120,
    threads: "cores",
  },
)
  .argument("[problems...]", "matrix files or gallery names", MODEL_PROBLEMS)
  .option("--fixed <names>", "the orderings that auto is held against", list, [
    "amd",
    "qamd",
    "mmd",
    "amf",
    "nd",
    "pord",
  ])
  .action(async (given: string[], flags: Settings & { fixed: string[] }) => {
    const sources = checkSources(given);
    const cells = cross({ ordering: ["auto", ...flags.fixed] });
    const ratios: number[] = [];
    for (const source of sources) {
      const results = await runCells(source, sources, cells, flags);
      const [auto, ...fixed] = results;
      const best = Math.min(...fixed.filter(({ status }) => status === "ok").map(totalOf));
      const rows = results.map((result) => {
        if (result.status !== "ok") return [result.cell.label, "FAILED"];
        const { ordering, flops, factorEntries } = result.median;
        return [
          result === auto ? `auto (${ordering})` : result.cell.label,
          factorEntries?.toExponential(2) ?? "",
          flops?.toExponential(2) ?? "",
          rounded(medianOf(result, ({ seconds }) => seconds.ordering ?? 0)),
          rounded(totalOf(result)),
          rounded(totalOf(result) / best),
        ];
      });
      console.log(`\n${printable(auto.problem.name)}`);
      printTable(["ordering", "entries", "flops", "ordering s", "total s", "× best fixed"], rows);
      printNotes(results);
      if (auto.status === "ok" && Number.isFinite(best)) ratios.push(totalOf(auto) / best);
    }
    const missing = sources.length - ratios.length;
    if (missing > 0) throw new Error(`No figure: on ${missing} of the problems, auto or every fixed ordering failed.`);
    console.log(
      `\nauto / best fixed ordering in total time: geometric mean ${rounded(geometricMean(ratios))}, ` +
        `worst ${rounded(Math.max(...ratios))} (target 1.1 for the mean)`,
    );
  });
