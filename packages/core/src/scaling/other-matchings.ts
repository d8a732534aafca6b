import type { Compressed } from "../matrix/compressed.js";
import { solveAssignment } from "./assignment.js";
import { magnitude } from "./magnitude.js";
import { productCosts } from "./product-costs.js";

type Found = ReturnType<typeof solveAssignment>;

/** The exponents that doubles have room for, either way. */
const EXPONENTS = 1000;

/**
 * A largest matching of the nonzero entries. Among those, `bottleneck` has the largest least modulus, and `sum` the
 * largest sum of moduli, each taken to a billionth of the largest (Duff and Koster, 1999 and 2001).
 * @interpreted
 */
export function findMatching(m: Compressed, goal: "cardinality" | "bottleneck" | "sum"): Found {
  const moduli = m.re.map((_, k) => magnitude(m.re, m.im, k));
  const weighted = (weight: (modulus: number) => number): Found =>
    solveAssignment(productCosts({ ...m, re: moduli.map(weight), im: null }));
  if (goal === "sum") {
    // The largest sum has the largest product of exponentials.
    const largest = moduli.reduce((a, b) => Math.max(a, b), 0);
    return weighted((modulus) => modulus && 2 ** (EXPONENTS * (2 * (modulus / largest) - 1)));
  }
  // With equal weights, the search for shortest augmenting paths is breadth first.
  const reaching = (least: number): Found => weighted((modulus) => +(modulus >= least));
  let best = reaching(Number.MIN_VALUE);
  if (goal === "cardinality") return best;

  // Bisects for the highest threshold at which dropping the entries below it leaves a matching as large.
  const thresholds = moduli.filter((modulus) => modulus > 0).sort();
  for (let low = 0, high = thresholds.length; high - low > 1; ) {
    const middle = (low + high) >>> 1;
    if (thresholds[middle] === thresholds[low]) low = middle;
    else if (thresholds[middle] === thresholds[high]) high = middle;
    else {
      const found = reaching(thresholds[middle]);
      if (found.matched < best.matched) high = middle;
      else [best, low] = [found, middle];
    }
  }
  return best;
}
