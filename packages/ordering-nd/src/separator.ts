// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { LEFT, type Level, RIGHT, SEPARATOR } from "./level.js";

/** The whole rim burdens the sides up to this many times as much as all their vertices do. */
const RIM_BURDEN = 4;

/** The cost of a split with an empty side, which is no split at all. */
export const USELESS = 1e300;

/** What `LEFT`, `RIGHT` and `SEPARATOR` weigh, in all and on the rim. */
export class Tally {
  readonly weight = new Int32Array(3);
  readonly rim = new Int32Array(3);

  /** Puts all of `level` on the right. */
  reset(level: Level): void {
    this.weight.fill(0)[RIGHT] = level.totalWeight;
    this.rim.fill(0)[RIGHT] = level.totalRim;
  }

  set(source: Tally): void {
    this.weight.set(source.weight);
    this.rim.set(source.rim);
  }

  transfer(weight: number, rim: number, from: number, to: number): void {
    this.weight[from] -= weight;
    this.weight[to] += weight;
    this.rim[from] -= rim;
    this.rim[to] += rim;
  }

  lighterSide(): number {
    return this.weight[LEFT] <= this.weight[RIGHT] ? LEFT : RIGHT;
  }

  /**
   * What dissection minimises: the separator's weight, with a surcharge for uneven sides, so that balance is traded
   * for size rather than imposed. The fronts of a side also hold the earlier separators that it touches, so its
   * share of the rim adds to its burden. The last term is steep, and bounds the depth of the dissection.
   */
  cost(): number {
    const { weight, rim } = this;
    const left = weight[LEFT];
    const right = weight[RIGHT];
    const separator = weight[SEPARATOR];
    if (left === 0 || right === 0) return USELESS;
    const perRim = (RIM_BURDEN * (left + right)) / (rim[LEFT] + rim[RIGHT] + separator + 1);
    const burden = skew(left + perRim * rim[LEFT], right + perRim * rim[RIGHT]);
    const plain = skew(left, right);
    const steep = (plain * plain) / 16;
    return separator * (1 + burden + steep * (1.5 + steep * steep));
  }
}

/** 0 for equal numbers, 1/8 where one is twice the other, 9/16 where it is four times. */
function skew(one: number, other: number): number {
  return ((one - other) * (one - other)) / (4 * one * other);
}

/** A split of a level's vertices into two sides that no edge joins, and the separator between them. */
export class Separator {
  readonly side: Uint8Array;
  /** The vertices of the separator are the first `count`. */
  readonly members: Int32Array;
  count = 0;
  readonly tally = new Tally();

  constructor(capacity: number) {
    this.side = new Uint8Array(capacity);
    this.members = new Int32Array(capacity);
  }

  cost(): number {
    return this.tally.cost();
  }

  /** Leaves `members` to the caller. */
  assign(level: Level, vertex: number, to: number): void {
    this.tally.transfer(level.weights[vertex], level.rim[vertex], this.side[vertex], to);
    this.side[vertex] = to;
  }

  /** Makes `vertex` the separator, and puts everything else on the right. */
  plant(level: Level, vertex: number): void {
    this.side.fill(RIGHT, 0, level.size);
    this.tally.reset(level);
    this.assign(level, vertex, SEPARATOR);
    this.members[0] = vertex;
    this.count = 1;
  }

  /** Becomes the split of `fine` that `source` is of the next coarser level. */
  project(fine: Level, source: Separator): void {
    const { side, members } = this;
    const { size, coarse } = fine;
    const coarseSide = source.side;
    let count = 0;
    this.tally.set(source.tally);
    for (let vertex = 0; vertex < size; vertex++) {
      const where = coarseSide[coarse[vertex]];
      side[vertex] = where;
      if (where === SEPARATOR) members[count++] = vertex;
    }
    this.count = count;
  }

  copy(level: Level, source: Separator): void {
    this.side.set(source.side.subarray(0, level.size));
    this.members.set(source.members.subarray(0, source.count));
    this.tally.set(source.tally);
    this.count = source.count;
  }
}
