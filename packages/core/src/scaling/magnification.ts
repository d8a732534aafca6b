// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { sendableArray } from "../base/shared-arrays.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { equilibrate } from "./equilibrate.js";
import { powerOfTwo, type Scaling } from "./scaling.js";

/** log₂ of how much more than equilibration a scaling may magnify rounding errors. */
const MOST_MAGNIFICATION = 16;
/** A scaling that exceeds that is brought down to this. Extreme factors come with weak pivots, which need the margin. */
const REDUCED_MAGNIFICATION = 8;

/** log₂ of the most that unscaling can magnify an error: one at (i, j) is divided by `rows[i]` and by `columns[j]`. */
function magnification({ rows, columns }: Scaling): number {
  const least = (factors: Float64Array): number => factors.reduce((a, b) => Math.min(a, b), Number.MAX_VALUE);
  return -Math.log2(least(rows)) - Math.log2(least(columns));
}

/** The factors that lie `share` of the way from `from` to `to`, in their logarithms. */
function interpolate(from: Float64Array, to: Float64Array, share: number): Float64Array {
  const factors = sendableArray(Float64Array, from.length);
  for (let k = 0; k < from.length; k++) {
    factors[k] = powerOfTwo((1 - share) * Math.log2(from[k]) + share * Math.log2(to[k]));
  }
  return factors;
}

/**
 * A matching's scaling makes the matched entries the largest at any price. Where that takes extreme factors, pivots
 * that are stable in the scaled matrix leave a large backward error in the caller's. This moves such a scaling toward
 * plain equilibration, at the cost of some delayed pivots.
 */
export function limitMagnification(matrix: CscMatrix, matched: Scaling, equilibrated: Scaling): Scaling {
  const excess = magnification(matched) - magnification(equilibrated);
  if (excess <= MOST_MAGNIFICATION) return matched;
  const share = REDUCED_MAGNIFICATION / excess;
  const rows = interpolate(equilibrated.rows, matched.rows, share);
  const columns = matrix.symmetry === "general" ? interpolate(equilibrated.columns, matched.columns, share) : rows;
  return equilibrate(matrix, { rows, columns });
}
