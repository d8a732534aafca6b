import { invalidInput } from "../base/errors.js";
import type { CscMatrix, Symmetry } from "../matrix/csc-matrix.js";
import { patternDifference, samePattern, toGeneral } from "../matrix/forms.js";
import { cscOf, SparseMatrix } from "../matrix/sparse-matrix.js";
import { publicVector } from "../matrix/vector.js";
import { lowerBound } from "../plan/fronts.js";
import type { SavedArrays } from "./arrays.js";
import { demand } from "./frames.js";

const matrices = /* @__PURE__ */ new WeakMap<CscMatrix, SparseMatrix>();

export function publicMatrix(compressed: CscMatrix): SparseMatrix {
  const { rowCount, columnCount, start, rows, symmetry } = compressed;
  let matrix = matrices.get(compressed);
  matrix ??= SparseMatrix.fromCsc({
    shape: [rowCount, columnCount],
    indptr: start,
    indices: rows,
    values: publicVector(compressed),
    symmetry,
  });
  matrices.set(compressed, matrix);
  return matrix;
}

export function restoreMatrix(arrays: SavedArrays, name: string, size: number, symmetry: Symmetry): CscMatrix {
  const rows = arrays.integers(`${name}.rows`, null, 0, size - 1);
  const start = arrays.starts(`${name}.start`, size + 1, rows.length, 0);
  const { re, im } = arrays.vector(name, rows.length);
  let sound = true;
  for (let column = 0; column < size; column++) {
    let least = symmetry === "general" ? 0 : column;
    for (let k = start[column]; k < start[column + 1]; least = rows[k++] + 1) {
      sound &&= rows[k] >= least && Number.isFinite(re[k]) && (!im || Number.isFinite(im[k]));
    }
  }
  demand(sound, `the entries of "${name}" are out of order or not finite`);
  return { rowCount: size, columnCount: size, symmetry, start, rows, re, im };
}

/** Refuses a matrix other than the saved one. How its symmetry is declared makes no difference. */
export function checkSameMatrix(saved: CscMatrix, matrix: SparseMatrix): void {
  const given = cscOf(matrix);
  const [a, b] = saved.symmetry === given.symmetry ? [saved, given] : [toGeneral(saved), toGeneral(given)];
  const refuse = (why: string): Error =>
    invalidInput(`The matrix is not the one whose factors were saved: ${why}. Factor it, or leave it out.`);
  if (!samePattern(a, b)) throw refuse(patternDifference(a, b));
  const k = a.re.findIndex((value, at) => value !== b.re[at] || (a.im?.[at] ?? 0) !== (b.im?.[at] ?? 0));
  if (k < 0) return;
  const column = lowerBound(a.start, 0, a.columnCount, k + 1) - 1;
  throw refuse(`the entry at row ${a.rows[k]}, column ${column} (counting from 0) differs`);
}
