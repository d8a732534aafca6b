import type { AnalysisSettings } from "../analysis/analyzed.js";
import { operandFor } from "../analysis/operand.js";
import { MultifrontError } from "../base/errors.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { interiorOf } from "../matrix/interior.js";
import { diagonalModulus } from "../matrix/rounding.js";
import type { FactorSettings } from "./settings.js";

/** Below this order an analysis is over too soon for every matrix to pay for a look beforehand. */
const LEAST_SEARCHED = 50_000;

/** The first column without a nonzero entry, or else the first such row, in words. */
function findEmptyLine({ columnCount, symmetry, start, rows, re, im }: CscMatrix): string | null {
  const usedRows = new Uint8Array(columnCount);
  const usedColumns = symmetry === "general" ? new Uint8Array(columnCount) : usedRows;
  for (let column = 0; column < columnCount; column++) {
    for (let k = start[column]; k < start[column + 1]; k++) {
      if (re[k] !== 0 || (im && im[k] !== 0)) usedRows[rows[k]] = usedColumns[column] = 1;
    }
  }
  if (usedColumns.includes(0)) return `column ${usedColumns.indexOf(0)}`;
  return usedRows.includes(0) ? `row ${usedRows.indexOf(0)}` : null;
}

/** The error for a matrix in which no pivot can be found for `column`, outside the `schur` variables. */
export function singularError(matrix: CscMatrix, column: number, schur: Int32Array | null): MultifrontError {
  const empty = findEmptyLine(interiorOf(matrix, schur));
  const reason = empty
    ? `${empty} (counting from 0) has no nonzero entry`
    : `column ${column} (counting from 0) is a combination of other columns`;
  return singularBecause(reason, schur);
}

function hasFullDiagonal(matrix: CscMatrix): boolean {
  for (let j = 0; j < matrix.columnCount; j++) if (diagonalModulus(matrix, j) === 0) return false;
  return true;
}

/** Refuses, without an analysis, a square matrix whose factorization would fail on a row or column of zeros. */
export function refuseEmptyLine(
  matrix: CscMatrix,
  { kind, matching, schur }: AnalysisSettings,
  { nullPivots, staticPivoting }: FactorSettings,
): void {
  const size = matrix.columnCount;
  // Static pivoting fills a gap unless a matching has found it. A Schur variable out of range is the analysis's to report.
  if (nullPivots || (staticPivoting && matching === "none") || schur?.some((variable) => variable >= size)) return;
  if ((size < LEAST_SEARCHED && matrix.rows.length >= size) || hasFullDiagonal(matrix)) return;
  const empty = findEmptyLine(interiorOf(matrix, schur));
  if (!empty) return;
  // A matrix that does not have its stated kind is refused for that.
  if (kind === "spd" || kind === "symmetric") operandFor(matrix, kind);
  const reason = `${empty} (counting from 0) has no nonzero entry`;
  if (kind !== "spd") throw singularBecause(reason, schur);
  throw new MultifrontError(
    "NOT_POSITIVE_DEFINITE",
    `The matrix is not positive definite: ${reason}. Look for a missing equation, or set nullPivots: true.`,
  );
}

function singularBecause(reason: string, schur: Int32Array | null): MultifrontError {
  return new MultifrontError(
    "SINGULAR",
    schur?.length
      ? `The matrix without its Schur variables is singular, so it has no Schur complement: there, ${reason}. ` +
          "Add that variable to schur."
      : `The matrix is singular: ${reason}. Look for a missing boundary condition or a redundant equation, or set ` +
          "nullPivots: true to find the rank and solve a consistent system.",
  );
}
