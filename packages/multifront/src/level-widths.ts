// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { OrderingProblem } from "@multifront/core/plugin";

/** The sizes, in variables, of breadth-first levels. Each level separates its graph, so they bound its separators. */
export interface LevelWidths {
  /** The level that halves the largest component. */
  readonly middle: number;
  /** The widest level of any component. */
  readonly widest: number;
  /** Whether nearly every vertex has as many neighbours as any, as in a grid. Its levels are then close to the least. */
  readonly regular: boolean;
}

class Search {
  private readonly queue: Int32Array;
  /** How many searches have reached each vertex. */
  readonly visits: Uint8Array;
  private length = 0;

  constructor(private readonly problem: OrderingProblem) {
    this.queue = new Int32Array(problem.size);
    this.visits = new Uint8Array(problem.size);
  }

  /** The vertex that the last search reached last. */
  get furthest(): number {
    return this.queue[this.length - 1];
  }

  /** The width of each level from `root`. */
  levelsFrom(root: number): number[] {
    const widths: number[] = [];
    this.queue[0] = root;
    this.length = 1;
    const visit = ++this.visits[root];
    for (let first = 0; first < this.length; ) {
      const end = this.length;
      widths.push(this.expand(first, end, visit));
      first = end;
    }
    return widths;
  }

  private expand(first: number, end: number, visit: number): number {
    const { start, neighbours, weights } = this.problem;
    const { queue, visits } = this;
    let { length } = this;
    let width = 0;
    for (let k = first; k < end; k++) {
      const vertex = queue[k];
      width += weights ? weights[vertex] : 1;
      for (let edge = start[vertex], last = start[vertex + 1]; edge < last; edge++) {
        const other = neighbours[edge];
        if (visits[other] === visit) continue;
        visits[other] = visit;
        queue[length++] = other;
      }
    }
    this.length = length;
    return width;
  }
}

function highestDegree({ size, start }: OrderingProblem): number {
  let highest = 0;
  for (let vertex = 0; vertex < size; vertex++) highest = Math.max(highest, start[vertex + 1] - start[vertex]);
  return highest;
}

/** Undefined for a graph that is no mesh. Searches each component twice, the second time from one of its far ends. */
export function measureMesh(problem: OrderingProblem): LevelWidths | undefined {
  const meanDegree = problem.start[problem.size] / problem.size;
  const unevenness = highestDegree(problem) / meanDegree;
  // Meshes have several neighbours for each vertex, and no hubs.
  if (!(meanDegree >= 3.5 && unevenness <= 8)) return undefined;
  const search = new Search(problem);
  let [largest, middle, widest] = [0, 0, 0];
  for (let root = search.visits.indexOf(0); root >= 0; root = search.visits.indexOf(0, root)) {
    search.levelsFrom(root);
    const widths = search.levelsFrom(search.furthest);
    const size = widths.reduce((sum, width) => sum + width, 0);
    widest = widths.reduce((most, width) => Math.max(most, width), widest);
    if (size <= largest) continue;
    largest = size;
    for (let level = 0, passed = 0; 2 * passed < size; passed += middle) middle = widths[level++];
  }
  return { middle, widest, regular: unevenness <= 1.2 };
}
