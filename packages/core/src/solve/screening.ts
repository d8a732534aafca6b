import type { CscMatrix } from "../matrix/csc-matrix.js";
import { toGeneral } from "../matrix/forms.js";
import type { Split } from "../matrix/vector.js";
import { LEAST_TERMS, type Norms } from "./residual.js";

/** How many solutions share one pass over the matrix. */
export const SCREENED_AT_ONCE = 4;

/** Those of `Norms`. */
const FIELDS = 5;

/** A real matrix by rows: the roles of rows and columns in `CscMatrix` are exchanged. */
type Rows = Pick<CscMatrix, "start" | "rows" | "re">;

const rowForms = new WeakMap<CscMatrix, Rows>();

function transposeOf({ start, rows, re, columnCount }: CscMatrix): Rows {
  const result = {
    start: new Int32Array(start.length),
    rows: new Int32Array(rows.length),
    re: new Float64Array(re.length),
  };
  for (let k = 0; k < rows.length; k++) result.start[rows[k]]++;
  for (let j = 0; j < columnCount; j++) result.start[j + 1] += result.start[j];
  for (let j = columnCount - 1; j >= 0; j--) {
    for (let k = start[j]; k < start[j + 1]; k++) {
      const to = --result.start[rows[k]];
      result.rows[to] = j;
      result.re[to] = re[k];
    }
  }
  return result;
}

function rowsOf(matrix: CscMatrix, transposed: boolean): Rows {
  const general = matrix.symmetry === "general";
  if (general && transposed) return matrix;
  const form = rowForms.get(matrix) ?? (general ? transposeOf(matrix) : toGeneral(matrix));
  rowForms.set(matrix, form);
  return form;
}

/**
 * The norms for four real solutions, where A is real and not skew. Most solutions need no
 * refinement, and by rows these can be found in one pass that stores no residual. The rows are kept with the matrix.
 */
export function screen(matrix: CscMatrix, transposed: boolean, bs: readonly Split[], xs: readonly Split[]): Norms[] {
  const norms = new Float64Array(FIELDS * SCREENED_AT_ONCE);
  const form = rowsOf(matrix, transposed);
  // Short calls let the JIT replace the loop early.
  for (let first = 0; first < matrix.rowCount; first += 4096) {
    screenRows(form, bs, xs, norms, first, Math.min(matrix.rowCount, first + 4096));
  }
  return xs.map((_, k) => {
    const [residual, x, b, terms, ratio] = norms.subarray(FIELDS * k);
    return { residual, x, b, terms, ratio };
  });
}

function screenRows(
  { start, rows: columns, re: values }: Rows,
  bs: readonly Split[],
  xs: readonly Split[],
  norms: Float64Array,
  first: number,
  end: number,
): void {
  const [{ re: x0 }, { re: x1 }, { re: x2 }, { re: x3 }] = xs;
  const [{ re: b0 }, { re: b1 }, { re: b2 }, { re: b3 }] = bs;
  for (let i = first; i < end; i++) {
    let sum0 = 0;
    let sum1 = 0;
    let sum2 = 0;
    let sum3 = 0;
    let terms0 = 0;
    let terms1 = 0;
    let terms2 = 0;
    let terms3 = 0;
    for (let k = start[i], last = start[i + 1]; k < last; k++) {
      const j = columns[k];
      const value = values[k];
      const term0 = value * x0[j];
      const term1 = value * x1[j];
      const term2 = value * x2[j];
      const term3 = value * x3[j];
      sum0 += term0;
      sum1 += term1;
      sum2 += term2;
      sum3 += term3;
      terms0 += Math.abs(term0);
      terms1 += Math.abs(term1);
      terms2 += Math.abs(term2);
      terms3 += Math.abs(term3);
    }
    note(norms, 0, b0[i], x0[i], sum0, terms0);
    note(norms, FIELDS, b1[i], x1[i], sum1, terms1);
    note(norms, 2 * FIELDS, b2[i], x2[i], sum2, terms2);
    note(norms, 3 * FIELDS, b3[i], x3[i], sum3, terms3);
  }
}

/** A NaN in the residual stays once it is there. */
function note(norms: Float64Array, at: number, b: number, x: number, product: number, terms: number): void {
  const residual = Math.abs(b - product);
  const size = terms + Math.abs(b) + LEAST_TERMS;
  if (!(residual <= norms[at])) norms[at] = Math.max(norms[at], residual);
  if (Math.abs(x) > norms[at + 1]) norms[at + 1] = Math.abs(x);
  if (Math.abs(b) > norms[at + 2]) norms[at + 2] = Math.abs(b);
  if (size > norms[at + 3]) norms[at + 3] = size;
  if (residual > norms[at + 4] * size) norms[at + 4] = residual / size;
}
