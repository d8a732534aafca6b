// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { invalidInput } from "../base/errors.js";
import { sendableArray } from "../base/shared-arrays.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { interiorOf } from "../matrix/interior.js";
import { NONE } from "../plugins/graph.js";
import { routine } from "../run/steps.js";
import { solveAssignment } from "./assignment.js";
import { hasNegativeCurvature } from "./curvature.js";
import { diagonalScaling, equilibrate, scaledInfinityNorm } from "./equilibrate.js";
import { checkLengths } from "./given.js";
import { LeastSquares } from "./least-squares.js";
import { findMaxima } from "./magnitude.js";
import { scaleByMaxima } from "./one-pass.js";
import { productCosts } from "./product-costs.js";
import { powerOfTwo, type Scaling } from "./scaling.js";
import { type Balanced, balance } from "./units.js";
import { countWeakDiagonal, hasPositiveDiagonal } from "./weak-diagonal.js";

/** Up to this many null rows and columns cost little to carry to a root. */
const FEW_UNMATCHED = 200;

export const SCALINGS = ["auto", "none", "equilibrate", "diagonal", "column", "row-column", "least-squares"] as const;
export type ScalingMethod = (typeof SCALINGS)[number];

export function isSelfAdjoint({ symmetry, im }: CscMatrix): boolean {
  return symmetry === "hermitian" || (symmetry === "symmetric" && !im);
}

/** Whether Cholesky could succeed, going by the symmetry and the diagonal. */
export function mayBeDefinite(operand: CscMatrix): boolean {
  return isSelfAdjoint(operand) && hasPositiveDiagonal(operand);
}

/** Equilibration, begun where a positive definite matrix ends: at a unit diagonal. */
export function defaultScaling(operand: CscMatrix): Balanced {
  return mayBeDefinite(operand) ? equilibrate(operand, diagonalScaling(operand)) : balance(operand);
}

export interface ScalingInput {
  readonly operand: CscMatrix;
  readonly method: ScalingMethod | Scaling;
  /** The scaling that the analysis found, if it looked for one. */
  readonly analyzed: Scaling | null;
  /** Whether `analyzed` came from a matching. */
  readonly matched: boolean;
  /** Whether the analysis saw these very values. */
  readonly sameValues: boolean;
  /** The column and the row of the matrix at each position of the elimination. */
  readonly order: Int32Array;
  readonly rowOrder: Int32Array;
  readonly schur: Int32Array | null;
  /** The forecast flops of a Cholesky factorization that may turn out to be wasted, or 0. */
  readonly flopsAtRisk: number;
  /** Whether the factors will be in single precision. */
  readonly single: boolean;
  /** Whether pivots will be compared with the largest scaled entry, which is then returned as `unit`. */
  readonly needsUnit: boolean;
  /** Whether null pivots are sought. */
  readonly seeksNull: boolean;
}

export interface ScaledValues {
  /** Indexed by position in the elimination, not by variable. */
  readonly scaling: Scaling;
  /** The infinity norm of the scaled matrix. */
  readonly scaledNorm: number;
  readonly method: Exclude<ScalingMethod, "auto"> | "matching" | "given";
  /** The largest scaled modulus, where it was asked for; otherwise 1. */
  readonly unit: number;
  readonly mayBeDefinite: boolean;
  /** Where the pattern alone leaves many rows and columns without a pivot: the scaling with zeros for those. */
  readonly deficient: { readonly count: number; readonly scaling: Scaling } | null;
}

function refuseOnTriangle({ symmetry }: CscMatrix, what: string): void {
  if (symmetry === "general") return;
  throw invalidInput(
    `A symmetric factorization must scale rows and columns alike, but ${what}. ` +
      'Use the kind "general", or a scaling such as "equilibrate", "diagonal" or "least-squares".',
  );
}

function findScaling({ operand, method, analyzed, matched, sameValues, seeksNull }: ScalingInput): Scaling {
  if (typeof method === "object") {
    checkLengths(method, operand.columnCount);
    const k = method.rows.findIndex((factor, row) => factor !== method.columns[row]);
    if (k >= 0) refuseOnTriangle(operand, `scaling.rows[${k}] differs from scaling.columns[${k}]`);
    return method;
  }
  if (method === "column" || method === "row-column") {
    refuseOnTriangle(operand, `the scaling "${method}" does not`);
    return scaleByMaxima(operand, method);
  }
  if (method === "diagonal") return diagonalScaling(operand);
  if (method === "least-squares") return new LeastSquares(operand).solve();
  if (method === "none") {
    const ones = new Float64Array(operand.columnCount).fill(1);
    return { rows: ones, columns: ones };
  }
  if (method === "auto" && analyzed && sameValues) return analyzed;
  // Starting from a matching's scaling keeps the matched entries large, which equilibration from scratch need not.
  // But that scaling was found for other values, so it could make sound pivots look null.
  if (method === "auto" && analyzed && matched && !seeksNull) return balance(operand, analyzed);
  return defaultScaling(operand);
}

function byPosition(factors: Float64Array, order: Int32Array): Float64Array {
  const result = sendableArray(Float64Array, order.length);
  for (let k = 0; k < order.length; k++) result[k] = factors[order[k]];
  return result;
}

function largestScaled(operand: CscMatrix, { rows, columns }: Scaling): number {
  const maxima = new Float64Array(operand.columnCount);
  findMaxima(operand, rows, columns, maxima, maxima);
  return maxima.reduce((a, b) => Math.max(a, b), 0) || 1;
}

function scalingByPosition({ rows, columns }: Scaling, { operand, order, rowOrder }: ScalingInput): Scaling {
  const ofColumns = byPosition(columns, order);
  return { rows: operand.symmetry === "general" ? byPosition(rows, rowOrder) : ofColumns, columns: ofColumns };
}

/** Leaves out the rows and columns that a maximum matching does not reach, if they are many. */
function withoutUnmatched(scaling: Scaling, input: ScalingInput): ScaledValues["deficient"] {
  const { operand } = input;
  if (countWeakDiagonal(operand, scaling, 0) <= FEW_UNMATCHED) return null;
  const { rowOfColumn, columnOfRow, matched } = solveAssignment(productCosts(operand));
  const count = operand.columnCount - matched;
  if (count <= FEW_UNMATCHED) return null;
  const rows = scaling.rows.map((factor, row) => (columnOfRow[row] === NONE ? 0 : factor));
  const columns = scaling.columns.map((factor, column) => (rowOfColumn[column] === NONE ? 0 : factor));
  return { count, scaling: scalingByPosition({ rows, columns }, input) };
}

/** One common factor changes no digit, and centres the matrix in the narrow range of single precision. */
function centreForSingle(operand: CscMatrix, scaling: Scaling): Scaling {
  const common = powerOfTwo(-Math.log2(largestScaled(operand, scaling)) / 2);
  const [rows, columns] = [scaling.rows, scaling.columns].map((factors) => factors.map((factor) => factor * common));
  return { rows, columns };
}

function reportedMethod({ method, matched }: ScalingInput): ScaledValues["method"] {
  if (typeof method === "object") return "given";
  if (method !== "auto") return method;
  return matched ? "matching" : "equilibrate";
}

/** The part of a factorization that reads the values before any front does. */
export const scalingRoutine = routine("scale", (input: ScalingInput): ScaledValues => {
  const { operand, method } = input;
  const found = findScaling(input);
  const isCentred = method === "auto" || method === "equilibrate";
  const scaling = input.single && !isCentred ? centreForSingle(operand, found) : found;
  const interior = interiorOf(operand, input.schur);
  return {
    scaling: scalingByPosition(scaling, input),
    scaledNorm: scaledInfinityNorm(operand, scaling),
    method: reportedMethod(input),
    unit: input.needsUnit ? largestScaled(operand, scaling) : 1,
    mayBeDefinite: mayBeDefinite(interior) && !hasNegativeCurvature(interior, input.flopsAtRisk),
    deficient: input.seeksNull ? withoutUnmatched(scaling, input) : null,
  };
});
