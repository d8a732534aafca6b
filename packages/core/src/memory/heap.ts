import { MultifrontError } from "../base/errors.js";
import { uninterrupted } from "../plugins/interlock.js";
import { type Arena, PAGE_BYTES } from "../plugins/kernel.js";
import { Extents, LARGE_BLOCK_BYTES, type LargeAllocator, tableLength } from "./extents.js";

export const ARENA_LIMIT_BYTES = 2 ** 32 - PAGE_BYTES;

// The heap's state is at the bottom of the arena, as 32-bit words: these, then the table of its extents.
const LOCK = 0;
/** The highest address that may be used, in KiB. */
const LIMIT = 1;
/** Set once an allocation has been refused. */
const EXHAUSTED = 2;
const TABLE = 3;
const TABLE_LENGTH = /* @__PURE__ */ tableLength(2 ** 32 / LARGE_BLOCK_BYTES);

/** The first address that the heap's own state leaves free. */
export const HEAP_STATE_BYTES: number = Math.ceil((4 * (TABLE + TABLE_LENGTH)) / PAGE_BYTES) * PAGE_BYTES;

// The lock is held for microseconds, so a thread spins at first. Then it sleeps between attempts, and after about five
// seconds takes the holder for dead.
const SPIN_ATTEMPTS = 2000;
const MOST_ATTEMPTS = 50_000;
const SLEEP_MILLISECONDS = 0.1;

/**
 * One thread's access to an arena: views of it, and an allocator that all threads share. Factors and contribution
 * blocks come from the same heap, so that factors move into memory that fronts have already touched.
 */
export class Heap implements LargeAllocator {
  /** Views of the whole arena. Any allocation may replace them. */
  bytes!: Uint8Array;
  int32!: Int32Array;
  float32!: Float32Array;
  float64!: Float64Array;
  private readonly extents = new Extents(new Int32Array(0), (bytes) => this.growOrRefuse(bytes));

  constructor(readonly arena: Arena) {
    this.renewViews();
  }

  /** Frees everything, and lifts the limit. Allocations then begin at `floor`. */
  reset(floor: number): void {
    this.int32[LOCK] = this.int32[EXHAUSTED] = 0;
    this.limitTo(ARENA_LIMIT_BYTES);
    this.extents.reset(floor);
  }

  /** Refuses allocations that would end above `bytes`. */
  limitTo(bytes: number): void {
    this.int32[LIMIT] = Math.ceil(Math.min(bytes, ARENA_LIMIT_BYTES) / 1024);
  }

  /** Whether an allocation has been refused since the last reset. */
  get exhausted(): boolean {
    return this.int32[EXHAUSTED] !== 0;
  }

  /** The end of the highest allocation since the last reset. */
  get highestByte(): number {
    return this.extents.highestByte;
  }

  /** Makes the views cover whatever other threads have allocated. */
  catchUp(): void {
    // A view of a buffer that growth has detached is empty.
    if (this.bytes.length === 0) this.renewViews();
    const needed = this.highestByte;
    if (this.bytes.length >= needed) return;
    // Growing by nothing makes this thread see the growth of another.
    if (this.arena.buffer.byteLength < needed) this.arena.grow(0);
    this.renewViews();
  }

  /** Grows the arena to `bytes` in one step, if it can. Memory costs nothing until it is touched. */
  reserve(bytes: number): void {
    this.tryToGrow(Math.min(bytes, ARENA_LIMIT_BYTES));
  }

  allocate(bytes: number): number {
    try {
      return this.locked(() => this.extents.allocate(bytes));
    } finally {
      this.catchUp();
    }
  }

  release(address: number, bytes: number): void {
    this.locked(() => this.extents.release(address, bytes));
  }

  shrink(address: number, bytes: number, kept: number): void {
    this.locked(() => this.extents.shrink(address, bytes, kept));
  }

  /**
   * Cancelling a job ends its threads, but factors go on using the heap. So a change to the table is never cut short.
   */
  private locked<T>(change: () => T): T {
    return uninterrupted(() => {
      this.lock();
      try {
        return change();
      } finally {
        this.unlock();
      }
    });
  }

  private growOrRefuse(bytes: number): void {
    const limit = this.int32[LIMIT] * 1024;
    if (bytes <= Math.min(limit, this.bytes.length)) return;
    const withHeadroom = Math.min(limit, Math.max(bytes, 1.5 * this.bytes.length));
    if (bytes <= limit && (this.tryToGrow(withHeadroom) || this.tryToGrow(bytes))) return;
    this.int32[EXHAUSTED] = 1;
    throw new MultifrontError(
      "OUT_OF_MEMORY",
      `The system would not provide ${Math.ceil(bytes / 2 ** 20)} MiB of working memory. Try outOfCore() storage ` +
        "with a memory budget, or an ordering with less fill.",
    );
  }

  private tryToGrow(bytes: number): boolean {
    if (bytes <= this.bytes.length) return true;
    try {
      const missing = Math.ceil(bytes / PAGE_BYTES) - this.arena.grow(0);
      if (missing > 0) this.arena.grow(missing);
      return true;
    } catch {
      return false;
    } finally {
      this.renewViews();
    }
  }

  /** A browser's main thread may not sleep, but it only allocates when no other thread does. */
  private lock(): void {
    for (let attempt = 0; Atomics.compareExchange(this.int32, LOCK, 0, 1) !== 0; attempt++) {
      if (attempt > MOST_ATTEMPTS)
        throw new MultifrontError("WORKER", "A worker stopped while it was allocating memory.");
      if (attempt > SPIN_ATTEMPTS) Atomics.wait(this.int32, LOCK, 1, SLEEP_MILLISECONDS);
    }
  }

  private unlock(): void {
    Atomics.store(this.int32, LOCK, 0);
  }

  private renewViews(): void {
    const { buffer } = this.arena;
    this.bytes = new Uint8Array(buffer);
    this.int32 = new Int32Array(buffer);
    this.float32 = new Float32Array(buffer);
    this.float64 = new Float64Array(buffer);
    this.extents.table = new Int32Array(buffer, 4 * TABLE, TABLE_LENGTH);
  }
}
