// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
// Counts of entries and flops, and the model of time that sizes tasks. Costs are in flops of a matrix product.

/** Assembling one entry of a front: touching its memory, zeroing it and adding to it. */
export const ENTRY_COST = 30;
/** The bookkeeping of one front. */
export const FRONT_COST = 40_000;
/** Reading one entry of the factors in a solve. */
export const SOLVE_ENTRY_COST = 15;
/** One pass of JavaScript over one entry of the matrix. */
export const PASS_COST = 100;

/** The entries on and below the diagonal of the first `columns` columns of a front of order `rows`. */
export function trapezoid(rows: number, columns: number): number {
  return columns * rows - (columns * (columns - 1)) / 2;
}

/** The factor entries that `pivots` eliminations leave, in a front of order `rows` with one or two triangles. */
export function factorEntries(rows: number, pivots: number, parts: number): number {
  return parts * trapezoid(rows, pivots) - (parts - 1) * pivots;
}

function sumOfSquares(n: number): number {
  return (n * (n + 1) * (2 * n + 1)) / 6;
}

/** The flops of `pivots` eliminations in a front of order `rows`. A whole number, so that sums of them are exact. */
export function eliminationFlops(rows: number, pivots: number, parts: number): number {
  if (parts === 1) return sumOfSquares(rows) - sumOfSquares(rows - pivots);
  return 2 * (sumOfSquares(rows - 1) - sumOfSquares(rows - pivots - 1)) + trapezoid(rows - 1, pivots);
}
