import { inCore } from "@multifront/storage-memory";
import { afterEach, expect, test, vi } from "vitest";

const coded = (code) => expect.objectContaining({ name: "MultifrontError", code });
const Bytes = Uint8Array;

afterEach(() => vi.unstubAllGlobals());

/** Records the length of every byte array made from now on, and refuses those above `most`. */
function watchAllocations(most = Number.POSITIVE_INFINITY) {
  const lengths = [];
  const construct = (_, [length]) => {
    if (length > most) throw new RangeError("Array buffer allocation failed");
    lengths.push(length);
    return new Bytes(length);
  };
  vi.stubGlobal("Uint8Array", new Proxy(Bytes, { construct }));
  return lengths;
}

test("is in core", () => {
  expect(inCore()).toMatchObject({ name: "memory", inCore: true });
});

test("starts with nothing and grows geometrically", () => {
  const lengths = watchAllocations();
  const store = inCore().open();
  expect(lengths).toEqual([]);
  store.write(new Bytes(100));
  expect(lengths[0]).toBeLessThanOrEqual(256);
  for (let k = 1; k < 10_000; k++) store.write(new Bytes(100));
  expect(lengths.length).toBeLessThan(16);
  expect(lengths.reduce((sum, length) => sum + length)).toBeLessThanOrEqual(2_000_000);
});

test("after clear, the same total needs no new memory however it is divided", () => {
  const store = inCore().open();
  for (let k = 0; k < 100; k++) store.write(new Bytes(1000));
  store.clear();
  const lengths = watchAllocations();
  const block = Bytes.from({ length: 100_000 }, (_, k) => k % 251);
  const into = new Bytes(block.length);
  store.read(store.write(block), into);
  expect(lengths).toEqual([]);
  expect(Buffer.compare(into, block)).toBe(0);
});

test("holds blocks past 4 GiB", () => {
  const store = inCore().open();
  // Claims a gigabyte but copies nothing, so that the test touches no memory.
  const hollow = { length: 2 ** 30, subarray: (from, to) => ({ length: Math.min(to, 2 ** 30) - from }) };
  const set = vi.spyOn(Object.getPrototypeOf(Bytes.prototype), "set").mockImplementation(() => {});
  for (let k = 0; k < 4; k++) store.write(hollow);
  set.mockRestore();
  const tickets = [store.write(Bytes.of(1, 2, 3)), store.write(Bytes.of(4, 5, 6))];
  const into = new Bytes(6);
  for (const [k, ticket] of tickets.entries()) store.read(ticket, into.subarray(3 * k, 3 * k + 3));
  expect([...into]).toEqual([1, 2, 3, 4, 5, 6]);
  store.dispose();
});

test("a failed allocation is OUT_OF_MEMORY, and loses nothing", () => {
  const store = inCore().open();
  const first = store.write(Bytes.of(1, 2));
  watchAllocations(1000);
  expect(() => store.write(new Bytes(5000))).toThrow(coded("OUT_OF_MEMORY"));
  const second = store.write(Bytes.of(3, 4));
  const into = new Bytes(4);
  store.read(first, into.subarray(0, 2));
  store.read(second, into.subarray(2));
  expect([...into]).toEqual([1, 2, 3, 4]);
});

test("a bad ticket or length, or a disposed store, is STORAGE", () => {
  const store = inCore().open();
  const stale = store.write(new Bytes(4));
  store.clear();
  const ticket = store.write(new Bytes(4));
  for (const bad of [stale, ticket + 1, ticket + 0.5, -1, Number.NaN, String(ticket)]) {
    expect(() => store.read(bad, new Bytes(4))).toThrow(coded("STORAGE"));
  }
  for (const length of [0, 3, 5]) expect(() => store.read(ticket, new Bytes(length))).toThrow(coded("STORAGE"));
  store.dispose();
  expect(() => store.read(ticket, new Bytes(4))).toThrow(coded("STORAGE"));
  expect(() => store.write(new Bytes(4))).toThrow(coded("STORAGE"));
});
