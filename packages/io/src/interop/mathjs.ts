import { SparseMatrix, type SymmetryOptions, type Vector } from "@multifront/core";
import { checkOptions } from "@multifront/core/plugin";
import { partsOf } from "../contents.js";
import { invalid } from "../settings.js";
import { checkMatrix } from "./checks.js";

/** A mathjs `SparseMatrix` or `DenseMatrix`. */
export interface MathjsMatrix {
  toJSON(): unknown;
}

/** Numbers and complex numbers as they are; BigNumbers and fractions rounded. Anything else is refused later. */
function toVector(items: unknown): Vector {
  if (!Array.isArray(items)) throw invalid("The mathjs matrix must have two dimensions, and values.");
  const re = items.map((item) => (item?.isBigNumber || item?.isFraction ? Number(item) : (item?.re ?? item)));
  return items.some((item) => item?.im !== undefined) ? { re, im: items.map((item) => item?.im ?? 0) } : re;
}

/** A copy of a mathjs matrix, sparse or dense, real or complex. */
export function fromMathjs(matrix: MathjsMatrix, options: SymmetryOptions = {}): SparseMatrix {
  checkOptions(options, { symmetry: null, stored: null }, "fromMathjs");
  const json = matrix?.toJSON?.() as
    | Partial<Record<"size" | "ptr" | "index" | "values" | "data", number[]>>
    | undefined;
  if (Array.isArray(json?.data)) return SparseMatrix.fromDense(json.data.map(toVector), options);
  if (!json?.size || !json.ptr || !json.index) throw invalid("fromMathjs takes a mathjs SparseMatrix or DenseMatrix.");
  return SparseMatrix.fromCsc({
    shape: json.size,
    indptr: json.ptr,
    indices: json.index,
    values: toVector(json.values),
    ...options,
  });
}

/**
 * A copy as a mathjs `SparseMatrix`, with both triangles.
 *
 * @example
 * import * as math from "mathjs";
 * const S = toMathjs(A, math);
 */
export function toMathjs<M>(matrix: SparseMatrix, math: { sparse(): M; complex(re: number, im: number): unknown }): M {
  checkMatrix(matrix, "toMathjs");
  if (typeof math?.sparse !== "function") throw invalid("toMathjs takes the mathjs module as its second argument.");
  const { shape, indptr, indices, values } = matrix.toCsc();
  const { re, im } = partsOf(values);
  const items = Array.from(re, (value, k) => (im ? math.complex(value, im[k]) : value));
  const type = (math.sparse() as object).constructor as unknown as { fromJSON(json: object): M };
  return type.fromJSON({ size: shape, ptr: Array.from(indptr), index: Array.from(indices), values: items });
}
