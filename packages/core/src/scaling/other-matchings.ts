import type { CscMatrix } from "../matrix/csc-matrix.js";
import { solveAssignment } from "./assignment.js";
import { magnitude } from "./magnitude.js";
import { productCosts } from "./product-costs.js";

type SizedAssignment = ReturnType<typeof solveAssignment>;

/** Doubles have room for 2 to the power of ± this. */
const EXPONENTS = 1000;

/**
 * A largest matching of the nonzero entries. Among those, `bottleneck` has the largest least modulus, and `sum` the
 * largest sum of moduli, each taken to a billionth of the largest (Duff and Koster, 1999 and 2001).
 * @interpreted
 */
export function findMatching(m: CscMatrix, goal: "cardinality" | "bottleneck" | "sum"): SizedAssignment {
  const moduli: CscMatrix = { ...m, re: m.re.map((_, k) => magnitude(m.re, m.im, k)), im: null };
  if (goal === "sum") return sumMatching(moduli);
  return goal === "bottleneck" ? bottleneckMatching(moduli) : cardinalityMatching(moduli, Number.MIN_VALUE);
}

/** The matching with the largest product of weights. Entries of weight 0 are left out. */
function weightedMatching(moduli: CscMatrix, weight: (modulus: number) => number): SizedAssignment {
  return solveAssignment(productCosts({ ...moduli, re: moduli.re.map(weight) }));
}

/** The largest sum has the largest product of exponentials. */
function sumMatching(moduli: CscMatrix): SizedAssignment {
  const largest = moduli.re.reduce((a, b) => Math.max(a, b), 0);
  return weightedMatching(moduli, (modulus) => modulus && 2 ** (EXPONENTS * (2 * (modulus / largest) - 1)));
}

/** A largest matching of the entries from `least` up. With equal weights, the search for paths is breadth first. */
function cardinalityMatching(moduli: CscMatrix, least: number): SizedAssignment {
  return weightedMatching(moduli, (modulus) => (modulus >= least ? 1 : 0));
}

/** Bisects for the highest threshold at which dropping the entries below it leaves a matching as large. */
function bottleneckMatching(moduli: CscMatrix): SizedAssignment {
  let best = cardinalityMatching(moduli, Number.MIN_VALUE);
  const thresholds = moduli.re.filter((modulus) => modulus > 0).sort();
  for (let low = 0, high = thresholds.length; high - low > 1; ) {
    const middle = (low + high) >>> 1;
    if (thresholds[middle] === thresholds[low]) low = middle;
    else if (thresholds[middle] === thresholds[high]) high = middle;
    else {
      const found = cardinalityMatching(moduli, thresholds[middle]);
      if (found.matched < best.matched) high = middle;
      else [best, low] = [found, middle];
    }
  }
  return best;
}
