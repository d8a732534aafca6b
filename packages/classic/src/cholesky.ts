import { type CallOptions, MultifrontError, type SparseMatrix } from "@multifront/core";
import { throwIfAborted } from "@multifront/core/plugin";
import type { Plan } from "./plan.js";
import { infinityNorm, largest, type Triangle } from "./triangle.js";
import { Units } from "./units.js";

const PROGRESS_REPORTS = 100;

/** A matrix and its finished factor. */
export class Cholesky {
  readonly matrix: SparseMatrix<"real">;
  readonly norm: number;
  readonly triangle: Triangle;
  readonly units: Units;
  /** A lower bound, for the matrix scaled to a unit diagonal. */
  readonly condition: number;
  readonly #plan: Plan;
  readonly #values: Float64Array;
  readonly #permuted: Float64Array;

  /** Factors into `values`, which must be zero. */
  constructor(plan: Plan, matrix: SparseMatrix<"real">, triangle: Triangle, values: Float64Array, call: CallOptions) {
    this.matrix = matrix;
    this.triangle = triangle;
    this.norm = infinityNorm(triangle);
    this.#plan = plan;
    this.#values = values;
    this.#permuted = new Float64Array(plan.order.length);
    this.#load(triangle);
    const scale = Float64Array.from(plan.order, (_, k) => Math.sqrt(values[plan.layout.slot(k, k)]));
    this.#eliminate(call);
    this.units = new Units(
      triangle,
      Float64Array.from(plan.position, (k) => scale[k]),
    );
    this.condition = this.#estimateCondition(scale);
  }

  /** A⁻¹b, in a new vector. */
  apply(b: Float64Array): Float64Array {
    const { order, position, layout } = this.#plan;
    const permuted = this.#permuted;
    for (let k = 0; k < order.length; k++) permuted[k] = b[order[k]];
    layout.solve(this.#values, permuted);
    const x = new Float64Array(order.length);
    for (let v = 0; v < x.length; v++) x[v] = permuted[position[v]];
    return x;
  }

  #load({ indptr, indices, values }: Triangle): void {
    const { position, layout } = this.#plan;
    for (let j = 0; j < position.length; j++) {
      for (let p = indptr[j]; p < indptr[j + 1]; p++) {
        const row = Math.max(position[indices[p]], position[j]);
        const column = Math.min(position[indices[p]], position[j]);
        this.#values[layout.slot(row, column)] = values[p];
      }
    }
  }

  #eliminate(call: CallOptions): void {
    const { order, layout } = this.#plan;
    const total = order.length;
    const interval = Math.ceil(total / PROGRESS_REPORTS);
    const eliminate = layout.eliminator(this.#values);
    for (let k = 0; k < total; k++) {
      const pivot = eliminate(k);
      if (!(pivot > 0)) {
        throw new MultifrontError(
          "NOT_POSITIVE_DEFINITE",
          `The matrix is not positive definite: the pivot of variable ${order[k]} is ${pivot}. ` +
            "Check its supports and signs, or use createSolver, which pivots.",
        );
      }
      if ((total - 1 - k) % interval !== 0) continue;
      call.onProgress?.({ phase: "factor", done: k + 1, total });
      throwIfAborted(call.signal);
    }
  }

  /** Two steps of inverse iteration bound from below the condition of the matrix scaled to a unit diagonal. */
  #estimateCondition(scale: Float64Array): number {
    const probe = scale.map((_, k) => Math.cos(k * k));
    let growth = 1;
    for (let step = 0; step < 2; step++) {
      for (let k = 0; k < probe.length; k++) probe[k] *= scale[k] / growth;
      this.#plan.layout.solve(this.#values, probe);
      for (let k = 0; k < probe.length; k++) probe[k] *= scale[k];
      growth = largest(probe);
    }
    return growth;
  }
}
