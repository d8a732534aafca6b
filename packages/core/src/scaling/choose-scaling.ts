// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { invalidInput } from "../base/errors.js";
import { sendableArray } from "../base/shared-arrays.js";
import type { Compressed } from "../matrix/compressed.js";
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

export function isSelfAdjoint({ symmetry, im }: Compressed): boolean {
  return symmetry === "hermitian" || (symmetry === "symmetric" && !im);
}

/** Whether Cholesky could succeed, going by the symmetry and the diagonal. */
export function mayBeDefinite(operand: Compressed): boolean {
  return isSelfAdjoint(operand) && hasPositiveDiagonal(operand);
}

/** Equilibration, begun where a positive definite matrix ends: at a unit diagonal. */
export function defaultScaling(operand: Compressed): Balanced {
  return mayBeDefinite(operand) ? equilibrate(operand, diagonalScaling(operand)) : balance(operand);
}

export interface ScalingInput {
  readonly operand: Compressed;
  readonly method: ScalingMethod | Scaling;
  /** What the analysis found, if it looked. */
  readonly analyzed: Scaling | null;
  /** Whether that came from a matching, and whether it was found for these very values. */
  readonly matched: boolean;
  readonly sameValues: boolean;
  readonly order: Int32Array;
  readonly rowOrder: Int32Array;
  readonly schur: Int32Array | null;
  /** The forecast flops of a Cholesky factorization that may turn out to be wasted, or 0. */
  readonly flopsAtRisk: number;
  readonly single: boolean;
  /** Whether pivots will be compared with the largest entry, and whether null ones are sought. */
  readonly needsUnit: boolean;
  readonly seeksNull: boolean;
}

export interface ScaledValues {
  /** By position. */
  readonly scaling: Scaling;
  readonly scaledNorm: number;
  readonly method: Exclude<ScalingMethod, "auto"> | "matching" | "given";
  /** The largest scaled modulus, where it was asked for; otherwise 1. */
  readonly unit: number;
  readonly mayBeDefinite: boolean;
  /** Where the pattern alone leaves many rows and columns without a pivot: the scaling with zeros for those. */
  readonly deficient: { readonly count: number; readonly scaling: Scaling } | null;
}

function refuseOnTriangle({ symmetry }: Compressed, what: string): void {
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
    return scaleByMaxima(operand, method === "row-column");
  }
  if (method === "diagonal") return diagonalScaling(operand);
  if (method === "least-squares") return new LeastSquares(operand).solve();
  if (method === "none") {
    const ones = new Float64Array(operand.columnCount).fill(1);
    return { rows: ones, columns: ones };
  }
  if (method === "auto" && analyzed && sameValues) return analyzed;
  // A matching's scaling keeps the matched entries large, which equilibration from scratch need not.
  // But one that was found for other values could make sound pivots look null.
  return method === "auto" && analyzed && matched && !seeksNull ? balance(operand, analyzed) : defaultScaling(operand);
}

function byPosition(factors: Float64Array, order: Int32Array): Float64Array {
  const result = sendableArray(Float64Array, order.length);
  for (let k = 0; k < order.length; k++) result[k] = factors[order[k]];
  return result;
}

function largestScaled(operand: Compressed, { rows, columns }: Scaling): number {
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

/** The part of a factorization that reads the values before any front does. */
export const scalingRoutine = routine("scale", (input: ScalingInput): ScaledValues => {
  const { operand, method } = input;
  let scaling = findScaling(input);
  if (input.single && method !== "auto" && method !== "equilibrate") {
    // One common factor changes no digit, and centres the matrix in the narrow range of single precision.
    const common = powerOfTwo(-Math.log2(largestScaled(operand, scaling)) / 2);
    const [rows, columns] = [scaling.rows, scaling.columns].map((factors) => factors.map((factor) => factor * common));
    scaling = { rows, columns };
  }
  const interior = interiorOf(operand, input.schur);
  return {
    scaling: scalingByPosition(scaling, input),
    scaledNorm: scaledInfinityNorm(operand, scaling),
    method:
      typeof method === "object" ? "given" : method !== "auto" ? method : input.matched ? "matching" : "equilibrate",
    unit: input.needsUnit ? largestScaled(operand, scaling) : 1,
    mayBeDefinite: mayBeDefinite(interior) && !hasNegativeCurvature(interior, input.flopsAtRisk),
    deficient: input.seeksNull ? withoutUnmatched(scaling, input) : null,
  };
});
