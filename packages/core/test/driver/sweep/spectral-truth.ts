// Constant stencils on a product of lines and rings, whose eigenvectors are products of sines, cosines or roots of
// unity. An axis has `entries`, `eigenvalue(k)` and a unitary basis: entry j of vector k is `wave[index(j, k)]`,
// times `weight(k)`.
import { conjugate, Entries, largest, modulus, unitVector, upTo, zeros } from "./entries.js";

function waveOf(period, re, im = (_angle) => 0) {
  const angles = Float64Array.from(upTo(period), (k) => (2 * Math.PI * k) / period);
  return { re: angles.map(re), im: angles.map(im) };
}

/** The second difference, with fixed or free ends. */
export function line(size, free) {
  const entries = new Entries(size);
  for (const k of upTo(size - 1)) entries.link(k, k + 1, 1);
  if (!free) entries.add(0, 0, 1).add(size - 1, size - 1, 1);
  const span = free ? size : size + 1;
  return {
    entries,
    eigenvalue: (k) => [4 * Math.sin((Math.PI * (free ? k : k + 1)) / (2 * span)) ** 2, 0],
    wave: waveOf(4 * span, free ? Math.cos : Math.sin),
    index: (j, k) => (free ? (2 * j + 1) * k : 2 * (j + 1) * (k + 1)) % (4 * span),
    weight: (k) => Math.sqrt((free && k === 0 ? 1 : 2) / span),
  };
}

/** lower·Sᵀ + upper·S, for the cyclic shift S. */
export function ring(size, lower, upper) {
  const entries = new Entries(size);
  for (const k of upTo(size)) {
    if (upper !== 0) entries.add(k, (k + 1) % size, upper);
    if (lower !== 0) entries.add((k + 1) % size, k, lower);
  }
  const wave = waveOf(size, Math.cos, Math.sin);
  return {
    entries,
    eigenvalue: (k) => [(upper + lower) * wave.re[k], (upper - lower) * wave.im[k]],
    wave,
    index: (j, k) => (j * k) % size,
    weight: () => size ** -0.5,
  };
}

/** Applies along every axis the basis, its `adjoint`, or the `squares` of its moduli. */
function transform(axes, vector, how) {
  let [x, stride] = [vector, 1];
  for (const { entries, wave, index, weight } of axes) {
    const [size, y] = [entries.n, zeros(x.re.length)];
    const weights = Float64Array.from(upTo(size), weight);
    for (let at = 0; at < x.re.length; at++) {
      const [re, im] = [x.re[at], x.im[at]];
      if (re === 0 && im === 0) continue;
      const from = Math.floor(at / stride) % size;
      const adjoint = how === "adjoint";
      for (let to = 0, out = at - from * stride; to < size; to++, out += stride) {
        const place = adjoint ? index(from, to) : index(to, from);
        let a = weights[adjoint ? to : from] * wave.re[place];
        let b = (adjoint ? -weights[to] : weights[from]) * wave.im[place];
        if (how === "squares") {
          a = a * a + b * b;
          b = 0;
        }
        y.re[out] += a * re - b * im;
        y.im[out] += a * im + b * re;
      }
    }
    [x, stride] = [y, stride * size];
  }
  return x;
}

/** The sum of the axes' operators and a shift, and the truth about it. */
export function spectral(axes, shift, damping = 0) {
  const n = axes.reduce((product, { entries }) => product * entries.n, 1);
  const matrix = new Entries(n).shift(shift, damping);
  const values = { re: new Float64Array(n).fill(shift), im: new Float64Array(n).fill(damping) };
  let stride = 1;
  for (const { entries, eigenvalue } of axes) {
    for (let at = 0; at < n; at++) {
      const k = Math.floor(at / stride) % entries.n;
      const [re, im] = eigenvalue(k);
      values.re[at] += re;
      values.im[at] += im;
      if (k > 0) continue;
      for (const { row, column, re } of entries.list) matrix.add(at + row * stride, at + column * stride, re);
    }
    stride *= entries.n;
  }

  const regular = upTo(n).filter((k) => modulus(values, k) > 0);
  const [inverses, determinant] = [zeros(n), { log: 0, angle: 0 }];
  for (const k of regular) {
    const size = modulus(values, k);
    [inverses.re[k], inverses.im[k]] = [values.re[k] / size ** 2, -values.im[k] / size ** 2];
    determinant.log += Math.log(size);
    determinant.angle = (determinant.angle + Math.atan2(values.im[k], values.re[k])) % (2 * Math.PI);
  }
  function solve(b, transpose = false) {
    if (transpose === true) return conjugate(solve(conjugate(b), "conjugate"));
    const { re, im } = transform(axes, b, "adjoint");
    const by = transpose ? conjugate(inverses) : inverses;
    const divided = {
      re: re.map((value, k) => value * by.re[k] - im[k] * by.im[k]),
      im: im.map((value, k) => value * by.re[k] + re[k] * by.im[k]),
    };
    return transform(axes, divided, "basis");
  }
  // Both the 2-norm of the inverse and the sum of one of its columns are lower bounds on the norm that is wanted.
  const column = solve(unitVector(n, Math.floor(0.45 * n)));
  const columnSum = upTo(n).reduce((sum, k) => sum + modulus(column, k), 0);
  const negative = regular.filter((k) => values.re[k] < 0).length;
  const diagonal = transform(axes, inverses, "squares");
  const reach = Math.max(largest(column), largest(diagonal));
  const truth = {
    rank: regular.length,
    determinant,
    condition: Math.max(...matrix.rowSums()) * Math.max(columnSum, largest(inverses)),
    solve,
    inertia: () => ({ positive: regular.length - negative, negative, zero: n - regular.length }),
    diagonal: () => diagonal,
    reach: () => reach,
  };
  return { matrix, truth };
}
