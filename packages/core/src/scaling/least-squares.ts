import type { CscMatrix } from "../matrix/csc-matrix.js";
import { magnitude } from "./magnitude.js";
import { centringShift, powerOfTwo, type Scaling } from "./scaling.js";

/** The iteration ends when the exponents would move by about the square root of this. */
const TOLERANCE = 1e-7;
/** The most steps are `STEPS`, plus as many as visit `EXTRA_VISITS` entries, which matters for a small matrix. */
const STEPS = 100;
const EXTRA_VISITS = 2e7;
/** The weight of an anchor against that of an entry. It prevails over paths longer than about 1/√DAMPING. */
const DAMPING = 0.002;

/**
 * Curtis and Reid's problem (1972): the exponents ρ and γ with the least sum of (log₂|aᵢⱼ| + ρᵢ + γⱼ)² over the nonzero
 * entries. The scaled matrix is then the same however the given one was scaled. Unknowns are the ρ, then the γ; a
 * triangle has one set for both.
 */
export class LeastSquares {
  private readonly matrix: CscMatrix;
  /** log₂ of the modulus of each entry; NaN for an explicit zero. */
  private readonly logs: Float64Array;
  /** Where the γ begin among the unknowns: 0 for a triangle. */
  private readonly firstColumn: number;

  constructor(matrix: CscMatrix) {
    const { re, im } = matrix;
    this.matrix = matrix;
    this.logs = re.map((_, k) => Math.log2(magnitude(re, im, k) || Number.NaN));
    this.firstColumn = matrix.symmetry === "general" ? matrix.rowCount : 0;
  }

  /**
   * With an `anchor`, the exponents are drawn toward those of that scaling, so that a bias which all entries share does
   * not add up along the paths of the graph.
   */
  solve(anchor?: Scaling): Scaling {
    return this.scalingOf(this.findExponents(anchor));
  }

  /** Conjugate gradients on the normal equations, preconditioned by the numbers of entries in the rows and columns. */
  private findExponents(anchor: Scaling | undefined): Float64Array {
    const { firstColumn, logs } = this;
    const size = firstColumn + this.matrix.columnCount;
    const [direction, product, residual, counts] = [0, 0, 0, 0].map(() => new Float64Array(size));
    const exponents = anchor ? this.exponentsOf(anchor) : new Float64Array(size);
    const damping = anchor ? DAMPING : 0;
    // With every unknown at 1/2 each term is 1, so the sums count the entries.
    this.sumTerms(product.fill(0.5), 0, counts);
    this.sumTerms(
      exponents.map((exponent) => -exponent),
      -1,
      residual,
    );
    for (let step = 0, previousNorm = 1; step < STEPS + EXTRA_VISITS / logs.length; step++) {
      let norm = 0;
      for (let i = 0; i < size; i++) norm += residual[i] ** 2 / (counts[i] || 1);
      if (norm <= TOLERANCE * logs.length) break;
      for (let i = 0; i < size; i++)
        direction[i] = residual[i] / (counts[i] || 1) + (norm / previousNorm) * direction[i];
      let curvature = this.sumTerms(direction, 0, product);
      for (let i = 0; damping > 0 && i < size; i++) {
        product[i] += damping * direction[i];
        curvature += damping * direction[i] ** 2;
      }
      const length = norm / curvature;
      for (let i = 0; i < size; i++) {
        exponents[i] += length * direction[i];
        residual[i] -= length * product[i];
      }
      previousNorm = norm;
    }
    return exponents;
  }

  private scalingOf(exponents: Float64Array): Scaling {
    const { firstColumn } = this;
    const ofRows = exponents.subarray(0, this.matrix.rowCount);
    const ofColumns = exponents.subarray(firstColumn);
    const shift = firstColumn && centringShift(ofRows, ofColumns);
    const rows = ofRows.map((exponent) => powerOfTwo(exponent + shift));
    return { rows, columns: firstColumn ? ofColumns.map((exponent) => powerOfTwo(exponent - shift)) : rows };
  }

  /** The sum of squares that a scaling leaves, divided by the number of entries. */
  misfit(scaling: Scaling): number {
    const exponents = this.exponentsOf(scaling);
    return this.sumTerms(exponents, 1, exponents.slice()) / this.logs.length;
  }

  private exponentsOf({ rows, columns }: Scaling): Float64Array {
    const exponents = new Float64Array(this.firstColumn + columns.length);
    exponents.set(rows.map(Math.log2));
    exponents.set(columns.map(Math.log2), this.firstColumn);
    return exponents;
  }

  /** Sums the terms `logWeight`·log₂|aᵢⱼ| + xᵢ + xⱼ over each row and column. Returns the sum of their squares. */
  private sumTerms(x: Float64Array, logWeight: number, sums: Float64Array): number {
    const { logs, firstColumn } = this;
    const { columnCount, start, rows } = this.matrix;
    let squares = 0;
    sums.fill(0);
    for (let column = 0; column < columnCount; column++) {
      const j = firstColumn + column;
      for (let k = start[column], end = start[column + 1]; k < end; k++) {
        const i = rows[k];
        const term = logWeight * logs[k] + x[i] + x[j];
        if (Number.isNaN(term)) continue;
        // In a triangle the other entries stand for two, so one on the diagonal counts half.
        const weighted = i === j ? term / 2 : term;
        sums[i] += weighted;
        sums[j] += weighted;
        squares += weighted * term;
      }
    }
    return squares;
  }
}
