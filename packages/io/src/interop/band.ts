import type { ComplexArray, SparseMatrix, Symmetry, Vector } from "@multifront/core";
import { checkOptions } from "@multifront/core/plugin";
import { mapParts } from "../contents.js";
import { checkExpanded } from "../limits.js";
import { invalid, isShape } from "../settings.js";
import { checkCount, checkedParts, checkMatrix, Nonzeros } from "./checks.js";

/** LAPACK's band storage: entry (i, j) is `values[upper + i − j + j · (lower + upper + 1)]`. */
export interface BandInput<V extends Vector = Vector> {
  shape: readonly number[];
  /** The number of diagonals below the main one. */
  lower: number;
  /** The number of diagonals above the main one. */
  upper: number;
  /** The corners that lie outside the matrix are not read. */
  values: V;
  /** With a symmetry, `lower` or `upper` may be 0. Default: `general`. */
  symmetry?: Symmetry;
}

/** The matrix that a band array holds. Its zeros stay out of the pattern. */
export function fromBand(band: BandInput): SparseMatrix {
  checkOptions(band, { shape: null, lower: null, upper: null, values: null, symmetry: null }, "fromBand");
  const { shape, lower, upper } = band;
  if (!isShape(shape)) throw invalid("shape must be a pair [rows, columns].");
  checkCount(lower, "lower");
  checkCount(upper, "upper");
  const height = lower + upper + 1;
  const parts = checkedParts(band.values, height * shape[1], "values");
  const entries = new Nonzeros();
  for (let j = 0; j < shape[1]; j++) {
    const last = Math.min(j + lower, shape[0] - 1);
    for (let i = Math.max(j - upper, 0); i <= last; i++) entries.add(i, j, parts, upper + i - j + j * height);
  }
  return entries.toMatrix(shape, band.symmetry);
}

/** The narrowest band that holds the matrix; with a symmetry, its lower triangle. */
export function toBand(matrix: SparseMatrix): Required<BandInput<Float64Array | ComplexArray>> {
  checkMatrix(matrix, "toBand");
  const { shape, symmetry, rows, cols, values } = matrix.toTriplets({ stored: "lower" });
  const lower = rows.reduce((most, i, k) => Math.max(most, i - cols[k]), 0);
  const upper = rows.reduce((most, i, k) => Math.max(most, cols[k] - i), 0);
  const height = lower + upper + 1;
  checkExpanded(height * shape[1], "The band");
  const spread = (part: Float64Array): Float64Array => {
    const band = new Float64Array(height * shape[1]);
    for (let k = 0; k < part.length; k++) band[upper + rows[k] - cols[k] + cols[k] * height] = part[k];
    return band;
  };
  return { shape, lower, upper, values: mapParts(values, spread), symmetry };
}
