// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
/** A seeded linear congruential generator. Only its high bits are used, since the low ones have short periods. */
export class Random {
  private state = 0;

  /** Restarts the sequence from a seed and two numbers that tell one use of that seed from another. */
  restart(seed: number, first: number, second: number): void {
    this.state = scramble(scramble(scramble(seed) + first) + second);
  }

  /** An integer from 0 to `bound - 1`. */
  below(bound: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) | 0;
    return ((this.state >>> 0) * 2 ** -32 * bound) | 0;
  }
}

/** An arbitrary member of slice `index` of the integers below `size`, which are cut into `count` ≤ `size` slices. */
export function sampleOf(size: number, index: number, count: number): number {
  return (Math.floor((index * size) / count) + ((scramble(index) >>> 0) % Math.floor(size / count))) | 0;
}

/** Spreads every bit of a 32-bit integer over the whole result. */
export function scramble(value: number): number {
  const once = Math.imul((value ^ (value >>> 15)) + 0x3c6ef372, 0x2c1b3c6d);
  const twice = Math.imul(once ^ (once >>> 13), 0x297a2d39);
  return twice ^ (twice >>> 16);
}
