// Draws a problem: a matrix A in its natural units, the truth about it, and the units in which the solver is given it,
// as diag(rows)·A·diag(columns). Units are powers of two, so that the truth carries over exactly.
import { SparseMatrix } from "multifront";
import { denseTruth } from "./dense-truth.js";
import { upTo, zeros } from "./entries.js";
import { FAMILIES, madeComplex } from "./families.js";
import { LARGE_FAMILIES } from "./large-families.js";
import { narrow, residual, wide, widen } from "./wide.js";

const LARGE_SHARE = 0.02;

/** Beyond this, double-double arithmetic is no longer a reference. */
const MOST_CONDITION = 1e20;

function drawSmall(random, family) {
  for (let attempt = 0; attempt < 100; attempt++) {
    const n = random.integer(2, random.pick([8, 30, 60, 80]));
    const problem = { nullity: 0, ...FAMILIES[family](random, n) };
    if (random.next() < 0.3) problem.matrix = madeComplex(random, problem.matrix);
    const beside = random.next() < 0.15;
    if (beside) problem.matrix.add(problem.matrix.n, problem.matrix.n++, 1);
    const truth = denseTruth(problem.matrix);
    const known = truth.rank === problem.matrix.n - problem.nullity;
    if (!known && problem.nullity > 0) throw new Error(`The reference finds the rank ${truth.rank}, which is wrong.`);
    // A family of regular matrices can hit a singular one by chance.
    if (known && truth.condition < MOST_CONDITION) return { ...problem, truth, beside };
  }
  throw new Error(`The family ${family} gives no regular matrix.`);
}

function drawUnits(random, { matrix, beside }, symmetry) {
  // 2⁴⁰ is 1.1e12.
  const spread = random.pick([0, 0, 0, 0, 3, 10, 20, 40, 40]);
  const exponent = random.pick([() => random.integer(-spread, spread), () => random.pick([-spread, 0, spread])]);
  const draw = (varies) => upTo(matrix.n).map(() => (varies ? 2 ** exponent() : 1));
  const sides = symmetry !== "general" && random.next() < 0.85 ? "alike" : random.pick(["rows", "columns", "both"]);
  const rows = draw(sides !== "columns");
  const columns = sides === "alike" ? [...rows] : draw(sides !== "rows");
  let name = spread === 0 ? "natural" : `${sides} to 2^±${spread}`;
  if (beside) {
    // The last unknown is decoupled: its entry is huge, or its value, or its load as well as its entry.
    const huge = random.pick([30, 50, 100]);
    const [row, column] = random.pick([
      [huge, 0],
      [0, huge],
      [huge, -huge],
    ]);
    [rows[matrix.n - 1], columns[matrix.n - 1]] = [2 ** row, 2 ** column];
    name += `, the last row 2^${row} and column 2^${column}`;
  }
  return { rows, columns, name, scaled: spread > 0 };
}

export function drawProblem(random) {
  const large = random.next() < LARGE_SHARE;
  const family = random.pick(large ? Object.keys(LARGE_FAMILIES) : [...Object.keys(FAMILIES), "penalty", "singular"]);
  const drawn = large ? LARGE_FAMILIES[family](random) : drawSmall(random, family);
  const problem = { family, large, nullity: 0, penalized: [], ...drawn };
  const units = drawUnits(random, problem, problem.matrix.symmetry);
  const given = inUnits(problem.matrix, units);
  return { ...problem, units, given, symmetry: given.symmetry, complex: given.complex };
}

/** Schur variables that leave a regular interior, with the truth about that; or null. */
export function drawSchur(random, { matrix, large }) {
  if (large) return null;
  const { n } = matrix;
  const count = random.integer(1, Math.min(n - 1, random.pick([1, 5])));
  const variables = [...random.pick([upTo(n).reverse(), random.permutation(n)])].slice(0, count);
  const interior = upTo(n).filter((k) => !variables.includes(k));
  const truth = denseTruth(matrix.principal(interior));
  return truth.rank === interior.length && truth.condition < MOST_CONDITION ? { variables, interior, truth } : null;
}

export function inUnits(matrix, { rows, columns }) {
  return matrix.map(({ row, column, re, im }) => {
    const unit = rows[row] * columns[column];
    return { re: re * unit, im: im * unit };
  });
}

/** Diagonally dominant values on the same pattern, with the same symmetry. The pattern must hold the diagonal. */
export function benignValues(matrix) {
  const benign = matrix.map(({ row, column, re, im }) => {
    const size = row === column ? Number.POSITIVE_INFINITY : Math.hypot(re, im) || 1;
    return { re: re / size, im: im / size };
  });
  const [rowSums, columnSums] = [benign.rowSums(), benign.oriented(true).rowSums()];
  for (const k of upTo(matrix.n)) benign.add(k, k, 1 + rowSums[k] + columnSums[k]);
  return benign;
}

export function toSparse({ n, list }, complex) {
  const [rows, cols, re, im] = ["row", "column", "re", "im"].map((field) => list.map((entry) => entry[field]));
  return SparseMatrix.fromTriplets({ shape: [n, n], rows, cols, values: complex ? { re, im } : re });
}

/** A right-hand side `b` for `operator`, which is A or a transpose, in natural units. `x` is there where b is A·x. */
export function drawLoad(random, problem, operator, point) {
  const { n } = operator;
  const complex = random.next() < (problem.complex ? 0.8 : 0.1);
  const places = point ? upTo(random.pick([1, 1, 2])).map(() => random.integer(0, n - 1)) : upTo(n);
  const vector = zeros(n);
  const draw = (value) => {
    for (const k of places) [vector.re[k], vector.im[k]] = [value(), complex ? value() : 0];
    return vector;
  };
  if (problem.solution || (problem.nullity > 0 && random.next() < 0.6)) {
    const x = problem.solution ?? draw(() => random.pick([-3, -2, -1, 1, 2, 3]));
    const negated = widen({ re: x.re.map((value) => -value), im: x.im.map((value) => -value) });
    return { b: narrow(residual(operator, negated, wide(n))), x };
  }
  const b = draw(random.pick([() => random.entry(), () => Math.abs(random.entry()), () => 1]));
  // A penalized row prescribes zero, or the value drawn.
  const prescribed = random.pick([0, 1]);
  for (const k of problem.penalized) {
    const size = (point || prescribed) * Math.hypot(operator.at(k, k).re, operator.at(k, k).im);
    b.re[k] *= size;
    b.im[k] *= size;
  }
  return { b };
}
