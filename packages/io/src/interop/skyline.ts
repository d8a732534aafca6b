import type { ComplexArray, SparseMatrix, Symmetry, Vector } from "@multifront/core";
import { checkOptions } from "@multifront/core/plugin";
import { mapParts } from "../contents.js";
import { checkExpanded } from "../limits.js";
import { invalid, isCount } from "../settings.js";
import { checkedParts, checkMatrix, Nonzeros } from "./checks.js";

/** Skyline (profile) storage of a square matrix. */
export interface SkylineInput<V extends Vector = Vector> {
  /** Column j is `values[pointers[j]]` to `values[pointers[j + 1] − 1]`: from its first entry down to the diagonal. */
  pointers: ArrayLike<number>;
  values: V;
  /** For a general matrix: row j up to the diagonal, in the places of column j. Its diagonal is not read. */
  lowerValues?: V;
  /** Default: `symmetric`, or `general` if there are `lowerValues`. */
  symmetry?: Symmetry;
  /** Each column runs from the diagonal up instead, as with Bathe's MAXA. */
  diagonalFirst?: boolean;
  /** What `pointers` count from. Default: 0. */
  indexBase?: 0 | 1;
}

/** The matrix that skyline arrays hold. Their zeros stay out of the pattern. */
export function fromSkyline(skyline: SkylineInput): SparseMatrix {
  const arrays = { pointers: null, values: null, lowerValues: null };
  checkOptions(skyline, { ...arrays, symmetry: null, diagonalFirst: "boolean", indexBase: [0, 1] }, "fromSkyline");
  const {
    pointers,
    lowerValues,
    diagonalFirst,
    indexBase = 0,
    symmetry = lowerValues ? "general" : "symmetric",
  } = skyline;
  if (pointers?.[0] !== indexBase) throw invalid(`pointers[0] is ${pointers?.[0]}, but indexBase is ${indexBase}.`);
  const size = pointers.length - 1;
  const upper = checkedParts(skyline.values, pointers[size] - indexBase, "values");
  const lower = lowerValues && checkedParts(lowerValues, pointers[size] - indexBase, "lowerValues");
  const entries = new Nonzeros();
  for (let j = 0; j < size; j++) {
    const height = pointers[j + 1] - pointers[j];
    if (!isCount(height) || height < 1 || height > j + 1) {
      throw invalid(
        `The pointers give column ${j + indexBase} a height of ${height}, but it must be from 1 to ${j + 1}.`,
      );
    }
    for (let above = 0; above < height; above++) {
      const k = pointers[j] - indexBase + (diagonalFirst ? above : height - 1 - above);
      entries.add(j - above, j, upper, k);
      if (lower && above > 0) entries.add(j, j - above, lower, k);
    }
  }
  return entries.toMatrix([size, size], symmetry);
}

/** The lowest skyline that holds a square matrix, counting from 0, with each diagonal entry last. */
export function toSkyline(matrix: SparseMatrix): SkylineInput<Float64Array | ComplexArray> & { pointers: Int32Array } {
  checkMatrix(matrix, "toSkyline");
  const { shape, symmetry, rows, cols, values } = matrix.toTriplets();
  if (shape[0] !== shape[1]) throw invalid(`A skyline is square, but this matrix is ${shape.join(" × ")}.`);
  const heights = new Int32Array(shape[0]).fill(1);
  rows.forEach((i, k) => {
    const j = Math.max(i, cols[k]);
    heights[j] = Math.max(heights[j], Math.abs(i - cols[k]) + 1);
  });
  checkExpanded(
    heights.reduce((sum, height) => sum + height, 0),
    "The skyline",
  );
  const pointers = new Int32Array(shape[0] + 1);
  for (let j = 0; j < shape[0]; j++) pointers[j + 1] = pointers[j] + heights[j];
  const side = (across: Int32Array, along: Int32Array) =>
    mapParts(values, (part) => {
      const spread = new Float64Array(pointers[shape[0]]);
      for (let k = 0; k < part.length; k++) {
        if (across[k] <= along[k]) spread[pointers[along[k] + 1] - 1 - (along[k] - across[k])] = part[k];
      }
      return spread;
    });
  return {
    pointers,
    values: side(rows, cols),
    ...(symmetry === "general" && { lowerValues: side(cols, rows) }),
    symmetry,
  };
}
