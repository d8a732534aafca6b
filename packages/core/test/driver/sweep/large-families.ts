// Matrices with thousands of unknowns. Each comes with its `truth`, in closed form.
import { Entries, gather, scatter, upTo, zeros } from "./entries.js";
import { between, ratio } from "./families.js";
import { line, ring, spectral } from "./spectral-truth.js";

const damping = (random) => random.pick([0, 0, 0, between(random, 1e-3, 0.05)]);

function box(random, free) {
  const [dimension, least, most] = random.pick([
    [1, 1000, 1400],
    [2, 32, 70],
    [2, 32, 70],
    [3, 10, 14],
  ]);
  return upTo(dimension).map(() => line(random.integer(least, most), free));
}

function largePeriodic(random) {
  const [n, r] = [random.integer(1000, 1600), ratio(random)];
  const [lower, diagonal, upper] = random.pick([
    [0, -r, 1],
    [0, 1, r],
    [r, 1, 0],
    [-1 - r, 2.5, r - 1],
  ]);
  return spectral([ring(n, lower, upper)], diagonal, damping(random));
}

/** Flow around a cylinder's wall, with diffusion along its axis. */
function largeConvection(random) {
  const speed = between(random, 0.5, 20);
  const axes = [ring(random.integer(100, 300), -1 - speed, speed - 1), line(random.integer(6, 12), false)];
  return spectral(axes, 2 + between(random, 0.01, 3), damping(random));
}

function largeShifted(random) {
  const axes = box(random, false);
  return spectral(axes, random.pick([0, -1, -1, -1]) * 4 * axes.length * random.next(), damping(random));
}

function largeSingular(random) {
  return { ...spectral(box(random, true), 0), nullity: 1 };
}

function largeNearlySingular(random) {
  // A power of two, so that the diagonal holds it exactly.
  return spectral(box(random, true), random.pick([1, -1]) * 2 ** -random.integer(16, 34));
}

/** One more face, held by a penalty so large that its unknowns are prescribed to far below the rounding errors. */
function largePenalty(random) {
  const axes = upTo(random.integer(2, 3)).map((_, __, { length }) => line(length === 2 ? 45 : 13, false));
  const { matrix, truth: inner } = spectral(axes, random.pick([0, 0, -random.next()]));
  const [interior, size] = [upTo(matrix.n), 10 ** random.integer(24, 30)];
  const penalized = upTo(matrix.n / axes[0].entries.n).map((k) => matrix.n + k);
  for (const [k, face] of penalized.entries()) matrix.add(face, face, size).add(face, k, -1).add(k, face, -1);
  matrix.n += penalized.length;
  const truth = {
    ...inner,
    rank: matrix.n,
    determinant: { ...inner.determinant, log: inner.determinant.log + penalized.length * Math.log(size) },
    inertia: () => ({ ...inner.inertia(), positive: inner.inertia().positive + penalized.length }),
    diagonal() {
      const diagonal = scatter(inner.diagonal(), interior, zeros(matrix.n));
      diagonal.re.fill(1 / size, interior.length);
      return diagonal;
    },
    solve(b) {
      const [x, load] = [zeros(matrix.n), gather(b, interior)];
      for (const part of ["re", "im"]) {
        for (const [k, face] of penalized.entries()) {
          x[part][face] = b[part][face] / size;
          load[part][k] += x[part][face];
        }
      }
      return scatter(inner.solve(load), interior, x);
    },
  };
  return { matrix, truth, penalized };
}

/** A conductor in a grounded square, and a `solution` that is level across it, of so few bits that its load is exact. */
function largeContrast(random) {
  const [side, high] = [random.integer(40, 80), 2 ** random.integer(10, 36)];
  const matrix = new Entries(side * side);
  const depth = (k) => Math.min(k + 1, side - k, Math.floor(side / 3));
  const solution = zeros(matrix.n);
  for (const k of upTo(matrix.n)) solution.re[k] = depth(k % side) * depth(Math.floor(k / side));
  const top = Math.floor(side / 3) ** 2;
  const link = (i, j) => matrix.link(i, j, solution.re[i] === top && solution.re[j] === top ? high : 1);
  for (const i of upTo(side)) {
    for (const k of [i, matrix.n - 1 - i, i * side, i * side + side - 1]) matrix.add(k, k, 1);
    for (const j of upTo(side - 1)) link(i * side + j, i * side + j + 1);
    for (const j of upTo(side - 1)) link(j * side + i, j * side + side + i);
  }
  // The conductor's rows sum to 8·high in modulus, and its resistance to the ground is about 1/8.
  const condition = high * (side / 3) ** 2 + side ** 2;
  const truth = { rank: matrix.n, condition, inertia: () => ({ positive: matrix.n, negative: 0, zero: 0 }) };
  return { matrix, truth, solution };
}

export const LARGE_FAMILIES = {
  largePeriodic,
  largeConvection,
  largeShifted,
  largeSingular,
  largeNearlySingular,
  largePenalty,
  largeContrast,
};
