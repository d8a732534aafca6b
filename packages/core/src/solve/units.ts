import type { Factorization } from "../factor/factorization.js";
import type { Split } from "../matrix/vector.js";
import { defaultScaling } from "../scaling/choose-scaling.js";
import { findClusters } from "../scaling/clusters.js";
import type { Scaling } from "../scaling/scaling.js";
import { spread } from "../scaling/units.js";
import { maxNorm, modulus } from "./split-vectors.js";

/** An equilibrated entry this large couples its equation and its unknown strongly. */
const STRONG = 1e-4;
/** What an unknown counts for in the rest of its connected component, where only weaker entries lead. */
const WEAK_SHARE = 1e-30;

/** The scaling of the factors, in the caller's numbering. */
export function scalingByIndex({ plan, scaling, operand }: Factorization): Scaling {
  const byIndex = (factors: Float64Array, order: Int32Array): Float64Array => {
    const result = new Float64Array(order.length);
    for (let k = 0; k < order.length; k++) result[order[k]] = factors[k];
    return result;
  };
  const columns = byIndex(scaling.columns, plan.order);
  return { rows: operand.symmetry === "general" ? byIndex(scaling.rows, plan.rowOrder) : columns, columns };
}

const known = new WeakMap<Factorization, Units>();

/** The units in which a matrix is balanced, whatever its caller's are and however it was scaled for its factors. */
export class Units {
  readonly scaling: Scaling;
  private knownSpread?: number;
  private clusters?: readonly [strong: Int32Array, connected: Int32Array];

  static of(factorization: Factorization): Units {
    const units = known.get(factorization) ?? new Units(factorization);
    known.set(factorization, units);
    return units;
  }

  private constructor(private readonly factorization: Factorization) {
    const balanced = factorization.scalingMethod === "equilibrate" || factorization.scalingMethod === "matching";
    this.scaling = balanced ? scalingByIndex(factorization) : defaultScaling(factorization.operand);
  }

  /** The largest factor of a row over the least, times the same for the columns. */
  get spread(): number {
    this.knownSpread ??= spread(this.scaling.rows) * spread(this.scaling.columns);
    return this.knownSpread;
  }

  /**
   * For each unknown, the size against which it could be a rounding error: the largest of those to which it is strongly
   * coupled, in balanced units, and no more than the largest of all in the caller's. The norm of x would not do in either
   * units: a penalty, or one huge unknown, would make every other one look like noise.
   */
  surroundings(x: Split, transposed: boolean): Float64Array {
    const { operand } = this.factorization;
    this.clusters ??= [findClusters(operand, this.scaling, STRONG), findClusters(operand, this.scaling, 0)];
    const size = x.re.length;
    const factors = transposed ? this.scaling.rows : this.scaling.columns;
    const [strong, connected] = this.clusters.map((all) => {
      const labels = transposed ? all.subarray(0, size) : all.subarray(size);
      const largest = new Float64Array(2 * size);
      for (let k = 0; k < size; k++) largest[labels[k]] = Math.max(largest[labels[k]], modulus(x, k) / factors[k]);
      return { labels, largest };
    });
    const norm = maxNorm(x);
    return factors.map((factor, k) => {
      const nearby = Math.max(strong.largest[strong.labels[k]], WEAK_SHARE * connected.largest[connected.labels[k]]);
      return Math.min(norm, factor * nearby);
    });
  }
}
