// Moves each top-level function next to the code that it resembles, since gzip finds repeats only nearby, and writes
// the nearer ones in fewer bits. Functions are hoisted, so their order means nothing. All other statements keep theirs.
import { transformSync } from "esbuild";
import { parseAst } from "rolldown/parseAst";

/** The length of the runs of characters by which statements are compared. */
const RUN = 6;
/** A repeat this many characters back is worth half of one that is adjacent. */
const HALF_DISTANCE = 4000;
/** Keeps tiny statements from all coming first. */
const LEAST_RUNS = 5;

const split = (code) => parseAst(code).body.map(({ type, start, end }) => ({ type, text: code.slice(start, end) }));

/** The statements, each with the runs that it will have once a user's bundler has minified it. */
function describe(code) {
  const minified = split(transformSync(code, { minifyIdentifiers: true, minifyWhitespace: true }).code);
  const statements = split(code);
  if (minified.length !== statements.length) throw new Error("The minifier has merged or dropped statements.");
  return statements.map(({ type, text }, k) => {
    const short = minified[k].text;
    const runs = new Set();
    for (let at = 0; at + RUN <= short.length; at++) runs.add(short.slice(at, at + RUN));
    return { text, moves: type === "FunctionDeclaration", runs, length: short.length };
  });
}

/** Greedy: next comes the statement of which most has just been seen. A rare run counts for more than a common one. */
export function orderFunctions(code) {
  const statements = describe(code);
  const uses = new Map();
  for (const { runs } of statements) {
    for (const run of runs) uses.set(run, { count: (uses.get(run)?.count ?? 0) + 1, last: -Infinity });
  }
  for (const statement of statements) {
    statement.shared = [...statement.runs].map((run) => uses.get(run)).filter(({ count }) => count > 1);
  }

  const fixed = statements.filter(({ moves }) => !moves);
  const free = new Set(statements.filter(({ moves }) => moves));
  const ordered = [];
  let position = 0;
  const likeness = ({ shared, runs }) =>
    shared.reduce((sum, { count, last }) => sum + 1 / (1 + (position - last) / HALF_DISTANCE) / Math.sqrt(count), 0) /
    (runs.size + LEAST_RUNS);
  while (fixed.length + free.size > 0) {
    const candidates = [...fixed.slice(0, 1), ...free];
    const scores = candidates.map(likeness);
    const next = candidates[scores.indexOf(Math.max(...scores))];
    if (!free.delete(next)) fixed.shift();
    ordered.push(next.text);
    position += next.length;
    for (const use of next.shared) use.last = position;
  }
  return `${ordered.join("\n")}\n`;
}
