// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { LARGE_BLOCK_BYTES, type LargeAllocator } from "./extents.js";

export const CHUNK_BYTES = 8 * LARGE_BLOCK_BYTES;
const LEAST_CLASS_BYTES = 64;

/** Size classes are four to a doubling: class 4·d + q holds (4 + q)·2^d sixteen-byte units. */
function classOf(bytes: number): number {
  const units = (Math.max(bytes, LEAST_CLASS_BYTES) - 1) >> 4;
  if (units < 4) return 0;
  const doublings = 29 - Math.clz32(units);
  return 4 * doublings + (units >> doublings) - 3;
}

function classBytes(sizeClass: number): number {
  return (4 + (sizeClass & 3)) << (4 + (sizeClass >> 2));
}

/** Hands out consecutive pieces of chunks that it takes from the heap. */
class BumpAllocator {
  private next = 0;
  private end = 0;

  constructor(private readonly heap: LargeAllocator) {}

  take(bytes: number): number {
    if (this.next + bytes > this.end) {
      const chunk = this.heap.allocate(CHUNK_BYTES);
      if (chunk !== this.end) this.next = chunk;
      this.end = chunk + CHUNK_BYTES;
    }
    this.next += bytes;
    return this.next - bytes;
  }

  /** Takes back the end of a piece if it was the latest; otherwise the space waits for the next reset of the heap. */
  trim(address: number, bytes: number, kept: number): void {
    if (address + bytes === this.next) this.next = address + kept;
  }
}

/** One piece of the heap that is used again and again, and grows to the largest use. */
export class Area {
  private address = 0;
  private bytes = 0;

  constructor(private readonly heap: LargeAllocator) {}

  /** The address of at least `bytes`, whose contents last until the next call. */
  take(bytes: number): number {
    if (bytes > this.bytes) {
      if (this.bytes > 0) this.heap.release(this.address, this.bytes);
      this.bytes = Math.max(LARGE_BLOCK_BYTES, bytes, 1.5 * this.bytes);
      this.address = this.heap.allocate(this.bytes);
    }
    return this.address;
  }
}

export function alignTo16(bytes: number): number {
  return (bytes + 15) & ~15;
}

/** Values of the argument `lasting`: whether a block is expected to stay as long as the factors do. */
export const LASTING = true;
export const TRANSIENT = false;

/**
 * One thread's allocator during a factorization. Large blocks come from the shared heap. Small ones take no lock:
 * those that are soon freed circulate in size classes, and so stay in cache, and those that last lie end to end, in
 * the order in which a solve reads them. Any thread may free any block.
 */
export class Allocator {
  private readonly transient: BumpAllocator;
  private readonly lasting: BumpAllocator;
  /** The free blocks of each class, in sixteen-byte units so that they are small integers. */
  private readonly free: number[][] = [];
  private readonly workArea: Area;

  constructor(private readonly heap: LargeAllocator) {
    this.transient = new BumpAllocator(heap);
    this.lasting = new BumpAllocator(heap);
    this.workArea = new Area(heap);
    while (this.free.length <= classOf(LARGE_BLOCK_BYTES)) this.free.push([]);
  }

  allocate(bytes: number, lasting: boolean): number {
    if (bytes >= LARGE_BLOCK_BYTES) return this.heap.allocate(bytes);
    if (lasting) return this.lasting.take(alignTo16(bytes));
    const sizeClass = classOf(bytes);
    const free = this.free[sizeClass];
    return free.length > 0 ? 16 * (free.pop() as number) : this.transient.take(classBytes(sizeClass));
  }

  /** `bytes` and `lasting` must be as they were allocated, since no header records them. */
  release(address: number, bytes: number, lasting: boolean): void {
    if (bytes >= LARGE_BLOCK_BYTES) {
      this.heap.release(address, bytes);
    } else if (lasting) {
      this.lasting.trim(address, alignTo16(bytes), 0);
    } else {
      this.free[classOf(bytes)].push((address / 16) | 0);
    }
  }

  /** Frees what it can beyond the first `kept` bytes, and returns the size that the allocation now counts as. */
  shrink(address: number, bytes: number, kept: number, lasting: boolean): number {
    if (bytes >= LARGE_BLOCK_BYTES) {
      this.heap.shrink(address, bytes, kept);
      return Math.max(kept, LARGE_BLOCK_BYTES);
    }
    if (!lasting) return bytes;
    this.lasting.trim(address, alignTo16(bytes), alignTo16(kept));
    return kept;
  }

  /** This thread's work area, of at least `bytes`. Its contents last until the next call. */
  work(bytes: number): number {
    return this.workArea.take(bytes);
  }
}
