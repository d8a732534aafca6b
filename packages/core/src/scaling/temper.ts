// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { sendableArray } from "../base/shared-arrays.js";
import type { Compressed } from "../matrix/compressed.js";
import { equilibrate } from "./equilibrate.js";
import { powerOfTwo, type Scaling } from "./scaling.js";

/** log₂ of how much more than equilibration a scaling may magnify rounding errors. */
const MOST_MAGNIFICATION = 16;
/** What is left of that in a tempered scaling. Weak pivots go with extreme factors, so this leaves them a margin. */
const TEMPERED_MAGNIFICATION = 8;

/** An error in the scaled matrix at (i, j) is divided by both factors, so the least of each bound its effect. */
function magnification({ rows, columns }: Scaling): number {
  const least = (factors: Float64Array): number => factors.reduce((a, b) => Math.min(a, b), Number.MAX_VALUE);
  return -Math.log2(least(rows)) - Math.log2(least(columns));
}

function between(from: Float64Array, to: Float64Array, share: number): Float64Array {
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
export function temper(matrix: Compressed, matched: Scaling, equilibrated: Scaling): Scaling {
  const excess = magnification(matched) - magnification(equilibrated);
  if (excess <= MOST_MAGNIFICATION) return matched;
  const share = TEMPERED_MAGNIFICATION / excess;
  const rows = between(equilibrated.rows, matched.rows, share);
  const columns = matrix.symmetry === "general" ? between(equilibrated.columns, matched.columns, share) : rows;
  return equilibrate(matrix, { rows, columns });
}
