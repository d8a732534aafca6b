import type { CscMatrix } from "../matrix/csc-matrix.js";
import { findMaxima } from "./magnitude.js";
import { powerOfTwo, type Scaling } from "./scaling.js";

/** Divides each column of a general matrix by its largest modulus; `row-column` does so to the rows first. */
export function scaleByMaxima(m: CscMatrix, method: "column" | "row-column"): Scaling {
  const ones = new Float64Array(m.columnCount).fill(1);
  const rowMaxima = ones.slice();
  const columnMaxima = ones.slice();
  const reciprocal = (largest: number): number => powerOfTwo(-Math.log2(largest || 1));
  if (method === "row-column") findMaxima(m, ones, ones, rowMaxima, columnMaxima);
  const rows = rowMaxima.map(reciprocal);
  findMaxima(m, rows, ones, rowMaxima, columnMaxima);
  return { rows, columns: columnMaxima.map(reciprocal) };
}
