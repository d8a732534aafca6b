// Matrices and vectors of the sweep. All are held as complex; a real one has zeros in `im`.

export const upTo = (count) => Array.from({ length: count }, (_, k) => k);
export const zeros = (n) => ({ re: new Float64Array(n), im: new Float64Array(n) });
export const modulus = (x, k) => (x.im[k] === 0 ? Math.abs(x.re[k]) : Math.hypot(x.re[k], x.im[k]));
export const conjugate = ({ re, im }) => ({ re, im: im.map((value) => -value) });
export const isReal = ({ im }) => im.every((value) => value === 0);
export const minus = (x, y) => ({ re: x.re.map((v, k) => v - y.re[k]), im: x.im.map((v, k) => v - y.im[k]) });
export const times = (x, factor) => ({ re: x.re.map((v, k) => v * factor(k)), im: x.im.map((v, k) => v * factor(k)) });

/** The largest modulus; NaN if any entry is. */
export const largest = (x) => x.re.reduce((most, _, k) => Math.max(most, modulus(x, k)), 0);

export function unitVector(n, k) {
  const vector = zeros(n);
  vector.re[k] = 1;
  return vector;
}

export function gather(x, indices) {
  return { re: Float64Array.from(indices, (k) => x.re[k]), im: Float64Array.from(indices, (k) => x.im[k]) };
}

export function scatter(x, indices, into) {
  for (const [k, index] of indices.entries()) [into.re[index], into.im[index]] = [x.re[k], x.im[k]];
  return into;
}

/** A sparse square matrix, with both triangles. */
export class Entries {
  readonly list = [];
  private readonly byPlace = new Map();

  constructor(public n: number) {}

  at(row, column) {
    return this.byPlace.get(row * 2 ** 15 + column);
  }

  add(row, column, re, im = 0) {
    let entry = this.at(row, column);
    if (!entry) {
      entry = { row, column, re: 0, im: 0 };
      this.byPlace.set(row * 2 ** 15 + column, entry);
      this.list.push(entry);
    }
    entry.re += re;
    entry.im += im;
    return this;
  }

  /** A conductance between two nodes. */
  link(i, j, weight) {
    return this.add(i, i, weight).add(j, j, weight).add(i, j, -weight).add(j, i, -weight);
  }

  /** Adds to the whole diagonal, which is then in the pattern even where it is zero. */
  shift(re, im = 0) {
    for (let k = 0; k < this.n; k++) this.add(k, k, re, im);
    return this;
  }

  /** `change` returns the fields of an entry that differ, or null to drop it. */
  map(change, n = this.n) {
    const result = new Entries(n);
    for (const entry of this.list) {
      const changed = change(entry);
      if (!changed) continue;
      const { row = entry.row, column = entry.column, re = entry.re, im = entry.im } = changed;
      result.add(row, column, re, im);
    }
    return result;
  }

  /** A, Aᵀ or Aᴴ. */
  oriented(transpose) {
    if (!transpose) return this;
    return this.map(({ row, column, im }) => ({ row: column, column: row, im: transpose === true ? im : -im }));
  }

  principal(variables) {
    const position = new Map(variables.map((variable, k) => [variable, k]));
    const move = ({ row, column }) =>
      position.has(row) && position.has(column) ? { row: position.get(row), column: position.get(column) } : null;
    return this.map(move, variables.length);
  }

  /** The sum of the moduli in each row, over the columns that `counts` admits. */
  rowSums(counts = (_column) => true) {
    const sums = new Float64Array(this.n);
    for (const { row, column, re, im } of this.list) if (counts(column)) sums[row] += Math.hypot(re, im);
    return sums;
  }

  get complex() {
    return this.list.some(({ im }) => im !== 0);
  }

  /** A real symmetric matrix counts as Hermitian. */
  get symmetry() {
    const mirrored = (sign) =>
      this.list.every(({ row, column, re, im }) => {
        const mirror = this.at(column, row);
        return mirror?.re === re && mirror.im === sign * im;
      });
    return mirrored(-1) ? "hermitian" : mirrored(1) ? "symmetric" : "general";
  }
}
