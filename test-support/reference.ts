import type { ComplexArray, Vector } from "multifront";
import { asComplex, Dense, type Transpose } from "./dense.js";

/** The inverse and the determinant of a dense matrix, by Gauss–Jordan elimination with complete pivoting. */
export class Reference {
  /** Meaningless where `condition` is infinite. */
  readonly inverse: Dense;
  /** det = sign · e^log. */
  readonly determinant = { sign: { re: 1, im: 0 }, log: 0 };
  /** In the ∞-norm; infinite if a pivot was exactly zero. */
  readonly condition: number;

  constructor(readonly matrix: Dense) {
    const { n } = matrix;
    const left = matrix.oriented(false);
    const right = new Dense(n);
    for (let k = 0; k < n; k++) right.set(k, k, 1);
    this.inverse = right;
    const open = new Set(Array.from({ length: n }, (_, k) => k));
    while (open.size > 0) {
      const [row, column] = largestEntry(left, [...open]);
      const pivot = left.at(row, column);
      const size = Math.hypot(pivot.re, pivot.im);
      this.determinant.log += Math.log(size);
      if (size === 0) break;
      const [re, im] = [pivot.re / size, pivot.im / size];
      const { sign } = this.determinant;
      const flip = row === column ? 1 : -1;
      this.determinant.sign = { re: flip * (sign.re * re - sign.im * im), im: flip * (sign.re * im + sign.im * re) };
      // Swapping the pivot onto the diagonal of its own column means that no column ever moves.
      for (const side of [left, right]) {
        swapRows(side, row, column);
        combineRows(side, column, 0, column, re / size, -im / size);
      }
      for (let other = 0; other < n; other++) {
        const factor = left.at(other, column);
        if (other === column || (factor.re === 0 && factor.im === 0)) continue;
        for (const side of [left, right]) combineRows(side, other, 1, column, -factor.re, -factor.im);
      }
      open.delete(column);
    }
    this.condition = open.size > 0 ? Number.POSITIVE_INFINITY : matrix.norm() * right.norm();
  }

  /** Accurate to about `condition` · ε. */
  solve(b: Vector, transpose: Transpose = false): ComplexArray {
    return (transpose ? this.inverse.oriented(transpose) : this.inverse).multiply(asComplex(b));
  }
}

function largestEntry({ n, re, im }: Dense, open: readonly number[]): [row: number, column: number] {
  let best: [number, number] = [open[0], open[0]];
  let largest = 0;
  for (const i of open) {
    for (const j of open) {
      const size = Math.abs(re[i * n + j]) + Math.abs(im[i * n + j]);
      if (size <= largest) continue;
      largest = size;
      best = [i, j];
    }
  }
  return best;
}

function swapRows({ n, re, im }: Dense, first: number, second: number): void {
  for (const part of [re, im]) {
    const saved = part.slice(first * n, (first + 1) * n);
    part.copyWithin(first * n, second * n, (second + 1) * n);
    part.set(saved, second * n);
  }
}

/** target = keep · target + (a + bi) · source. */
function combineRows({ n, re, im }: Dense, target: number, keep: number, source: number, a: number, b: number): void {
  for (let j = 0; j < n; j++) {
    const x = re[source * n + j];
    const y = im[source * n + j];
    re[target * n + j] = keep * re[target * n + j] + a * x - b * y;
    im[target * n + j] = keep * im[target * n + j] + a * y + b * x;
  }
}
