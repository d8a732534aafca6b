import type { BlockLayout } from "../memory/block-layout.js";
import type { Heap } from "../memory/heap.js";
import { uninterrupted } from "../plugins/interlock.js";

// The 32-bit fields that begin a block.
const CAPACITY = 0;
const SIZE = 1;
const USERS = 2;
const OWNER = 3;
const HEADER_BYTES = 16;

function listBytes(capacity: number): number {
  return (8 * capacity + 15) & ~15;
}

/**
 * Square blocks of the transposed inverse, each on the variables of one record: a row for each equation and a column
 * for each unknown. After the header come the two lists of variables, then the numbers. All three fill from the end,
 * so that the pivots of an earlier record can be put in front.
 */
export class InverseBlocks {
  constructor(
    private readonly layout: BlockLayout,
    private readonly heap: Heap,
    /**
     * A table of the live block that each record has made, by which a job that failed is cleaned up. It changes
     * together with the heap, so that it is right wherever a thread is ended.
     */
    private readonly owned: number,
  ) {}

  /** An empty block with one user. */
  create(owner: number, capacity: number): number {
    return uninterrupted(() => {
      const block = this.heap.allocate(this.bytes(capacity));
      const { int32 } = this.heap;
      const at = block >>> 2;
      int32[at + CAPACITY] = capacity;
      int32[at + SIZE] = 0;
      int32[at + USERS] = 1;
      int32[at + OWNER] = owner;
      int32[(this.owned >>> 2) + owner] = block;
      return block;
    });
  }

  /** Adds users or takes them away. The last to go frees the block. Block 0 is the empty one above the roots. */
  share(block: number, users: number): void {
    if (block !== 0 && users !== 0 && Atomics.add(this.heap.int32, (block >>> 2) + USERS, users) + users === 0) {
      this.free(this.heap.int32[(block >>> 2) + OWNER]);
    }
  }

  /** Frees the block of `owner`, if it has one. */
  free(owner: number): void {
    const { int32 } = this.heap;
    const block = int32[(this.owned >>> 2) + owner] >>> 0;
    if (block === 0) return;
    uninterrupted(() => {
      int32[(this.owned >>> 2) + owner] = 0;
      this.heap.release(block, this.bytes(this.capacity(block)));
    });
  }

  /** The stride of the numbers. */
  capacity(block: number): number {
    return this.heap.int32[(block >>> 2) + CAPACITY];
  }

  size(block: number): number {
    return this.heap.int32[(block >>> 2) + SIZE];
  }

  resize(block: number, size: number): void {
    this.heap.int32[(block >>> 2) + SIZE] = size;
  }

  /** The index among the 32-bit integers of the last `count` equations, for `part` 0, or unknowns. */
  variables(block: number, part: number, count: number): number {
    return ((block + HEADER_BYTES) >>> 2) + (part + 1) * this.capacity(block) - count;
  }

  /** The address of the last `count` rows of the last `count` columns. */
  corner(block: number, count: number): number {
    const capacity = this.capacity(block);
    return block + HEADER_BYTES + listBytes(capacity) + (capacity - count) * (capacity + 1) * this.layout.scalarBytes;
  }

  private bytes(capacity: number): number {
    return HEADER_BYTES + listBytes(capacity) + capacity * capacity * this.layout.scalarBytes;
  }
}
