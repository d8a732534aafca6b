import { checkGraph, checkOptions, type Graph } from "@multifront/core/plugin";
import { Coarsener } from "./coarsener.js";
import { EdgeBisector } from "./edge-bisector.js";
import { LEFT, RIGHT } from "./level.js";
import { Random } from "./random.js";
import { Subgraph, type WeightedGraph } from "./subgraph.js";

/** Options of {@link partitionGraph}. */
export interface PartitionOptions {
  /** By what fraction a part may be heavier than the mean. The default is 0.03. */
  readonly imbalance?: number;
  /** Selects one of many partitions of like quality. The default is 0. */
  readonly seed?: number;
}

/**
 * Splits a graph, connected or not, into `parts` parts of even weight with few edges between them, by multilevel
 * recursive bisection. Returns the part of each vertex, from 0; parts with close numbers tend to lie close together.
 *
 * Without `weights`, no part has more than `ceil((1 + imbalance) * size / parts)` vertices, and none is empty unless
 * there are more parts than vertices. With them, parts are as even as single vertices allow.
 */
export function partitionGraph(
  graph: Graph & { readonly weights?: Int32Array },
  parts: number,
  options: PartitionOptions = {},
): Int32Array {
  const count = { min: 0, max: 2 ** 31 - 1, integer: true };
  const share = { test: (value: unknown) => Number.isFinite(value) && (value as number) >= 0, expected: "0 or more" };
  checkOptions(options, { imbalance: share, seed: count }, "partitionGraph");
  checkOptions({ parts: parts ?? null }, { parts: { ...count, min: 1 } }, "partitionGraph");
  const { imbalance = 0.03, seed = 0 } = options;
  checkGraph(graph);
  const { size, start, neighbours, weights = new Int32Array(size).fill(1) } = graph;
  return new Partitioner({ size, start, neighbours, weights }, seed).partition(Math.min(parts, size), imbalance);
}

class Partitioner {
  private readonly graph: WeightedGraph;
  private readonly subgraph: Subgraph;
  private readonly bisector: EdgeBisector;
  /** Every vertex; those of each subgraph still to be split are consecutive. */
  private readonly members: Int32Array;

  constructor(graph: WeightedGraph, seed: number) {
    const random = new Random();
    random.restart(seed, 0, 0);
    this.graph = graph;
    this.subgraph = new Subgraph(graph);
    this.bisector = new EdgeBisector(new Coarsener(this.subgraph.level, random), graph.size, random);
    this.members = new Int32Array(graph.size);
  }

  partition(parts: number, imbalance: number): Int32Array {
    const { members } = this;
    const { size, weights } = this.graph;
    let total = 0;
    for (let vertex = 0; vertex < size; vertex++) {
      members[vertex] = vertex;
      total += weights[vertex];
    }
    const heaviest = Math.max(Math.ceil(total / parts), Math.floor(((1 + imbalance) * total) / parts));
    const partOf = new Int32Array(size);
    const pending = [{ first: 0, end: size, part: 0, count: parts }];
    for (let piece = pending.pop(); piece; piece = pending.pop()) {
      const { first, end, part, count } = piece;
      if (count <= 1) {
        for (let k = first; k < end; k++) partOf[members[k]] = part;
        continue;
      }
      const half = count >> 1;
      const middle = this.bisect(first, end, half, count - half, heaviest);
      pending.push({ first, end: middle, part, count: half });
      pending.push({ first: middle, end, part: part + half, count: count - half });
    }
    return partOf;
  }

  /** Rearranges `members` from `first` to `end`, and returns where the right side begins. */
  private bisect(first: number, end: number, leftParts: number, rightParts: number, heaviest: number): number {
    const { members, subgraph } = this;
    subgraph.load(members, first, end);
    const { size, totalWeight } = subgraph.level;
    const parts = leftParts + rightParts;
    // What the parts have to spare is shared among the bisections still to come.
    const mean = totalWeight / parts;
    const allowed = mean + Math.max(0, heaviest - mean) / Math.ceil(Math.log2(parts));
    const limit = (own: number) => Math.min(Math.ceil(own * allowed), own * heaviest, totalWeight - (parts - own));
    const side = this.bisector.bisect(limit(leftParts), limit(rightParts));
    let next = first;
    for (let v = 0; v < size; v++) if (side[v] === LEFT) members[next++] = subgraph.vertices[v];
    const middle = next;
    for (let v = 0; v < size; v++) if (side[v] === RIGHT) members[next++] = subgraph.vertices[v];
    // Heavy vertices can leave a side with fewer vertices than parts.
    return Math.max(first + leftParts, Math.min(middle, end - rightParts));
  }
}
