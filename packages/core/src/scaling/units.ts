// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { Compressed } from "../matrix/compressed.js";
import { equilibrate } from "./equilibrate.js";
import { LeastSquares } from "./least-squares.js";
import { scaled } from "./magnitude.js";
import { powerOfTwo, type Scaling } from "./scaling.js";

/** The spreads of the factors of rows and of columns multiply to less than this unless the units are extreme. */
const WIDE_SPREAD = 2 ** 64;
/** A mean square of log₂ of the equilibrated entries that does no harm. */
const HARMLESS_MISFIT = 8;
/** Units are to blame for the range of the entries if other ones shrink that mean square by this factor. */
const EXPLAINED = 4;
/** log₂ of a gain in the scaled determinant, beyond a factor of 2 a row, that is too large to be chance. */
const TELLING_GAIN = 16;

/**
 * Equilibration finds at least half the logarithmic spread of any units. Least squares that need more have compounded
 * entries along a chain, as those of convection are larger on one side in any units. They are then anchored to the
 * equilibration, and given up if they still need `MOST_WIDENING` times its spread.
 */
const DRIFT = 2;
const MOST_WIDENING = 4;

export interface Balanced extends Scaling {
  /** Whether the rows or columns were in extreme units. */
  readonly newUnits?: true;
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
export function balance(m: Compressed, initial?: Scaling): Balanced {
  const plain = equilibrate(m, initial);
  const isWide = !(spread(plain.rows, initial?.rows) * spread(plain.columns, initial?.columns) < WIDE_SPREAD);
  return isWide ? changeUnits(m, plain) : plain;
}

/** @interpreted */
function changeUnits(m: Compressed, plain: Scaling): Balanced {
  const problem = new LeastSquares(m);
  const misfit = problem.misfit(plain);
  if (misfit < HARMLESS_MISFIT) return { ...plain, newUnits: true };
  let fitted = problem.solve();
  if (logSpread(fitted) > DRIFT * logSpread(plain)) fitted = problem.solve(plain);
  const other = equilibrate(m, fitted);
  if (logSpread(other) > MOST_WIDENING * logSpread(plain)) return { ...plain, newUnits: true };
  const gain = logProduct(other) - logProduct(plain) - m.columnCount;
  const better = gain > TELLING_GAIN || misfit > EXPLAINED * problem.misfit(fitted);
  return { ...(better ? other : plain), newUnits: true };
}

/**
 * The scaled matrix itself.
 * @interpreted
 */
export function applyScaling(m: Compressed, { rows, columns }: Scaling): Compressed {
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
 * One scaling after another.
 * @interpreted
 */
export function combine(first: Scaling, second: Scaling): Scaling {
  const times = (a: Float64Array, b: Float64Array): Float64Array => a.map((v, k) => powerOfTwo(Math.log2(v * b[k])));
  return { rows: times(first.rows, second.rows), columns: times(first.columns, second.columns) };
}
