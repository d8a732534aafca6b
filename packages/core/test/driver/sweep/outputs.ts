// Asks the factors for each output, and measures it against the truth in the problem's natural units.
// An output is a name and a function that returns its `error` and `bound`, or null if the truth has no verdict.
import { asComplex } from "../../../../../test-support/dense.js";
import { WORST_ERROR } from "./bounds.js";
import { gather, isReal, largest, minus, modulus, scatter, times, unitVector, upTo, zeros } from "./entries.js";
import { drawLoad } from "./problems.js";
import { narrow, residual, wide, widen } from "./wide.js";

const NO_SUCH_THING = { error: Number.POSITIVE_INFINITY, bound: 0 };
const relative = (gap, size) => (gap === 0 ? 0 : gap / size);
const worst = (errors) => errors.reduce((most, error) => Math.max(most, error), 0);
const exactly = (actual, expected) => ({ error: Math.abs(actual - expected), bound: 0 });
const entrywise = (x, expected, size) => {
  const gap = minus(x, expected);
  return worst(upTo(gap.re.length).map((k) => relative(modulus(gap, k), size(k))));
};

/** Ax = b or a transpose of it, and the way between natural units and those that the solver sees. */
export class System {
  constructor(problem, schur, transpose) {
    const { rows, columns } = problem.units;
    Object.assign(this, { problem, schur, transpose });
    this.operator = problem.matrix.oriented(transpose);
    [this.loadUnits, this.solutionUnits] = transpose ? [columns, rows] : [rows, columns];
    this.truth = schur?.truth ?? problem.truth;
    this.singular = !schur && problem.nullity > 0;
  }

  draw(random, point) {
    const load = drawLoad(random, this.problem, this.operator, point);
    return { ...load, given: plain(times(load.b, (k) => this.loadUnits[k])) };
  }

  natural(x, variables = null) {
    return times(asComplex(x), (k) => this.solutionUnits[variables ? variables[k] : k]);
  }

  solve(b) {
    if (!this.schur) return this.truth.solve(b, this.transpose);
    const { interior } = this.schur;
    return scatter(this.truth.solve(gather(b, interior), this.transpose), interior, zeros(this.operator.n));
  }

  residual(x, b) {
    return narrow(residual(this.operator, widen(x), widen(b)));
  }

  /** With Schur variables: the interior's solution, and b − Ax for it, rounded only at the end. */
  eliminate(b) {
    const { interior } = this.schur;
    const inner = this.truth.solveWide(widen(gather(b, interior)), this.transpose);
    const x = wide(this.operator.n);
    for (const [k, variable] of interior.entries()) x.set(inner.subarray(4 * k, 4 * k + 4), 4 * variable);
    return { x: narrow(x), left: narrow(residual(this.operator, x, widen(b))) };
  }

  /** The relative error of a solution, less any part in the null space; null if b is too nearly consistent to say. */
  errorOf(load, solution) {
    const x = this.natural(solution);
    const expected = this.truth.solve ? this.solve(load.b) : load.x;
    if (!this.singular) return relative(largest(minus(x, expected)), largest(expected));
    if (load.x) return relative(largest(this.solve(this.residual(x, load.b))), largest(expected));
    const misfit = largest(this.residual(expected, load.b)) / largest(load.b);
    return misfit > WORST_ERROR ? Number.POSITIVE_INFINITY : null;
  }
}

function plain(vector) {
  return isReal(vector) ? vector.re : vector;
}

function sparse({ given }) {
  const b = asComplex(given);
  const indices = upTo(b.re.length).filter((k) => modulus(b, k) > 0);
  return { indices, values: plain(gather(b, indices)) };
}

export function measureSolutions(system, loads, solutions, bound) {
  const errors = loads.map((load, k) => system.errorOf(load, solutions[k])).filter((error) => error !== null);
  return errors.length > 0 ? { error: worst(errors), bound } : null;
}

function* solutions({ random, factors, system, bounds, choices }) {
  const options = { transpose: choices.transpose, method: choices.numerical.method };
  const [dense, point, other] = [false, true, random.next() < 0.5].map((isPoint) => system.draw(random, isPoint));
  // Where the rank is rightly given as less than full, a solution is one of many, and only has to solve the system.
  const oneOfMany = () => !system.singular && bounds.rankIsMoot && factors.info.nullPivots > 0;
  const misfit = ({ b }, x) => largest(system.residual(system.natural(x), b)) / largest(b);
  const measure = (loads, xs) =>
    oneOfMany()
      ? { error: worst(loads.map((load, k) => misfit(load, xs[k]))), bound: WORST_ERROR }
      : measureSolutions(system, loads, xs, bounds.refined);
  yield ["solve", () => measure([dense], [factors.solveSync(dense.given, options)])];
  yield ["solveMany", () => measure([point, other], factors.solveManySync([point.given, other.given], options))];
  yield ["solveSparse", () => measure([point], [factors.solveSparseSync(sparse(point), options)])];
}

function* selectedEntries({ random, factors, system, bounds, choices, problem }) {
  const { truth, singular } = system;
  const { n } = problem.matrix;
  const { rows, columns } = problem.units;
  const some = (count) => upTo(count).map(() => random.integer(0, n - 1));
  const [load, wanted, from] = [system.draw(random, true), [0, n - 1, ...some(6)], some(problem.large ? 1 : 3)];
  const measure = (x, expected, size) => ({ error: entrywise(x, expected, size), bound: bounds.direct });
  yield [
    "solveSparse entries",
    () => {
      const x = factors.solveSparseSync(sparse(load), { transpose: choices.transpose, entries: wanted });
      if (singular) return !load.x && system.errorOf(load, zeros(n)) !== null ? NO_SUCH_THING : null;
      const expected = system.solve(load.b);
      return measure(system.natural(x, wanted), gather(expected, wanted), () => largest(expected));
    },
  ];
  // An entry of the inverse is measured against the largest in its row and its column, as a solve would give it.
  yield [
    "inverseEntries",
    () => {
      const [is, js] = [from.flatMap(() => wanted), from.flatMap((j) => wanted.map(() => j))];
      const entries = times(asComplex(factors.inverseEntriesSync(is, js)), (k) => columns[is[k]] * rows[js[k]]);
      if (singular) return NO_SUCH_THING;
      const parts = from.map((j) => gather(truth.solve(unitVector(n, j)), wanted));
      const expected = { re: parts.flatMap(({ re }) => [...re]), im: parts.flatMap(({ im }) => [...im]) };
      return measure(entries, expected, (k) => Math.max(truth.reach(is[k]), truth.reach(js[k])));
    },
  ];
  yield [
    "inverseDiagonal",
    () => {
      const diagonal = times(asComplex(factors.inverseDiagonalSync()), (k) => columns[k] * rows[k]);
      return singular ? NO_SUCH_THING : measure(diagonal, truth.diagonal(), truth.reach);
    },
  ];
}

function* invariants({ factors, system, bounds, choices, problem }) {
  const { truth, singular } = system;
  const { nullPivots, kind } = choices.numerical;
  if (nullPivots && bounds.rankIsMoot && factors.rank < truth.rank) return;
  yield ["rank", () => exactly(factors.rank, truth.rank)];
  if (truth.determinant) yield ["logDeterminant", measureDeterminant];
  if (problem.symmetry === "hermitian" && kind !== "general") yield ["inertia", measureInertia];

  function measureDeterminant() {
    const { sign, log } = factors.logDeterminant();
    const { re = sign, im = 0 } = sign;
    if (singular) return exactly(Math.hypot(re, im), 0);
    const { rows, columns } = problem.units;
    const logs = (choices.schur?.interior ?? upTo(rows.length)).map((k) => Math.log(rows[k] * columns[k]));
    const expected = logs.reduce((sum, term) => sum + term, truth.determinant.log);
    const terms = logs.reduce((sum, term) => sum + Math.abs(term), Math.abs(truth.determinant.log));
    const { angle } = truth.determinant;
    const error = Math.abs(log - expected) + Math.hypot(re - Math.cos(angle), im - Math.sin(angle));
    return { error, bound: bounds.logarithm(terms) };
  }

  function measureInertia() {
    const actual = factors.inertia();
    // Rows and columns in different units can leave a matrix Hermitian that was not, or make one so.
    const variables = choices.schur?.interior ?? upTo(problem.matrix.n);
    if (problem.matrix.principal(variables).symmetry !== "hermitian") return null;
    const gaps = Object.entries(truth.inertia()).map(([sign, count]) => Math.abs(actual[sign] - count));
    return exactly(worst(gaps), 0);
  }
}

function* nullSpaces({ factors, bounds, problem }) {
  if (bounds.rankIsMoot && factors.rank < problem.truth.rank) return;
  for (const side of ["right", "left"]) {
    const system = new System(problem, null, side === "left" && "conjugate");
    const measure = () => {
      const basis = factors.nullSpaceSync({ side }).map(asComplex);
      if (basis.length !== problem.nullity) return exactly(basis.length, problem.nullity);
      const skew = worst(basis.flatMap((u) => basis.map((v) => Math.abs(dotModulus(u, v) - (u === v ? 1 : 0)))));
      if (!(skew <= bounds.orthonormal)) return { error: skew, bound: bounds.orthonormal };
      const strays = basis.map((given) => {
        const v = system.natural(given);
        return largest(system.solve(system.residual(v, zeros(v.re.length)))) / largest(v);
      });
      return { error: worst(strays), bound: bounds.direct };
    };
    yield ["nullSpace", measure];
  }
}

function dotModulus(u, v) {
  const re = u.re.reduce((sum, value, k) => sum + value * v.re[k] + u.im[k] * v.im[k], 0);
  const im = u.re.reduce((sum, value, k) => sum + value * v.im[k] - u.im[k] * v.re[k], 0);
  return Math.hypot(re, im);
}

/** A difference such as b₂ − A₂₁·x₁ may cancel, so it is measured against its terms: |b₂| + ‖row of A₂₁‖₁·‖x₁‖∞. */
function* schurOutputs({ random, factors, system, bounds, choices, problem }) {
  const { variables, interior } = choices.schur;
  const { matrix, units } = problem;
  const couplingOf = (operator) => operator.rowSums((column) => interior.includes(column));
  const columnOf = (operator, j) =>
    narrow(residual(operator, widen(times(unitVector(matrix.n, j), () => -1)), wide(matrix.n)));
  yield [
    "schurComplement",
    () => {
      const actual = factors.schurComplementSync().map(asComplex);
      const upright = new System(problem, choices.schur, false);
      const eliminated = variables.map((j) => upright.eliminate(columnOf(matrix, j)));
      const [coupling, sums] = [couplingOf(matrix), matrix.rowSums()];
      const reach = worst(eliminated.map(({ x }) => largest(x)));
      const errors = variables.map((i, k) => {
        const row = times(actual[k], (l) => 1 / (units.rows[i] * units.columns[variables[l]]));
        const expected = { re: eliminated.map(({ left }) => left.re[i]), im: eliminated.map(({ left }) => left.im[i]) };
        return entrywise(row, expected, () => sums[i] + coupling[i] * reach);
      });
      return { error: worst(errors), bound: bounds.direct };
    },
  ];
  if (choices.numerical.keep) return;
  const options = { transpose: choices.transpose, method: choices.numerical.method };
  const load = system.draw(random, random.next() < 0.3);
  const { x, left } = system.eliminate(load.b);
  yield [
    "condense",
    () => {
      const actual = times(
        asComplex(factors.condenseSync(load.given, options)),
        (k) => 1 / system.loadUnits[variables[k]],
      );
      const coupling = couplingOf(system.operator);
      const size = (k) => modulus(load.b, variables[k]) + coupling[variables[k]] * largest(x);
      return { error: entrywise(actual, gather(left, variables), size), bound: bounds.direct };
    },
  ];
  const values = asComplex(problem.complex ? random.complex(variables.length) : random.real(variables.length));
  yield [
    "expand",
    () => {
      const given = plain(times(values, (k) => 1 / system.solutionUnits[variables[k]]));
      const actual = system.natural(factors.expandSync(load.given, given, options));
      const pushed = system.solve(system.residual(scatter(values, variables, zeros(matrix.n)), zeros(matrix.n)));
      const expected = scatter(
        values,
        variables,
        minus(
          x,
          times(pushed, () => -1),
        ),
      );
      const size = largest(x) + largest(pushed) + largest(values);
      return { error: entrywise(actual, expected, () => size), bound: bounds.direct };
    },
  ];
}

/** The outputs that the options allow, in groups. */
export function outputsOf(context) {
  const { numerical, schur } = context.choices;
  const groups = [invariants];
  if (schur) groups.push(schurOutputs);
  if (!numerical.keep) {
    groups.push(solutions);
    if (!schur && context.system.truth.solve) groups.push(selectedEntries);
    if (numerical.nullPivots) groups.push(nullSpaces);
  }
  return groups.flatMap((group) => [...group(context)]);
}
