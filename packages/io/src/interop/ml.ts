import { SparseMatrix, type SymmetryOptions } from "@multifront/core";
import { checkOptions } from "@multifront/core/plugin";
import { checkExpanded } from "../limits.js";
import { invalid } from "../settings.js";
import { checkMatrix } from "./checks.js";

interface Sized {
  readonly rows: number;
  readonly columns: number;
}

interface Settable {
  set(row: number, column: number, value: number): unknown;
}

/** A copy of an `ml-sparse-matrix`. */
export function fromMlSparseMatrix(
  matrix: Sized & { getNonZeros(): Record<"rows" | "columns" | "values", ArrayLike<number>> },
  options: SymmetryOptions = {},
): SparseMatrix<"real"> {
  checkOptions(options, { symmetry: null, stored: null }, "fromMlSparseMatrix");
  if (typeof matrix?.getNonZeros !== "function") throw invalid("fromMlSparseMatrix takes an ml-sparse-matrix.");
  const { rows, columns, values } = matrix.getNonZeros();
  return SparseMatrix.fromTriplets({ shape: [matrix.rows, matrix.columns], rows, cols: columns, values, ...options });
}

/** The nonzero entries of an `ml-matrix`, or of one of its views. */
export function fromMlMatrix(
  matrix: Sized & { get(row: number, column: number): number },
  options: SymmetryOptions = {},
): SparseMatrix<"real"> {
  checkOptions(options, { symmetry: null, stored: null }, "fromMlMatrix");
  if (typeof matrix?.get !== "function") throw invalid("fromMlMatrix takes an ml-matrix.");
  const [rows, cols, values]: number[][] = [[], [], []];
  for (let i = 0; i < matrix.rows; i++) {
    for (let j = 0; j < matrix.columns; j++) {
      const value = matrix.get(i, j);
      if (value === 0) continue;
      rows.push(i);
      cols.push(j);
      values.push(value);
    }
  }
  return SparseMatrix.fromTriplets({ shape: [matrix.rows, matrix.columns], rows, cols, values, ...options });
}

function copyInto<M extends Settable>(matrix: SparseMatrix, type: new (rows: number, columns: number) => M): M {
  if (typeof type !== "function") throw invalid("Pass the library's matrix class as the second argument.");
  const { shape, rows, cols, values } = matrix.toTriplets();
  if ("re" in values) throw invalid("The matrix is complex, but the ml libraries hold only real numbers.");
  const copy = new type(...shape);
  for (let k = 0; k < values.length; k++) copy.set(rows[k], cols[k], values[k]);
  return copy;
}

/** A copy as an `ml-sparse-matrix`, whose `SparseMatrix` class is the second argument. */
export function toMlSparseMatrix<M extends Settable>(
  matrix: SparseMatrix,
  type: new (rows: number, columns: number) => M,
): M {
  checkMatrix(matrix, "toMlSparseMatrix");
  return copyInto(matrix, type);
}

/** A dense copy as an `ml-matrix`, whose `Matrix` class is the second argument. */
export function toMlMatrix<M extends Settable>(
  matrix: SparseMatrix,
  type: new (rows: number, columns: number) => M,
): M {
  checkMatrix(matrix, "toMlMatrix");
  checkExpanded(matrix.shape[0] * matrix.shape[1], "A dense copy");
  return copyInto(matrix, type);
}
