export type Symmetry = "general" | "symmetric" | "hermitian" | "skew-symmetric";

/**
 * The form in which the solver reads a matrix: compressed columns with ascending rows and no duplicates. Unless the
 * symmetry is general, only the lower triangle is present. Plain data, never changed, so it can be sent to a worker.
 */
export interface CscMatrix {
  readonly rowCount: number;
  readonly columnCount: number;
  readonly symmetry: Symmetry;
  /** Column j holds the entries `start[j]` to `start[j + 1] - 1`. */
  readonly start: Int32Array;
  readonly rows: Int32Array;
  readonly re: Float64Array;
  readonly im: Float64Array | null;
}
