import { MultifrontError } from "../base/errors.js";
import type { Factorization } from "./factorization.js";

/** The determinant is `sign` · e^`log`. For a singular matrix they are 0 and −∞. */
export interface LogDeterminant {
  readonly sign: { re: number; im: number };
  readonly log: number;
}

/** How many eigenvalues have each sign. */
export interface Inertia {
  readonly positive: number;
  readonly negative: number;
  readonly zero: number;
}

export type PivotResult = "determinant" | "inertia";

/** Throws unless the pivots of these factors tell `what`. */
export function checkPivotsTell({ perturbedPivots, compression, outcome }: Factorization, what: PivotResult): void {
  if (what === "inertia" && outcome.negativePivots === null) {
    throw new MultifrontError(
      "UNSUPPORTED",
      'Only a real symmetric or a Hermitian matrix has an inertia, and the kind "general" does not reveal it.',
    );
  }
  if (perturbedPivots === 0 && !compression) return;
  const [cause, option] = compression
    ? ["Fronts were compressed", "compression"]
    : ["Pivots were perturbed", "staticPivoting"];
  throw new MultifrontError(
    "UNSUPPORTED",
    `${cause}, so the factors have the ${what} of another matrix. Factorize without ${option}.`,
  );
}

/** The determinant of the matrix, or of its interior where there is a Schur complement. */
export function logDeterminant(factorization: Factorization): LogDeterminant {
  checkPivotsTell(factorization, "determinant");
  if (factorization.nullColumns.length > 0) return { sign: { re: 0, im: 0 }, log: Number.NEGATIVE_INFINITY };
  const { plan, scaling } = factorization;
  const { values, rows } = factorization.readPivots();
  const rowOfColumn = plan.order.map((_, column) => column);
  let [re, im, log, scaleExponent] = [1, 0, 0, 0];
  for (let k = 0; k < plan.size - plan.schurSize; k++) {
    const size = Math.hypot(values[2 * k], values[2 * k + 1]);
    const x = values[2 * k] / size;
    const y = values[2 * k + 1] / size;
    [re, im] = [re * x - im * y, re * y + im * x];
    log += Math.log(size);
    scaleExponent += Math.log2(scaling.rows[k]) + Math.log2(scaling.columns[k]);
    rowOfColumn[plan.order[k]] = plan.rowOrder[rows[k]];
  }
  const length = parity(rowOfColumn) * Math.hypot(re, im);
  // Adding 0 turns −0 into 0.
  return { sign: { re: re / length + 0, im: im / length + 0 }, log: log - scaleExponent * Math.LN2 };
}

/** The sign of a permutation, which is sorted on the way. */
function parity(permutation: Int32Array): number {
  let sign = 1;
  for (let k = 0; k < permutation.length; k++) {
    for (let other = permutation[k]; other !== k; other = permutation[k]) {
      permutation[k] = permutation[other];
      permutation[other] = other;
      sign = -sign;
    }
  }
  return sign;
}

/** By Sylvester's law, that of the pivots. Where there is a Schur complement, it is the interior's. */
export function inertia(factorization: Factorization): Inertia {
  const { plan, outcome, nullColumns } = factorization;
  checkPivotsTell(factorization, "inertia");
  const negative = outcome.negativePivots as number;
  const zero = nullColumns.length;
  return { positive: plan.size - plan.schurSize - negative - zero, negative, zero };
}
