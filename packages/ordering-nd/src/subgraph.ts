// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { Graph } from "@multifront/core/plugin";
import { Level } from "./level.js";

/** A graph in which every vertex has a weight. */
export interface WeightedGraph extends Graph {
  readonly weights: Int32Array;
}

const OUTSIDE = -1;
const UNREACHED = -2;

/**
 * Copies induced subgraphs out of a graph. Vertices are renumbered breadth first, which puts neighbours close in
 * memory whatever the caller's numbering, and makes each connected component a run of consecutive numbers.
 */
export class Subgraph {
  readonly level = new Level();
  /** The vertex of the whole graph behind each vertex of `level`. */
  readonly vertices: Int32Array;
  /** Component c ends before vertex `componentEnd[c]`. */
  readonly componentEnd: Int32Array;
  components = 0;
  private readonly graph: WeightedGraph;
  private readonly local: Int32Array;

  constructor(graph: WeightedGraph) {
    this.graph = graph;
    this.vertices = new Int32Array(graph.size);
    this.componentEnd = new Int32Array(graph.size);
    this.local = new Int32Array(graph.size).fill(OUTSIDE);
  }

  /** Loads the subgraph on `members[first]` to `members[end - 1]`. */
  load(members: Int32Array, first: number, end: number): void {
    this.level.reserve(end - first, this.mark(members, first, end, UNREACHED));
    this.level.totalWeight = 0;
    this.level.totalRim = 0;
    this.components = 0;
    for (let k = first, reached = 0; reached < end - first; k++) {
      if (this.local[members[k]] !== UNREACHED) continue;
      reached = this.copyComponent(members[k], reached);
      this.componentEnd[this.components++] = reached;
    }
    this.mark(members, first, end, OUTSIDE);
  }

  /** Returns the summed degree of the marked vertices. */
  private mark(members: Int32Array, first: number, end: number, mark: number): number {
    const { local } = this;
    const { start } = this.graph;
    let edges = 0;
    for (let k = first; k < end; k++) {
      const vertex = members[k];
      local[vertex] = mark;
      edges += start[vertex + 1] - start[vertex];
    }
    return edges;
  }

  private copyComponent(root: number, first: number): number {
    const { local, vertices, level } = this;
    const { start, neighbours, weights } = this.graph;
    const { start: localStart, neighbours: localNeighbours, weights: localWeights, rim } = level;
    let reached = first;
    let edges = localStart[first];
    local[root] = reached;
    vertices[reached++] = root;
    for (let next = first; next < reached; next++) {
      const vertex = vertices[next];
      for (let k = start[vertex], end = start[vertex + 1]; k < end; k++) {
        const neighbour = neighbours[k];
        let number = local[neighbour];
        if (number === OUTSIDE) continue;
        if (number === UNREACHED) {
          number = reached++;
          local[neighbour] = number;
          vertices[number] = neighbour;
        }
        localNeighbours[edges++] = number;
      }
      localStart[next + 1] = edges;
      localWeights[next] = weights[vertex];
      rim[next] = edges - localStart[next] < start[vertex + 1] - start[vertex] ? weights[vertex] : 0;
      level.totalWeight += weights[vertex];
      level.totalRim += rim[next];
    }
    return reached;
  }
}
