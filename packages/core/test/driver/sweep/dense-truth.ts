// The truth about a small matrix, from elimination with complete pivoting in double-double arithmetic.
import { upTo, zeros } from "./entries.js";
import { addProduct, narrow, put, reciprocal, sizeOf, wide, widen } from "./wide.js";

/** In an equilibrated matrix, a pivot below this is a zero that was rounded. */
const NULL_PIVOT = 1e-25;

function tableOf(matrix, factor) {
  const table = wide(matrix.n ** 2);
  for (const { row, column, re, im } of matrix.list) {
    put(table, row * matrix.n + column, re * factor(row), im * factor(row));
  }
  return table;
}

function largestOf(table, n, rows, columns) {
  let best = { row: rows[0], column: columns[0], size: 0 };
  for (const row of rows) {
    for (const column of columns) {
      const size = sizeOf(table, row * n + column);
      if (size > best.size) best = { row, column, size };
    }
  }
  return best;
}

/** Jordan's exchange: in y = Tx, y[row] and x[column] change places. */
function exchange(table, n, row, column) {
  const inverse = reciprocal(table, row * n + column);
  const pivotRow = wide(n);
  for (let j = 0; j < n; j++) addProduct(pivotRow, j, -1, inverse, 0, table, row * n + j);
  pivotRow.set(inverse, 4 * column);
  const filled = upTo(n).filter((j) => sizeOf(pivotRow, j) > 0);
  const factor = wide(1);
  for (let i = 0; i < n; i++) {
    const at = i * n + column;
    if (i === row || sizeOf(table, at) === 0) continue;
    for (let part = 0; part < 4; part++) factor[part] = table[4 * at + part];
    put(table, at, 0);
    for (let k = 0; k < filled.length; k++) addProduct(table, i * n + filled[k], 1, factor, 0, pivotRow, filled[k]);
  }
  table.set(pivotRow, 4 * row * n);
}

/** The inverse of a largest regular submatrix, padded with zeros; its order; and its determinant. */
function invert(matrix) {
  const { n } = matrix;
  const scale = matrix.rowSums().map((sum) => (sum > 0 ? 2 ** -Math.round(Math.log2(sum)) : 1));
  const table = tableOf(matrix, (row) => scale[row]);
  const [rows, columns, pivots] = [upTo(n), upTo(n), []];
  const determinant = { log: 0, angle: 0 };
  while (rows.length > 0) {
    const { row, column, size } = largestOf(table, n, rows, columns);
    if (size < NULL_PIVOT) break;
    const [re, , im] = table.subarray(4 * (row * n + column));
    const [i, j] = [rows.indexOf(row), columns.indexOf(column)];
    determinant.log += Math.log(Math.hypot(re, im) / scale[row]);
    determinant.angle = (determinant.angle + Math.atan2(im, re) + ((i + j) % 2) * Math.PI) % (2 * Math.PI);
    rows.splice(i, 1);
    columns.splice(j, 1);
    pivots.push({ row, column });
    exchange(table, n, row, column);
  }
  const inverse = wide(n * n);
  for (const p of pivots) {
    for (const q of pivots) {
      const [from, to] = [4 * (p.row * n + q.column), 4 * (p.column * n + q.row)];
      for (let part = 0; part < 4; part++) inverse[to + part] = table[from + part] * scale[q.row];
    }
  }
  return { inverse, rank: pivots.length, determinant };
}

/** Sylvester's law, for a Hermitian matrix of known rank. A congruence moves a large entry to a weak diagonal. */
function inertiaOf(matrix, rank) {
  const { n } = matrix;
  const table = tableOf(matrix, () => 1);
  const inertia = { positive: 0, negative: 0, zero: n - rank };
  let open = upTo(n);
  while (open.length > n - rank) {
    const { row, column, size } = largestOf(table, n, open, open);
    let pivot = open.reduce((best, k) => (sizeOf(table, k * n + k) > sizeOf(table, best * n + best) ? k : best));
    if (sizeOf(table, pivot * n + pivot) < size / 4) {
      const [re, , im] = table.subarray(4 * (row * n + column));
      const phases = widen({ re: [re / size, re / size], im: [im / size, -im / size] });
      for (const k of open) addProduct(table, row * n + k, 1, phases, 0, table, column * n + k);
      for (const k of open) addProduct(table, k * n + row, 1, phases, 1, table, k * n + column);
      pivot = row;
    }
    inertia[table[4 * (pivot * n + pivot)] > 0 ? "positive" : "negative"]++;
    open = open.filter((k) => k !== pivot);
    const inverse = reciprocal(table, pivot * n + pivot);
    for (const i of open) {
      if (sizeOf(table, i * n + pivot) === 0) continue;
      const factor = wide(1);
      addProduct(factor, 0, 1, table, i * n + pivot, inverse, 0);
      for (const j of open) addProduct(table, i * n + j, -1, factor, 0, table, pivot * n + j);
    }
  }
  return inertia;
}

export function denseTruth(matrix) {
  const { n } = matrix;
  const { inverse, rank, determinant } = invert(matrix);
  const [rowSums, columnSums] = [matrix.rowSums(), matrix.oriented(true).rowSums()];
  const [byRow, byColumn, reach] = [new Float64Array(n), new Float64Array(n), new Float64Array(n)];
  const diagonal = zeros(n);
  for (let i = 0; i < n; i++) {
    [diagonal.re[i], , diagonal.im[i]] = inverse.subarray(4 * (i * n + i));
    for (let j = 0; j < n; j++) {
      const size = sizeOf(inverse, i * n + j);
      byRow[i] += size * rowSums[j];
      byColumn[j] += size * columnSums[i];
      reach[i] = Math.max(reach[i], size);
      reach[j] = Math.max(reach[j], size);
    }
  }
  // Rows are scaled for the elimination, so after a penalty only the columns of an inverse are accurate to the last entry.
  let ofTranspose = null;
  const transposedEntry = (i, j) => {
    if (rank < n) return [inverse, j * n + i];
    ofTranspose ??= invert(matrix.oriented(true)).inverse;
    return [ofTranspose, i * n + j];
  };
  /** From a wide vector to a wide vector. */
  function solveWide(b, transpose) {
    const flip = (x) => (transpose === "conjugate" ? x.map((value, k) => (k % 4 < 2 ? value : -value)) : x);
    const [given, x] = [flip(b), wide(n)];
    for (let j = 0; j < n; j++) {
      if (sizeOf(given, j) === 0) continue;
      for (let i = 0; i < n; i++)
        addProduct(x, i, 1, ...(transpose ? transposedEntry(i, j) : [inverse, i * n + j]), given, j);
    }
    return flip(x);
  }
  /** ρ(|A⁻¹||A|) from above, by the power method: no units give a smaller condition than that (Bauer, 1963). */
  function leastCondition() {
    let [v, bound] = [new Float64Array(n).fill(1), Number.POSITIVE_INFINITY];
    for (let step = 0; step < 30; step++) {
      const product = new Float64Array(n);
      for (const { row, column, re, im } of matrix.list) product[row] += Math.hypot(re, im) * v[column];
      const next = v.map((_, i) => product.reduce((sum, size, j) => sum + sizeOf(inverse, i * n + j) * size, 0));
      bound = Math.min(bound, Math.max(...next.map((size, i) => size / v[i])));
      const largest = Math.max(...next);
      v = next.map((size) => size / largest + 1e-200);
    }
    return bound;
  }
  return {
    rank,
    leastCondition,
    determinant,
    condition: Math.max(1, ...byRow, ...byColumn),
    solveWide,
    solve: (b, transpose = false) => narrow(solveWide(widen(b), transpose)),
    inertia: () => inertiaOf(matrix, rank),
    diagonal: () => diagonal,
    reach: (k) => reach[k],
  };
}
