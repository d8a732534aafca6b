// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
const NONE = -1;
/** Scores keep this many significant bits. */
const PRECISION = 11;
const BUCKETS = (33 - PRECISION) << (PRECISION - 1);

/** Monotonic in the score, and exact for small ones, as a floating-point number is. */
function bucketOf(score: number): number {
  const shift = Math.max(0, 32 - PRECISION - Math.clz32(score));
  return (shift << (PRECISION - 1)) + (score >> shift);
}

/** Variables by score, a non-negative 32-bit integer. Among equals, the one inserted last comes out first. */
export class ScoreQueue {
  private readonly head = new Int32Array(BUCKETS).fill(NONE);
  /** A bit for each bucket that may hold something: fill scores leave long gaps. */
  private readonly occupied = new Int32Array(BUCKETS >> 5);
  private next = new Int32Array(0);
  /** The variable before v; `-2 - bucket` at the head of a bucket; NONE when v is not queued. */
  private previous = new Int32Array(0);
  private lowestWord = 0;
  private count = 0;

  /** Makes room for variables below `size`. The queue must be empty. */
  reserve(size: number): void {
    if (this.next.length >= size) return;
    this.next = new Int32Array(size);
    this.previous = new Int32Array(size).fill(NONE);
  }

  has(v: number): boolean {
    return this.previous[v] !== NONE;
  }

  insert(v: number, score: number): void {
    const bucket = bucketOf(score);
    const following = this.head[bucket];
    this.next[v] = following;
    this.previous[v] = -2 - bucket;
    this.head[bucket] = v;
    this.count++;
    if (following !== NONE) {
      this.previous[following] = v;
      return;
    }
    const word = bucket >> 5;
    this.occupied[word] |= 1 << (bucket & 31);
    if (word < this.lowestWord) this.lowestWord = word;
  }

  /** Does nothing if v is not queued. */
  remove(v: number): void {
    const before = this.previous[v];
    if (before === NONE) return;
    const following = this.next[v];
    if (following !== NONE) this.previous[following] = before;
    if (before >= 0) this.next[before] = following;
    else this.head[-2 - before] = following;
    this.previous[v] = NONE;
    this.count--;
  }

  /** A variable of least score, or NONE. */
  peek(): number {
    if (this.count === 0) return NONE;
    const { occupied, head } = this;
    let word = this.lowestWord;
    for (;;) {
      while (occupied[word] === 0) word++;
      const bits = occupied[word];
      const bit = 31 - Math.clz32(bits & -bits);
      const v = head[(word << 5) + bit];
      if (v !== NONE) {
        this.lowestWord = word;
        return v;
      }
      occupied[word] = bits ^ (1 << bit);
    }
  }
}
