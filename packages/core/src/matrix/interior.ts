// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { CscMatrix } from "./csc-matrix.js";

/**
 * The block that is eliminated, in the numbering of the whole: the rows and columns of the Schur variables are replaced
 * by those of the identity. Definiteness, matching and singularity are all judged on this.
 */
export function interiorOf(matrix: CscMatrix, schur: Int32Array | null): CscMatrix {
  if (!schur?.length) return matrix;
  const { columnCount } = matrix;
  const outside = new Uint8Array(columnCount);
  for (const variable of schur) outside[variable] = 1;
  const most = matrix.rows.length + schur.length;
  const start = new Int32Array(columnCount + 1);
  const rows = new Int32Array(most);
  const re = new Float64Array(most);
  const im = matrix.im && new Float64Array(most);
  let count = 0;
  for (let column = 0; column < columnCount; column++) {
    if (outside[column]) {
      rows[count] = column;
      re[count++] = 1;
    } else {
      for (let k = matrix.start[column]; k < matrix.start[column + 1]; k++) {
        if (outside[matrix.rows[k]]) continue;
        rows[count] = matrix.rows[k];
        if (im && matrix.im) im[count] = matrix.im[k];
        re[count++] = matrix.re[k];
      }
    }
    start[column + 1] = count;
  }
  return {
    ...matrix,
    start,
    rows: rows.subarray(0, count),
    re: re.subarray(0, count),
    im: im?.subarray(0, count) ?? null,
  };
}
