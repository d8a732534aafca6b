// Small hard matrices, in their natural units. Each family takes a rough order and returns the `matrix`, and perhaps
// its `nullity` and the `penalized` rows.
import { Entries, upTo } from "./entries.js";

export const between = (random, least, most) => least * (most / least) ** random.next();

/** From 0.11 to 0.9 or a reciprocal, of either sign. */
export function ratio(random) {
  const r = 0.11 + 0.79 * random.next();
  return random.pick([1, 1, -1]) * random.pick([r, 1 / r]);
}

function cycle(n, lower, diagonal, upper) {
  const matrix = new Entries(n).shift(diagonal);
  for (const k of upTo(n)) {
    if (upper !== 0) matrix.add(k, (k + 1) % n, upper);
    if (lower !== 0) matrix.add((k + 1) % n, k, lower);
  }
  return matrix;
}

function periodic(random, n) {
  const r = ratio(random);
  return { matrix: random.pick([cycle(n, 0, -r, 1), cycle(n, 0, 1, r), cycle(n, 1, -r, 0), cycle(n, r, 1, 0)]) };
}

function convection(random, n) {
  const [speed, diffusion] = [between(random, 0.2, 20), random.pick([0, 0.1, 1])];
  return { matrix: cycle(n, -diffusion - speed, 2 * diffusion + between(random, 0.1, 3), speed - diffusion) };
}

function bordered(random, n) {
  const { matrix } = random.pick([periodic, periodic, convection])(random, n);
  for (const k of upTo(n)) matrix.add(k, n, 1).add(n, k, 1);
  matrix.n++;
  return { matrix };
}

/** [εI Bᵀ; B −εI], which brings the growth of an unsymmetric B to LDLᵀ. */
function augmented(random, n) {
  const inner = random.pick([periodic, wright, wilkinson])(random, Math.ceil(n / 2) + 1).matrix;
  const matrix = new Entries(2 * inner.n);
  const place = random.pick([(k, half) => 2 * k + half, (k, half) => k + half * inner.n]);
  for (const { row, column, re } of inner.list) {
    matrix.add(place(row, 1), place(column, 0), re).add(place(column, 0), place(row, 1), re);
  }
  const small = random.pick([0, 1e-8, 0.02, 0.2]);
  for (const k of upTo(small > 0 ? inner.n : 0)) {
    matrix.add(place(k, 0), place(k, 0), small).add(place(k, 1), place(k, 1), -small);
  }
  return { matrix };
}

/** Multiple shooting for y′ = [−1/6 1; 1 −1/6]·y with y(0) + y(T) given (Wright, 1993). */
function wright(random, n) {
  const steps = Math.max(1, Math.floor(n / 2) - 1);
  const h = between(random, 0.2, 1.5);
  const matrix = new Entries(2 * steps + 2)
    .shift(1)
    .add(0, 2 * steps, 1)
    .add(1, 2 * steps + 1, 1);
  const [same, other] = [Math.cosh(h), Math.sinh(h)].map((value) => -value * Math.exp(-h / 6));
  for (const k of upTo(2 * steps)) matrix.add(k + 2, k, same).add(k + 2, k ^ 1, other);
  return { matrix };
}

/** The trapezoidal rule for a Volterra equation that also involves the last value (Foster, 1994). */
function foster(random, n) {
  const [step, c] = [between(random, 0.2, 2 / 3), random.integer(2, 8)];
  const matrix = new Entries(n).shift(1);
  for (const i of upTo(n)) {
    for (const j of upTo(i > 0 ? i + 1 : 0)) matrix.add(i, j, j === 0 || j === i ? -step / 2 : -step);
    matrix.add(i, n - 1, -1 / c);
  }
  return { matrix };
}

function wilkinson(random, n) {
  const below = random.pick([-1, -1, -0.9, -0.5]);
  const matrix = new Entries(n).shift(1);
  for (const i of upTo(n)) {
    for (const j of upTo(i)) matrix.add(i, j, below);
    if (i < n - 1) matrix.add(i, n - 1, 1);
  }
  return { matrix };
}

/** The Neumann Laplacian on n nodes of a line, a plane or a box. */
function grid(random, n, weight = (_i, _j) => 1) {
  const dimension = random.integer(1, 3);
  const side = Math.ceil(n ** (1 / dimension));
  const matrix = new Entries(n).shift(0);
  for (const stride of upTo(dimension).map((axis) => side ** axis)) {
    for (let k = 0; k + stride < n; k++) {
      if (Math.floor(k / stride) % side < side - 1) matrix.link(k, k + stride, weight(k, k + stride));
    }
  }
  return matrix;
}

function shifted(random, n) {
  const matrix = grid(random, n);
  const most = Math.max(...upTo(n).map((k) => matrix.at(k, k).re));
  if (random.next() < 0.7) for (const k of upTo(n)) matrix.at(k, k).re = most;
  // Half of the shifts nearly cancel the diagonal.
  const shift = random.pick([2 * most * random.next(), most + random.entry() * between(random, 1e-6, 0.5)]);
  return { matrix: matrix.shift(-shift, random.pick([0, 0, 0, between(random, 1e-6, 1)])) };
}

function penalty(random, n) {
  const elastic = () => ({ matrix: grid(random, n) });
  const { matrix } = random.pick([elastic, elastic, elastic, shifted, periodic, convection])(random, n);
  const count = random.integer(1, Math.ceil(n / 5));
  const penalized = [...random.pick([upTo(n), random.permutation(n)])].slice(0, count);
  const size = 10 ** random.integer(6, 30);
  for (const k of penalized) matrix.add(k, k, size);
  return { matrix, penalized };
}

function contrast(random, n) {
  const high = between(random, 1e2, 1e14);
  const inside = (k) => k >= n / 3 && k <= (2 * n) / 3;
  const weight = random.pick([
    (i, j) => (inside(i) && inside(j) ? high : 1),
    (i, j) => (inside(i) || inside(j) ? 1 / high : 1),
    () => between(random, 1, high),
  ]);
  return { matrix: grid(random, n, weight).add(0, 0, 1) };
}

function saddle(random, n) {
  const constraints = random.integer(1, Math.floor(n / 2));
  const free = n - constraints;
  const stiffness = between(random, 1e-4, 1e2);
  const matrix = grid(random, free, () => stiffness).shift(stiffness * random.pick([0, 0.01, 1]));
  const [relief, skew] = [random.pick([0, 0, 1e-12, 1e-6]), random.pick([1, 1, 1, -1])];
  const leading = random.permutation(free);
  for (const k of upTo(constraints)) {
    for (const j of new Set([leading[k], random.integer(0, free - 1), random.integer(0, free - 1)])) {
      const value = random.entry();
      matrix.add(free + k, j, value).add(j, free + k, skew * value);
    }
    if (relief > 0) matrix.add(free + k, free + k, -relief);
  }
  matrix.n = n;
  return { matrix };
}

function covariance(random, n) {
  const points = upTo(Math.min(n, 48)).map(() => [random.next(), random.next()]);
  const [length, height] = [between(random, 0.1, 2), random.pick([0, 1])];
  const kernel = random.pick([
    (d) => Math.exp(-d * d),
    (d) => (1 + d) * Math.exp(-d),
    (d) => Math.max(0, 1 - d) ** 4 * (4 * d + 1),
  ]);
  const matrix = new Entries(points.length);
  for (const [i, p] of points.entries()) {
    for (const [j, q] of points.entries()) {
      const value = kernel(Math.hypot(p[0] - q[0], height * (p[1] - q[1])) / length);
      if (value !== 0) matrix.add(i, j, value);
    }
  }
  return { matrix: matrix.shift(between(random, 1e-14, 1e-3)) };
}

/** Bodies that float apart from each other. */
function floating(random, n) {
  const nullity = random.integer(1, Math.min(3, Math.floor(n / 2)));
  const size = Math.floor(n / nullity);
  const most = random.pick([1, 9, 1000]);
  const matrix = new Entries(size * nullity);
  for (const body of upTo(nullity)) {
    for (const { row, column, re } of grid(random, size, () => random.integer(1, most)).list) {
      matrix.add(body * size + row, body * size + column, re);
    }
  }
  return { matrix, nullity };
}

function conserving(random, n) {
  const [lower, upper] = [random.integer(0, 4), random.integer(1, 9)];
  return { matrix: cycle(n, -lower, lower + upper, -upper), nullity: 1 };
}

/** [I; P]·K·[I Q] for a dominant K of either sign: its last rows and columns depend on the others. */
function dependent(random, n) {
  const nullity = random.integer(1, Math.min(4, n - 1));
  const rank = n - nullity;
  const core = grid(random, rank).shift(1);
  for (const k of upTo(rank)) core.at(k, k).re *= random.pick([1, -1]);
  const place = random.permutation(n);
  const copies = () => {
    const lists = upTo(rank).map((k) => [[place[k], 1]]);
    for (const k of upTo(2 * nullity)) random.pick(lists).push([place[rank + (k >> 1)], random.pick([-1, 2, 3])]);
    return lists;
  };
  const left = copies();
  const right = random.pick([left, copies()]);
  const matrix = new Entries(n);
  for (const { row, column, re } of core.list) {
    for (const [i, p] of left[row]) for (const [j, q] of right[column]) matrix.add(i, j, p * re * q);
  }
  return { matrix, nullity };
}

/** The entries are integers, so that these are singular as stored. */
const singular = (random, n) => random.pick([floating, floating, conserving, dependent])(random, n);

function nearlySingular(random, n) {
  const { matrix } = singular(random, n);
  return { matrix: matrix.shift(random.pick([1, 1, -1]) * between(random, 1e-15, 1e-5)) };
}

export const FAMILIES = {
  periodic,
  convection,
  bordered,
  augmented,
  wright,
  foster,
  wilkinson,
  penalty,
  contrast,
  shifted,
  saddle,
  covariance,
  singular,
  nearlySingular,
};

const PHASES = [
  [1, 0],
  [0, 1],
  [1, 1],
  [1, -1],
  [1, 0.5],
  [-0.5, 1],
];

/** D·A·Dᴴ, D·A·D or D·A·E, for complex diagonals of so few bits that a matrix of integers keeps its rank. */
export function madeComplex(random, matrix) {
  const draw = () => upTo(matrix.n).map(() => random.pick(PHASES));
  const left = draw();
  const adjoint = left.map(([re, im]) => [re, -im]);
  const right = random.pick([adjoint, adjoint, left, draw()]);
  return matrix.map(({ row, column, re, im }) => {
    const [[a, b], [c, d]] = [left[row], right[column]];
    const [x, y] = [a * c - b * d, a * d + b * c];
    return { re: re * x - im * y, im: re * y + im * x };
  });
}
