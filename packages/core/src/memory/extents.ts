// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
/** Extents count in units of this many bytes, so that addresses up to 128 GiB fit a 32-bit integer. */
const UNIT = 64;
/** Smaller requests are rounded up to this. That bounds the number of allocations, and so the number of holes. */
export const LARGE_BLOCK_BYTES = 32768;

// The table is these three words, then the start and length of each hole, in address order.
/** The end of the highest allocation now. */
const TOP = 0;
/** The most that `TOP` has been since the last reset. */
const HIGHEST = 1;
const HOLE_COUNT = 2;
const HOLES = 3;

/** The length of a table that can describe this many allocations at once. */
export function tableLength(allocations: number): number {
  return HOLES + 2 * (allocations + 1);
}

/** Allocates large pieces of memory. Sizes are not recorded, so `release` and `shrink` must be told them again. */
export interface LargeAllocator {
  allocate(bytes: number): number;
  release(address: number, bytes: number): void;
  /** Frees all but the first `kept` bytes of an allocation, which then counts as having that size. */
  shrink(address: number, bytes: number, kept: number): void;
}

function unitsOf(bytes: number): number {
  return Math.ceil(Math.max(bytes, LARGE_BLOCK_BYTES) / UNIT);
}

/** Best-fit allocation of addresses. It touches no memory but its table, so the forecast can run it too. */
export class Extents implements LargeAllocator {
  constructor(
    public table: Int32Array,
    /** Called before addresses up to `bytes` are first used. It may throw to refuse them, or replace `table`. */
    private readonly provide: (bytes: number) => void,
  ) {}

  /** Frees everything. Allocations then begin at `floor`. */
  reset(floor: number): void {
    this.table[HOLE_COUNT] = 0;
    this.table[TOP] = this.table[HIGHEST] = Math.ceil(floor / UNIT);
  }

  /** The end of the highest allocation since the last reset. */
  get highestByte(): number {
    return this.table[HIGHEST] * UNIT;
  }

  allocate(bytes: number): number {
    const units = unitsOf(bytes);
    const hole = this.bestHole(units);
    return UNIT * (hole < 0 ? this.raiseTop(units) : this.takeFromHole(hole, units));
  }

  release(address: number, bytes: number): void {
    this.releaseUnits(address / UNIT, unitsOf(bytes));
  }

  shrink(address: number, bytes: number, kept: number): void {
    const freed = unitsOf(bytes) - unitsOf(kept);
    if (freed > 0) this.releaseUnits(address / UNIT + unitsOf(kept), freed);
  }

  private bestHole(units: number): number {
    const { table } = this;
    let best = -1;
    for (let hole = HOLES, end = HOLES + 2 * table[HOLE_COUNT]; hole < end; hole += 2) {
      if (table[hole + 1] >= units && (best < 0 || table[hole + 1] < table[best + 1])) best = hole;
    }
    return best;
  }

  private takeFromHole(hole: number, units: number): number {
    const { table } = this;
    const start = table[hole];
    table[hole] += units;
    table[hole + 1] -= units;
    if (table[hole + 1] === 0) this.removeHole(hole);
    return start;
  }

  private raiseTop(units: number): number {
    const start = this.table[TOP];
    if (start + units > this.table[HIGHEST]) {
      this.provide((start + units) * UNIT);
      this.table[HIGHEST] = start + units;
    }
    this.table[TOP] = start + units;
    return start;
  }

  /** Merges the freed units with any hole that they touch. If they reach the top, it comes down instead. */
  private releaseUnits(first: number, units: number): void {
    const { table } = this;
    let start = first;
    let end = first + units;
    let hole = HOLES;
    while (hole < HOLES + 2 * table[HOLE_COUNT] && table[hole] < start) hole += 2;
    if (hole < HOLES + 2 * table[HOLE_COUNT] && table[hole] === end) {
      end += table[hole + 1];
      this.removeHole(hole);
    }
    if (hole > HOLES && table[hole - 2] + table[hole - 1] === start) {
      hole -= 2;
      start = table[hole];
      this.removeHole(hole);
    }
    if (end === table[TOP]) {
      table[TOP] = start;
    } else {
      for (let k = HOLES + 2 * table[HOLE_COUNT] - 1; k >= hole; k--) table[k + 2] = table[k];
      table[hole] = start;
      table[hole + 1] = end - start;
      table[HOLE_COUNT]++;
    }
  }

  private removeHole(hole: number): void {
    const { table } = this;
    const end = HOLES + 2 * --table[HOLE_COUNT];
    for (let k = hole; k < end; k++) table[k] = table[k + 2];
  }
}
