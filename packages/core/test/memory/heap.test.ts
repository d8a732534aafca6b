import fc from "fast-check";
import { expect, test } from "vitest";
import { Allocator } from "../../src/memory/allocator.js";
import { LARGE_BLOCK_BYTES } from "../../src/memory/extents.js";
import { HEAP_STATE_BYTES, Heap } from "../../src/memory/heap.js";
import { PAGE_BYTES } from "../../src/plugins/kernel.js";

const FLOOR = HEAP_STATE_BYTES;
const LEAST = LARGE_BLOCK_BYTES;

function newHeap(mostBytes = 2 ** 32, shared = false): Heap {
  const heap = new Heap(
    new WebAssembly.Memory({ initial: FLOOR / PAGE_BYTES, maximum: mostBytes / PAGE_BYTES, shared }),
  );
  heap.reset(FLOOR);
  return heap;
}

interface Piece {
  address: number;
  /** What the allocation counts as, and how much of it is in use. */
  bytes: number;
  used: number;
  lasting: boolean;
}

function expectApart(pieces: Piece[], heap: Heap): void {
  let end = FLOOR;
  for (const { address, used } of pieces.toSorted((a, b) => a.address - b.address)) {
    if (address < end || address % 16 !== 0)
      expect.fail(`The piece at ${address} is unaligned, or begins before ${end}.`);
    end = address + used;
  }
  if (end > heap.highestByte || end > heap.bytes.length) expect.fail(`The pieces end at ${end}, outside the heap.`);
}

const steps = fc.array(
  fc.record({
    action: fc.constantFrom("allocate", "allocate", "release", "shrink"),
    bytes: fc.oneof(
      fc.integer({ min: 1, max: 300 }),
      fc.integer({ min: LEAST - 70, max: LEAST + 70 }),
      fc.integer({ min: 1, max: 4 * LEAST }),
    ),
    which: fc.nat(),
    lasting: fc.boolean(),
  }),
  { minLength: 60, maxLength: 120 },
);

test("a heap's allocations never overlap, and freeing them all leaves no hole", () => {
  const heap = newHeap();
  const property = fc.property(steps, (script) => {
    const live: Piece[] = [];
    for (const { action, bytes, which } of script) {
      const piece = live[which % live.length];
      if (action === "allocate" || !piece) {
        live.push({ address: heap.allocate(bytes), bytes, used: bytes, lasting: false });
      } else if (action === "release") {
        heap.release(piece.address, piece.bytes);
        live.splice(live.indexOf(piece), 1);
      } else if (bytes < piece.bytes) {
        heap.shrink(piece.address, piece.bytes, bytes);
        piece.bytes = piece.used = bytes;
      }
      expectApart(live, heap);
    }
    for (const { address, bytes } of live) heap.release(address, bytes);
    expect(heap.allocate(1000 * LEAST)).toBe(FLOOR);
    heap.reset(FLOOR);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test("the smallest hole that fits is taken", () => {
  const heap = newHeap();
  const [large, , small] = [4, 1, 2, 1].map((count) => heap.allocate(count * LEAST));
  heap.release(large, 4 * LEAST);
  heap.release(small, 2 * LEAST);
  expect([2, 3, 1].map((count) => heap.allocate(count * LEAST))).toEqual([small, large, large + 3 * LEAST]);
  expect(heap.highestByte).toBe(FLOOR + 8 * LEAST);
});

test("a full arena gives OUT_OF_MEMORY, and can still be filled to its last byte", () => {
  const heap = newHeap(FLOOR + 4 * PAGE_BYTES);
  const outOfMemory = expect.objectContaining({ code: "OUT_OF_MEMORY" });
  for (const bytes of [5 * PAGE_BYTES, 2 ** 32, 2 ** 40]) expect(() => heap.allocate(bytes)).toThrow(outOfMemory);
  expect(heap.allocate(4 * PAGE_BYTES)).toBe(FLOOR);
  expect(() => heap.allocate(1)).toThrow(outOfMemory);
});

test.each([false, true])("a second view catches up with growth (shared: %s)", (shared) => {
  const first = newHeap(2 ** 26, shared);
  const second = new Heap(first.arena);
  const address = first.allocate(2 ** 22) + 2 ** 22 - 1;
  first.bytes[address] = 7;
  second.catchUp();
  expect(second.bytes[address]).toBe(7);
  expect(second.allocate(1)).toBe(address + 1);
});

test("addresses beyond 2³¹ stay positive, also on a free list", () => {
  const heap = newHeap();
  heap.allocate(2 ** 31);
  const allocator = new Allocator(heap);
  for (const bytes of [100, 2 * LEAST]) {
    const addresses = [allocator.allocate(bytes, false), allocator.allocate(bytes, false)];
    expect(Math.min(...addresses)).toBeGreaterThan(2 ** 31);
    for (const address of addresses) allocator.release(address, bytes, false);
    expect([allocator.allocate(bytes, false), allocator.allocate(bytes, false)].sort()).toEqual(addresses);
  }
});

test("two allocators that free each other's blocks never hand out overlapping ones", () => {
  const heap = newHeap();
  const property = fc.property(steps, (script) => {
    heap.reset(FLOOR);
    const allocators = [new Allocator(heap), new Allocator(heap)];
    const live: Piece[] = [];
    for (const [step, { action, bytes, which, lasting }] of script.entries()) {
      const allocator = allocators[step % 3 === 0 ? 1 : 0];
      const piece = live[which % 2 ? live.length - 1 : which % live.length];
      if (action === "allocate" || !piece) {
        live.push({ address: allocator.allocate(bytes, lasting), bytes, used: bytes, lasting });
      } else if (action === "release") {
        allocator.release(piece.address, piece.bytes, piece.lasting);
        live.splice(live.indexOf(piece), 1);
      } else if (bytes < piece.used) {
        piece.bytes = allocator.shrink(piece.address, piece.bytes, bytes, piece.lasting);
        piece.used = bytes;
      }
      expectApart([...live, { address: allocator.work(bytes), bytes, used: bytes, lasting }], heap);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 60 });
});

test("every small size gets a class that holds it, with at most a quarter to spare", () => {
  const heap = newHeap();
  for (let bytes = 1; bytes < LEAST; bytes += bytes < 600 ? 1 : 15) {
    heap.reset(FLOOR);
    const allocator = new Allocator(heap);
    const stride = -allocator.allocate(bytes, false) + allocator.allocate(bytes, false);
    if (stride < bytes || stride > Math.max(64, 1.25 * bytes)) expect.fail(`${bytes} bytes took ${stride}.`);
  }
});

test("small lasting blocks lie end to end, across chunks and after a shrink", () => {
  const allocator = new Allocator(newHeap());
  for (let k = 0; k < 100; k++) {
    const address = allocator.allocate(20_000, true);
    expect(address).toBe(FLOOR + 10_000 * k);
    allocator.shrink(address, 20_000, 10_000, true);
  }
});
