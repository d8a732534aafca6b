import { MultifrontError, SparseMatrix } from "@multifront/core";
import type { Graph } from "@multifront/core/plugin";
import { refuse } from "./checks.js";

/** The lower triangle of a real symmetric matrix, in compressed columns and the caller's numbering. */
export interface Triangle {
  readonly indptr: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

const SCOPE = "The classic solvers take real symmetric positive definite matrices; createSolver takes any.";

export function lowerTriangle(matrix: SparseMatrix): Triangle {
  if (!(matrix instanceof SparseMatrix)) refuse("Expected a SparseMatrix. Make one with SparseMatrix.fromTriplets.");
  const [rows, columns] = matrix.shape;
  if (rows !== columns) refuse(`The matrix must be square, but is ${rows} × ${columns}.`);
  if (matrix.field === "complex") throw new MultifrontError("UNSUPPORTED", `The matrix is complex. ${SCOPE}`);
  const real = matrix as SparseMatrix<"real">;
  if (real.symmetry === "symmetric" || real.symmetry === "hermitian") return real.toCsc({ stored: "lower" });
  try {
    return SparseMatrix.fromCsc({ ...real.toCsc(), symmetry: "symmetric", stored: "full" }).toCsc({ stored: "lower" });
  } catch (cause) {
    if (!(cause instanceof MultifrontError) || cause.code !== "INVALID_INPUT") throw cause;
    throw new MultifrontError("UNSUPPORTED", `${SCOPE} ${cause.message}`, { cause });
  }
}

export function checkPattern(given: Triangle, analyzed: Omit<Triangle, "values">): void {
  const [size, expected] = [given.indptr.length - 1, analyzed.indptr.length - 1];
  if (size !== expected)
    refuse(`The matrix has order ${size}, but the analysis is of order ${expected}. Analyze it first.`);
  for (let j = 0; j < size; j++) {
    let same = given.indptr[j + 1] === analyzed.indptr[j + 1];
    for (let p = given.indptr[j]; same && p < given.indptr[j + 1]; p++) same = given.indices[p] === analyzed.indices[p];
    if (!same) refuse(`Column ${j} does not have the pattern that was analyzed. Analyze this matrix first.`);
  }
}

/** The graph of the matrix, in which unknown v is the vertex `position[v]`. */
export function graphOf({ indptr, indices }: Triangle, position: Int32Array): Graph {
  const size = position.length;
  const forEachEdge = (visit: (from: number, to: number) => void): void => {
    for (let j = 0; j < size; j++) {
      for (let p = indptr[j]; p < indptr[j + 1]; p++) {
        if (indices[p] === j) continue;
        visit(position[j], position[indices[p]]);
        visit(position[indices[p]], position[j]);
      }
    }
  };
  const start = new Int32Array(size + 1);
  forEachEdge((from) => {
    start[from + 1]++;
  });
  for (let v = 0; v < size; v++) start[v + 1] += start[v];
  const next = start.slice();
  const neighbours = new Int32Array(start[size]);
  forEachEdge((from, to) => {
    neighbours[next[from]++] = to;
  });
  return { size, start, neighbours };
}

/** |A|x, for the whole matrix. */
export function absoluteProduct({ indptr, indices, values }: Triangle, x: Float64Array): Float64Array {
  const sums = new Float64Array(x.length);
  for (let j = 0; j < sums.length; j++) {
    for (let p = indptr[j]; p < indptr[j + 1]; p++) {
      sums[j] += Math.abs(values[p]) * x[indices[p]];
      if (indices[p] !== j) sums[indices[p]] += Math.abs(values[p]) * x[j];
    }
  }
  return sums;
}

/** The ∞-norm of the whole matrix, or the largest double if it overflows. */
export function infinityNorm(triangle: Triangle): number {
  const ones = new Float64Array(triangle.indptr.length - 1).fill(1);
  return Math.min(largest(absoluteProduct(triangle, ones)), Number.MAX_VALUE);
}

/** The ∞-norm of a vector; NaN if it holds one. */
export function largest(x: Float64Array): number {
  let most = 0;
  for (let k = 0; k < x.length; k++) most = Math.max(most, Math.abs(x[k]));
  return most;
}
