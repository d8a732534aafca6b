// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { LEFT, type Level, RIGHT, SEPARATOR } from "./level.js";
import { type Separator, Tally } from "./separator.js";

/** The search ends after this many roots in a row have brought nothing better. */
const FRUITLESS_ROOTS = 3;

/**
 * Separators made of all vertices at one distance from a root (George and Liu, 1978). On five- and seven-point
 * stencils these are the diagonal cuts, which hold fewer vertices but more edges than cuts along the axes, and which
 * coarse graphs therefore hide.
 */
export class LevelSets {
  private readonly queue: Int32Array;
  private readonly reached: Uint8Array;
  /** The distance from each vertex to the nearest root so far. */
  private readonly nearest: Int32Array;
  /** The best level set of the last search is `queue[cutFirst]` to `queue[cutEnd - 1]`. */
  private cutFirst = 0;
  private cutEnd = 0;
  private readonly cutTally = new Tally();
  private readonly tally = new Tally();

  constructor(capacity: number) {
    this.queue = new Int32Array(capacity);
    this.reached = new Uint8Array(capacity);
    this.nearest = new Int32Array(capacity);
  }

  /** The best level set from several roots, each as far as can be from those before. `level` must be connected. */
  find(level: Level, roots: number, result: Separator): void {
    this.nearest.fill(level.size, 0, level.size);
    // The numbering is breadth first, so the last vertex is peripheral.
    let root = level.size - 1;
    result.plant(level, root);
    for (let count = 0, failures = 0; count < roots && failures < FRUITLESS_ROOTS; count++) {
      this.search(level, root, result.cost());
      if (this.cutEnd > 0) this.store(level, result);
      failures = this.cutEnd > 0 ? 0 : failures + 1;
      root = this.farthest(level.size);
    }
  }

  private search(level: Level, root: number, costToBeat: number): void {
    this.reached.fill(0, 0, level.size);
    this.reached[root] = 1;
    this.queue[0] = root;
    this.cutEnd = 0;
    const { tally } = this;
    tally.reset(level);
    for (let first = 0, end = 1, distance = 0, best = costToBeat; first < end; distance++) {
      const next = this.advance(level, first, end, distance);
      const cost = tally.cost();
      if (cost < best) {
        best = cost;
        this.cutTally.set(tally);
        this.cutFirst = first;
        this.cutEnd = end;
      }
      first = end;
      end = next;
    }
  }

  /** Tallies `queue[first]` to `queue[end - 1]` as the separator, queues the next level set and returns its end. */
  private advance({ start, neighbours, weights, rim }: Level, first: number, end: number, distance: number): number {
    const { queue, reached, nearest, tally } = this;
    let tail = end;
    let weight = 0;
    let onRim = 0;
    for (let q = first; q < end; q++) {
      const vertex = queue[q];
      weight += weights[vertex];
      onRim += rim[vertex];
      if (distance < nearest[vertex]) nearest[vertex] = distance;
      for (let k = start[vertex], stop = start[vertex + 1]; k < stop; k++) {
        const neighbour = neighbours[k];
        if (reached[neighbour] === 1) continue;
        reached[neighbour] = 1;
        queue[tail++] = neighbour;
      }
    }
    tally.transfer(tally.weight[SEPARATOR], tally.rim[SEPARATOR], SEPARATOR, LEFT);
    tally.transfer(weight, onRim, RIGHT, SEPARATOR);
    return tail;
  }

  private farthest(size: number): number {
    const { nearest } = this;
    let best = 0;
    for (let vertex = 1; vertex < size; vertex++) if (nearest[vertex] > nearest[best]) best = vertex;
    return best;
  }

  private store({ size }: Level, result: Separator): void {
    const { queue, cutFirst, cutEnd } = this;
    const { side } = result;
    side.fill(RIGHT, 0, size);
    for (let q = 0; q < cutEnd; q++) side[queue[q]] = q < cutFirst ? LEFT : SEPARATOR;
    result.members.set(queue.subarray(cutFirst, cutEnd));
    result.count = cutEnd - cutFirst;
    result.tally.set(this.cutTally);
  }
}
