import { largest, type Triangle } from "./triangle.js";

/** A balanced entry this large couples two unknowns strongly. */
const STRONG = 1e-4;
/** What an unknown counts for in the rest of its connected component, where only weaker entries lead. */
const WEAK_SHARE = 1e-30;

/** The units in which a positive definite matrix has a unit diagonal, whatever its caller's are. */
export class Units {
  readonly #triangle: Triangle;
  /** The square roots of the diagonal. */
  readonly #scale: Float64Array;
  #clusters: readonly [strong: Int32Array, connected: Int32Array] | undefined;

  constructor(triangle: Triangle, scale: Float64Array) {
    this.#triangle = triangle;
    this.#scale = scale;
  }

  /**
   * For each unknown, the size against which it could be a rounding error: the largest of those to which it is strongly
   * coupled, in balanced units, and no more than the largest of all in the caller's. The norm of x would not do in either
   * units: a penalty, or one huge unknown, would make every other one look like noise.
   */
  surroundings(x: Float64Array): Float64Array {
    const scale = this.#scale;
    this.#clusters ??= [this.#findClusters(STRONG), this.#findClusters(0)];
    const [strong, connected] = this.#clusters.map((labels) => {
      const most = new Float64Array(x.length);
      for (let v = 0; v < x.length; v++) most[labels[v]] = Math.max(most[labels[v]], Math.abs(x[v]) * scale[v]);
      return most.map((_, v) => most[labels[v]]);
    });
    const norm = largest(x);
    return scale.map((unit, v) => Math.min(norm, Math.max(strong[v], WEAK_SHARE * connected[v]) / unit));
  }

  /** Gives one label to unknowns that are joined by balanced entries above `threshold`. */
  #findClusters(threshold: number): Int32Array {
    const { indptr, indices, values } = this.#triangle;
    const scale = this.#scale;
    const parent = new Int32Array(scale.length).map((_, v) => v);
    const root = (from: number): number => {
      let v = from;
      for (; parent[v] !== v; v = parent[v]) parent[v] = parent[parent[v]];
      return v;
    };
    for (let j = 0; j < scale.length; j++) {
      for (let p = indptr[j]; p < indptr[j + 1]; p++) {
        if (Math.abs(values[p]) > threshold * scale[j] * scale[indices[p]]) parent[root(indices[p])] = root(j);
      }
    }
    return parent.map((_, v) => root(v));
  }
}
