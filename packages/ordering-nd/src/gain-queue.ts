// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
const BUCKETS = 256;

/**
 * A bucket queue of vertices by gain, last in first out among equals. Gains are scaled, rounded and clamped to the
 * buckets, so only those of ordinary size come out in strict order.
 */
export class GainQueue {
  // Circular lists. Entry b heads bucket b, with the highest gains first; entry BUCKETS + v is vertex v.
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  /** Buckets outside `top` to `bottom` are empty. */
  private top = 0;
  private bottom = BUCKETS - 1;
  private scale = 0.5;

  constructor(capacity: number) {
    this.next = new Int32Array(BUCKETS + capacity);
    this.previous = new Int32Array(BUCKETS + capacity);
  }

  /** Empties the queue. Gains that differ by less than `1 / scale` may count as equal. */
  clear(scale: number): void {
    const { next } = this;
    for (let bucket = this.top; bucket <= this.bottom; bucket++) next[bucket] = bucket;
    this.top = BUCKETS;
    this.bottom = 0;
    this.scale = scale;
  }

  insert(vertex: number, gain: number): void {
    const { next, previous } = this;
    const bucket = Math.max(0, Math.min(BUCKETS - 1, (BUCKETS / 2 - gain * this.scale) | 0));
    const entry = BUCKETS + vertex;
    const after = next[bucket];
    next[entry] = after;
    previous[entry] = bucket;
    previous[after] = entry;
    next[bucket] = entry;
    if (bucket < this.top) this.top = bucket;
    if (bucket > this.bottom) this.bottom = bucket;
  }

  /** The vertex must be in the queue. */
  remove(vertex: number): void {
    const { next, previous } = this;
    const before = previous[BUCKETS + vertex];
    const after = next[BUCKETS + vertex];
    next[before] = after;
    previous[after] = before;
  }

  /** Removes and returns a vertex of the highest gain; negative when the queue is empty. */
  pop(): number {
    const { next } = this;
    while (this.top <= this.bottom && next[this.top] === this.top) this.top++;
    if (this.top > this.bottom) return -1;
    const vertex = next[this.top] - BUCKETS;
    this.remove(vertex);
    return vertex;
  }
}
