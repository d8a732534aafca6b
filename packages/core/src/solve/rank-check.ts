import type { Warning } from "../base/warnings.js";
import type { Factorization } from "../factor/factorization.js";
import { multiplyInto, TRANSPOSED, UNTRANSPOSED } from "../matrix/multiply.js";
import { multiplyWithTerms } from "../matrix/terms.js";
import type { Split } from "../matrix/vector.js";
import type { Call, Steps } from "../run/steps.js";
import { nullEquations } from "./linear-system.js";
import { probeVector } from "./probe.js";
import {
  copyOf,
  divide,
  maxNorm,
  modulus,
  pick,
  place,
  realDot,
  scaleEntries,
  unscaleEntries,
  zeros,
} from "./split-vectors.js";
import { applyInverse } from "./sweeps.js";
import { Units } from "./units.js";

/**
 * For factors in each precision: the `change` in the entries that counts as rounding, and the `floor` under the terms,
 * against the balanced norms of the null vectors, where those meet in no entry but by their own errors.
 */
const IN_DOUBLE = { change: 8 * Number.EPSILON, floor: 1e-8 };
const IN_SINGLE = { change: 1e-8, floor: 1e-3 };

/** A random vector of the null space that the factors found, for A or Aᵀ. `units` are those of its entries. */
function* nullVector(call: Call, factorization: Factorization, transpose: boolean, units: Float64Array): Steps<Split> {
  const { matrix } = factorization;
  const [size, complex] = [units.length, matrix.im !== null];
  const free = nullEquations(factorization, !transpose);
  const values = pick(scaleEntries(probeVector(size, { complex }), units), free);
  const vector = zeros(size, complex);
  multiplyInto(matrix, transpose, place(zeros(size, complex), free, values), vector);
  divide(vector, -1);
  yield* applyInverse(call, factorization, transpose, [vector], [vector]);
  return place(vector, free, values);
}

/**
 * The warning for null pivots that the matrix does not bear out, or null. With y and v from the two null spaces,
 * |yᴴAv| / |y|ᵀ|A||v| is the least relative change in the entries that could make them null vectors. That does not depend
 * on units, and errors in y and v enter only as their product.
 */
export function* rankWarning(call: Call, factorization: Factorization): Steps<Warning | null> {
  const { rows, columns } = Units.of(factorization).scaling;
  const right = yield* nullVector(call, factorization, UNTRANSPOSED, columns);
  const left = yield* nullVector(call, factorization, TRANSPOSED, rows);
  const [product, terms] = [zeros(rows.length, right.im !== null), new Float64Array(rows.length)];
  multiplyWithTerms(factorization.matrix, UNTRANSPOSED, right, product, terms);
  // The two parts of the product without conjugation.
  const re = realDot({ re: left.re, im: left.im?.map((part) => -part) ?? null }, product);
  const im = left.im ? realDot({ re: left.im, im: left.re }, product) : 0;
  const { change: rounding, floor } = factorization.precision === "double" ? IN_DOUBLE : IN_SINGLE;
  const norms = maxNorm(unscaleEntries(copyOf(left), rows)) * maxNorm(unscaleEntries(right, columns));
  const change = Math.hypot(re, im) / terms.reduce((sum, size, i) => sum + size * modulus(left, i), floor * norms);
  if (!(change > rounding)) return null;
  return {
    doubt: "rank",
    message:
      `The rank is in doubt: the matrix has a null space of dimension ${factorization.nullColumns.length} only if its ` +
      `entries are uncertain by ${change.toExponential(0)} or more. If they are not, results may be wrong: give nullPivots ` +
      "a smaller tolerance, or leave it out.",
  };
}
