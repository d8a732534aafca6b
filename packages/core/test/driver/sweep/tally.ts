// Counts the verdicts of a run, and writes them up.

const COLUMNS = ["right", "warned", "but right", "refused", "unfair", "wrong"];

/** The start of a message without its numbers, so that like messages count together. */
const gistOf = (message) => message.replace(/-?\d[\d.,]*(e[+-]?\d+)?|Infinity|NaN/g, "#").slice(0, 110);

function table(heading, rows) {
  const line = (cells, name) => `${cells.map((cell) => String(cell).padStart(10)).join("")}  ${name}`;
  const names = [...rows.keys()].sort();
  const cells = (name) => COLUMNS.map((column) => rows.get(name)[column] ?? 0);
  return [line(COLUMNS, heading), ...names.map((name) => line(cells(name), name))].join("\n");
}

export class Tally {
  /** One text for each case that failed. */
  readonly failures = [];
  private readonly tables = { total: new Map(), family: new Map(), output: new Map(), reason: new Map() };
  private cases = 0;

  add({ family, title, verdicts }) {
    this.cases++;
    for (const { output, outcome, reason, unfair, right } of verdicts) {
      const names = { total: "outputs", family, output, reason: reason && gistOf(reason) };
      for (const [heading, rows] of Object.entries(this.tables)) {
        if (!names[heading]) continue;
        const counts = rows.get(names[heading]) ?? {};
        for (const column of [outcome, unfair && "unfair", right && "but right"].filter(Boolean)) {
          counts[column] = (counts[column] ?? 0) + 1;
        }
        rows.set(names[heading], counts);
      }
    }
    const lines = verdicts.filter(({ failure }) => failure).map(({ output, failure }) => `    ${output}: ${failure}`);
    if (lines.length > 0) this.failures.push([title, ...lines].join("\n"));
  }

  toString() {
    const tables = Object.entries(this.tables).map(([heading, rows]) => table(heading, rows));
    const legend =
      '"but right": warned of, yet within the bound. "unfair": warned of or refused, though well conditioned and ' +
      "under default numerical options.";
    return [...this.failures, ...tables, legend, `${this.failures.length} of ${this.cases} cases failed.\n`].join(
      "\n\n",
    );
  }
}
