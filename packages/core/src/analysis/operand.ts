import { invalidInput, MultifrontError } from "../base/errors.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { toGeneral, toLowerTriangle } from "../matrix/forms.js";
import { roundingOfPair } from "../matrix/rounding.js";
import { lowerBound } from "../plan/fronts.js";
import type { Kind } from "./analyzed.js";

/**
 * The operand is the matrix in the form that is factored: a lower triangle, or general. If `earlier`, the operand of
 * the analysis that is being reused, is general, so is this one.
 */
export function operandFor(matrix: CscMatrix, kind: Kind, earlier?: CscMatrix): CscMatrix {
  if (kind === "general" || earlier?.symmetry === "general") return toGeneral(matrix);
  const lower = toLowerTriangle(matrix, kind === "auto" ? "none" : kind === "spd" ? "hermitian" : "either");
  if (kind === "auto") return lower ?? toGeneral(matrix);
  if (!lower) {
    throw invalidInput(
      `The kind "${kind}" needs a symmetric or Hermitian matrix, but ${describeAsymmetry(toGeneral(matrix))}. ` +
        'Use the kind "auto" or "general", or give one triangle and declare its symmetry.',
    );
  }
  if (kind === "symmetric" || !lower.im || lower.symmetry === "hermitian") return lower;
  if (lower.im.every((part) => part === 0)) return { ...lower, symmetry: "hermitian" };
  throw new MultifrontError(
    "NOT_POSITIVE_DEFINITE",
    'A complex symmetric matrix is not Hermitian, so it cannot be positive definite. Use the kind "symmetric".',
  );
}

/** Names the entry that is furthest from its mirror image, beyond rounding. */
function describeAsymmetry(matrix: CscMatrix): string {
  const { columnCount, start, rows, re, im } = matrix;
  let worst = { gap: -1, row: 0, column: 0 };
  for (let column = 0; column < columnCount; column++) {
    for (let k = start[column]; k < start[column + 1]; k++) {
      const row = rows[k];
      const mirror = lowerBound(rows, start[row], start[row + 1], column);
      const present = +(mirror < start[row + 1] && rows[mirror] === column);
      const difference = (values: Float64Array | null): number =>
        values ? values[k] - (present && values[mirror]) : 0;
      const gap = Math.abs(difference(re)) + Math.abs(difference(im));
      if (gap > worst.gap && gap > roundingOfPair(matrix, row, column, "claimed")) worst = { gap, row, column };
    }
  }
  return `the entry at row ${worst.row}, column ${worst.column} (counting from 0) differs from its mirror image`;
}
