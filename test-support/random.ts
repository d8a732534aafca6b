/** A seeded stream of numbers: a Weyl sequence through an integer hash, so that neighbouring seeds are unrelated. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed + 1, 0x2c1b3c6d);
  }

  /** Uniform in [0, 1). */
  next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  }

  /** From `least` to `most`, both included. */
  integer(least: number, most: number): number {
    return least + Math.floor(this.next() * (most - least + 1));
  }

  /** Of either sign, with a magnitude from ¼ to 1. */
  entry(): number {
    return (this.next() < 0.5 ? -1 : 1) * (0.25 + 0.75 * this.next());
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.integer(0, choices.length - 1)];
  }

  permutation(n: number): Int32Array {
    const order = Int32Array.from({ length: n }, (_, k) => k);
    for (let k = n - 1; k > 0; k--) {
      const other = this.integer(0, k);
      [order[k], order[other]] = [order[other], order[k]];
    }
    return order;
  }

  real(n: number): Float64Array {
    return Float64Array.from({ length: n }, () => this.entry());
  }

  complex(n: number): { re: Float64Array; im: Float64Array } {
    return { re: this.real(n), im: this.real(n) };
  }
}
