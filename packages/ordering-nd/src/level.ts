// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
/** Where a vertex lies. The side opposite to `side` is `1 - side`. */
export const LEFT = 0;
export const RIGHT = 1;
export const SEPARATOR = 2;

/** `array` if it has room for `length` entries, otherwise a new zeroed one. Untouched slack costs no memory. */
export function withRoom(array: Int32Array, length: number): Int32Array {
  return array.length >= length ? array : new Int32Array(length + (length >> 2));
}

/** One graph of a multilevel hierarchy. Its arrays outlive the graph, and so may be longer than it needs. */
export class Level {
  size = 0;
  totalWeight = 0;
  totalRim = 0;
  start: Int32Array = new Int32Array(0);
  neighbours: Int32Array = new Int32Array(0);
  weights: Int32Array = new Int32Array(0);
  /** The part of each weight that lies on the rim: next to a vertex outside the subgraph. */
  rim: Int32Array = new Int32Array(0);
  /** Parallel to `neighbours`. Empty on the finest level, where every edge weighs one. */
  edgeWeights: Int32Array = new Int32Array(0);
  /** The vertex of the next coarser level that each vertex is part of. */
  coarse: Int32Array = new Int32Array(0);

  /** Makes room for a new graph. The old one is lost. */
  reserve(size: number, edges: number): void {
    this.size = size;
    this.start = withRoom(this.start, size + 1);
    this.weights = withRoom(this.weights, size);
    this.rim = withRoom(this.rim, size);
    this.coarse = withRoom(this.coarse, size);
    this.neighbours = withRoom(this.neighbours, edges);
  }
}
