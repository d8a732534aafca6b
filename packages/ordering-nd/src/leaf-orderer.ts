// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { HaloMinimumDegree } from "@multifront/ordering-amd/quotient-graph";
import { withRoom } from "./level.js";
import type { WeightedGraph } from "./subgraph.js";

/**
 * Orders the subgraphs that are not dissected further, by minimum degree scored by fill. Their halo, the neighbours
 * that are eliminated later, counts in the degrees (Pellegrini, Roman and Amestoy, 2000).
 */
export class LeafOrderer {
  private readonly graph: WeightedGraph;
  private readonly minimumDegree = new HaloMinimumDegree({ score: "fill", trusted: true });
  /** One more than the number of each vertex in the leaf or its halo; zero elsewhere. */
  private readonly local: Int32Array;
  private readonly vertices: Int32Array;
  private readonly weights: Int32Array;
  private readonly start: Int32Array;
  private readonly cursor: Int32Array;
  private neighbours: Int32Array = new Int32Array(0);

  constructor(graph: WeightedGraph) {
    this.graph = graph;
    this.local = new Int32Array(graph.size);
    this.vertices = new Int32Array(graph.size);
    this.weights = new Int32Array(graph.size);
    this.start = new Int32Array(graph.size + 1);
    this.cursor = new Int32Array(graph.size);
  }

  /** Rearranges `order[first]` to `order[end - 1]`. */
  order(order: Int32Array, first: number, end: number): void {
    const interior = end - first;
    if (interior < 2) return;
    const { vertices } = this;
    vertices.set(order.subarray(first, end));
    this.neighbours = withRoom(this.neighbours, 2 * this.numberInterior(interior));
    const size = this.copyInterior(interior);
    this.linkHalo(interior, size);
    this.release(size);
    const start = this.start.subarray(0, size + 1);
    const neighbours = this.neighbours.subarray(0, start[size]);
    const weights = this.weights.subarray(0, size);
    const result = this.minimumDegree.order({ size, start, neighbours, weights }, interior);
    for (let k = 0; k < interior; k++) order[first + k] = vertices[result[k]];
  }

  /** Returns the summed degree of the interior. */
  private numberInterior(interior: number): number {
    const { local, vertices } = this;
    const { start } = this.graph;
    let edges = 0;
    for (let v = 0; v < interior; v++) {
      local[vertices[v]] = v + 1;
      edges += start[vertices[v] + 1] - start[vertices[v]];
    }
    return edges;
  }

  /** Numbers the halo on the way, counts its degrees in `cursor`, and returns the size of leaf and halo together. */
  private copyInterior(interior: number): number {
    const { local, vertices, cursor, start: localStart, neighbours: localNeighbours } = this;
    const { start, neighbours } = this.graph;
    let size = interior;
    let edges = 0;
    for (let v = 0; v < interior; v++) {
      for (let k = start[vertices[v]], end = start[vertices[v] + 1]; k < end; k++) {
        const neighbour = neighbours[k];
        if (local[neighbour] === 0) {
          cursor[size] = 0;
          vertices[size++] = neighbour;
          local[neighbour] = size;
        }
        const number = local[neighbour] - 1;
        localNeighbours[edges++] = number;
        cursor[number]++;
      }
      localStart[v + 1] = edges;
    }
    return size;
  }

  /** The halo's lists come from transposing the interior's: its own may be far longer than the leaf. */
  private linkHalo(interior: number, size: number): void {
    const { start, neighbours, cursor } = this;
    for (let v = interior; v < size; v++) {
      start[v + 1] = start[v] + cursor[v];
      cursor[v] = start[v];
    }
    for (let v = 0; v < interior; v++) {
      for (let k = start[v], end = start[v + 1]; k < end; k++) {
        if (neighbours[k] >= interior) neighbours[cursor[neighbours[k]]++] = v;
      }
    }
  }

  private release(size: number): void {
    const { local, vertices, weights } = this;
    for (let v = 0; v < size; v++) {
      local[vertices[v]] = 0;
      weights[v] = this.graph.weights[vertices[v]];
    }
  }
}
