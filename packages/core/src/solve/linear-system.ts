import type { Factorization } from "../factor/factorization.js";
import { multiplyInto } from "../matrix/multiply.js";
import { multiplyWithTerms, termsInto } from "../matrix/terms.js";
import type { Split } from "../matrix/vector.js";
import type { Steps } from "../run/steps.js";
import type { Scaling } from "../scaling/scaling.js";
import type { SolveContext } from "./context.js";
import type { KrylovSystem } from "./gmres.js";
import { copyOf, maxNorm, place, scaleEntries, unscaleEntries } from "./split-vectors.js";
import { applyInverse, type SweepOptions, type Transpose } from "./sweeps.js";
import { Units } from "./units.js";

/** The caller's indices of the Schur variables, in the caller's order. */
export function schurVariables({ plan, schur }: Factorization): Int32Array {
  return plan.order.subarray(plan.size - (schur?.size ?? 0));
}

/** The caller's indices of the equations that have no pivot. Those of the transpose are the unknowns that have none. */
export function nullEquations({ plan, nullRows, nullColumns }: Factorization, transpose: Transpose): Int32Array {
  return transpose ? nullColumns.map((at) => plan.order[at]) : nullRows.map((at) => plan.rowOrder[at]);
}

const interiorNorms = new WeakMap<Factorization, number[]>();

/** Divided by this, no row of finite terms has a sum that overflows. */
export const HEADROOM = 2 ** 32;

/** The equations that the factors solve: those of A, Aᵀ or Aᴴ, less the rows and columns of any Schur variables. */
export class LinearSystem {
  constructor(
    readonly context: SolveContext,
    readonly transpose: Transpose,
  ) {}

  /** The ∞-norm. */
  get norm(): number {
    const { factorization } = this.context;
    const transposed = this.transpose !== false;
    if (!factorization.schur) return factorization.norm(transposed);
    const norms = interiorNorms.get(factorization) ?? [];
    interiorNorms.set(factorization, norms);
    norms[+transposed] ??= this.normOver(1);
    return norms[+transposed];
  }

  /** What balances the equations, and the unknowns. */
  get scaling(): Scaling {
    const { scaling } = Units.of(this.context.factorization);
    return this.transpose ? { rows: scaling.columns, columns: scaling.rows } : scaling;
  }

  /** The ∞-norm divided by `unit`, found anew. */
  private normOver(unit: number): number {
    const weights = new Float64Array(this.context.factorization.plan.size).fill(1 / unit);
    return maxNorm(this.restrict({ re: this.terms(this.restrict({ re: weights, im: null }).re), im: null }));
  }

  /** Whether the solution for `b` is complex. */
  isComplex(b: Split): boolean {
    return b.im !== null || this.context.factorization.matrix.im !== null;
  }

  /** Zeroes the entries of the Schur variables. */
  restrict(vector: Split): Split {
    const { factorization } = this.context;
    return factorization.schur ? place(vector, schurVariables(factorization)) : vector;
  }

  /** result = A·vector, and with `terms`, those = |A|·|vector|. */
  multiply(vector: Split, result: Split, terms?: Float64Array): void {
    const { matrix } = this.context.factorization;
    if (terms) multiplyWithTerms(matrix, this.transpose, vector, result, terms);
    else multiplyInto(matrix, this.transpose, vector, result);
    this.restrict(result);
  }

  /** |A|·sizes, with the whole matrix. */
  terms(sizes: Float64Array): Float64Array {
    const terms = new Float64Array(sizes.length);
    termsInto(this.context.factorization.matrix, this.transpose !== false, sizes, terms);
    return terms;
  }

  solve(bs: readonly Split[], xs: readonly Split[], options?: SweepOptions): Steps<void> {
    return applyInverse(this.context.call, this.context.factorization, this.transpose, bs, xs, options);
  }

  /** The same system under `scaling`, where the 2-norm of a residual weighs all equations alike. */
  balanced(): KrylovSystem {
    const { rows, columns } = this.scaling;
    const system = this;
    return {
      multiply(vector, result) {
        system.multiply(scaleEntries(copyOf(vector), columns), result);
        scaleEntries(result, rows);
      },
      *precondition(vector, result) {
        yield* system.solve([unscaleEntries(copyOf(vector), rows)], [result]);
        unscaleEntries(result, columns);
      },
    };
  }

  /** ‖b - Ax‖ / (‖A‖‖x‖ + ‖b‖); infinity if that is not a number. */
  backwardError(residualNorm: number, xNorm: number, bNorm: number): number {
    if (residualNorm === 0 && xNorm < Number.POSITIVE_INFINITY) return 0;
    const scale = Number.isFinite(this.norm) ? 1 : HEADROOM;
    const matrixNorm = scale === 1 ? this.norm : this.normOver(scale);
    const bound = matrixNorm * xNorm * scale + bNorm;
    // Dividing through by a large ‖A‖ keeps the denominator from overflowing, but would flush a tiny residual to zero.
    const unit = Math.max(2, matrixNorm);
    const error = Number.isFinite(bound)
      ? residualNorm / bound
      : residualNorm / scale / unit / ((matrixNorm / unit) * xNorm + bNorm / scale / unit);
    return Number.isNaN(error) ? Number.POSITIVE_INFINITY : error;
  }
}
