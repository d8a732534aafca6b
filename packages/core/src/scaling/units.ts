// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
// The units of a matrix are the scales of its equations and unknowns: changing them multiplies rows and columns.

import type { CscMatrix } from "../matrix/csc-matrix.js";
import { equilibrate } from "./equilibrate.js";
import { LeastSquares } from "./least-squares.js";
import { scaled } from "./magnitude.js";
import { powerOfTwo, type Scaling } from "./scaling.js";

/** The units are extreme if the `spread` of the row factors, times that of the column factors, reaches this. */
const WIDE_SPREAD = 2 ** 64;
/** The misfit of a scaling is the mean square of log₂ of the scaled entries. Below this it does no harm. */
const HARMLESS_MISFIT = 8;
/** Units are to blame for the range of the entries if other units shrink the misfit by this factor. */
const LEAST_MISFIT_RATIO = 4;
/** log₂ of a gain in the scaled determinant, beyond a factor of 2 a row, that is too large to be chance. */
const LEAST_DETERMINANT_GAIN = 16;

/**
 * The logarithmic spread of an equilibration is at least half that of the true units. So least squares that spread more
 * than this many times as far have multiplied up a bias along a chain of entries, as in convection, where those on one
 * side are larger in any units. They are then solved again, anchored to the equilibration.
 */
const SPREAD_TO_ANCHOR = 2;
/** If they still spread this many times as far, the equilibration is kept. */
const SPREAD_TO_GIVE_UP = 4;

export interface Balanced extends Scaling {
  /** Whether the rows or columns were in extreme units. */
  readonly extremeUnits?: true;
}

/** The largest factor over the least, each divided by its `initial` one if there are any. */
export function spread(factors: Float64Array, initial?: Float64Array): number {
  let least = Infinity;
  let most = 0;
  for (let k = 0; k < factors.length; k++) {
    const factor = initial ? factors[k] / initial[k] : factors[k];
    if (factor < least) least = factor;
    if (factor > most) most = factor;
  }
  return most / least;
}

function logSpread({ rows, columns }: Scaling): number {
  return Math.log2(spread(rows)) + Math.log2(spread(columns));
}

function logProduct({ rows, columns }: Scaling): number {
  return rows.reduce((sum, factor, k) => sum + Math.log2(factor) + Math.log2(columns[k]), 0);
}

/**
 * Equilibration that also undoes extreme units. The max norm is content with one large entry in each row and column, so
 * it can leave a well-conditioned matrix nearly singular. Least squares see every entry, but are misled by those that
 * are small in any units, and so serve only where they account for most of the range, or lead to a much larger
 * determinant with entries no larger.
 */
export function balance(m: CscMatrix, initial?: Scaling): Balanced {
  const equilibrated = equilibrate(m, initial);
  const isWide = !(
    spread(equilibrated.rows, initial?.rows) * spread(equilibrated.columns, initial?.columns) <
    WIDE_SPREAD
  );
  return isWide ? fitUnits(m, equilibrated) : equilibrated;
}

/**
 * The better of two equilibrations of a matrix in extreme units: the given one, and one begun from least squares.
 * @interpreted
 */
function fitUnits(m: CscMatrix, equilibrated: Scaling): Balanced {
  const problem = new LeastSquares(m);
  const misfit = problem.misfit(equilibrated);
  if (misfit < HARMLESS_MISFIT) return { ...equilibrated, extremeUnits: true };
  let fitted = problem.solve();
  if (logSpread(fitted) > SPREAD_TO_ANCHOR * logSpread(equilibrated)) fitted = problem.solve(equilibrated);
  const refitted = equilibrate(m, fitted);
  if (logSpread(refitted) > SPREAD_TO_GIVE_UP * logSpread(equilibrated)) return { ...equilibrated, extremeUnits: true };
  const gain = logProduct(refitted) - logProduct(equilibrated) - m.columnCount;
  const better = gain > LEAST_DETERMINANT_GAIN || misfit > LEAST_MISFIT_RATIO * problem.misfit(fitted);
  return { ...(better ? refitted : equilibrated), extremeUnits: true };
}

/**
 * The scaled matrix itself.
 * @interpreted
 */
export function applyScaling(m: CscMatrix, { rows, columns }: Scaling): CscMatrix {
  const apply = (values: Float64Array): Float64Array => {
    const result = new Float64Array(values.length);
    for (let j = 0; j < m.columnCount; j++) {
      for (let k = m.start[j]; k < m.start[j + 1]; k++) result[k] = scaled(values[k], rows[m.rows[k]], columns[j]);
    }
    return result;
  };
  return { ...m, re: apply(m.re), im: m.im && apply(m.im) };
}

/**
 * The scaling that applies `first` and then `second`.
 * @interpreted
 */
export function composeScalings(first: Scaling, second: Scaling): Scaling {
  const times = (a: Float64Array, b: Float64Array): Float64Array => a.map((v, k) => powerOfTwo(Math.log2(v * b[k])));
  return { rows: times(first.rows, second.rows), columns: times(first.columns, second.columns) };
}
