import { recipeOf } from "@multifront/core/plugin";
import { outOfCore } from "@multifront/ooc";
import { storageSuite } from "@multifront/testkit";
import { describe, expect, test } from "vitest";
import { blockOf, checkBlock, sweep, writeBlocks } from "../../../test-support/blocks.js";
import { checksum } from "../src/checksum.js";

const coded = (code) => expect.objectContaining({ name: "MultifrontError", code });
const small = outOfCore({ bufferBytes: 2 ** 18 });

describe.each([
  ["the smallest buffers", small],
  ["the default buffers", outOfCore()],
])("with %s", (_, storage) => {
  for (const { name, run } of storageSuite(storage)) test(name, run);
});

test("states its buffers, and has a recipe that rebuilds it", () => {
  expect(outOfCore()).toMatchObject({ name: "disk", bufferBytes: 2 ** 24 });
  expect(outOfCore({ bufferBytes: 1e12 }).bufferBytes).toBe(2 ** 28);
  const storage = outOfCore({ directory: ".", bufferBytes: 3e6 });
  expect(storage.inCore).toBeFalsy();
  expect(recipeOf(storage)).toEqual({ name: "disk", options: { directory: process.cwd(), bufferBytes: 2 ** 21 } });
});

test.each([
  [null],
  ["/tmp"],
  [{ dir: "." }],
  [{ directory: "" }],
  [{ directory: 1 }],
  [{ bufferBytes: 1000 }],
  [{ bufferBytes: "1M" }],
])("refuses the options %j", (options) => expect(() => outOfCore(options)).toThrow(coded("INVALID_INPUT")));

test("holds blocks that end at, just before and just after the edges of pages and runs", () => {
  const store = small.open();
  const lengths = [4096, 8192, 256 * 4096].flatMap((edge) => [-17, -16, -9, -8, -7, 0].map((by) => edge + by));
  const blocks = lengths.flatMap((length) => [Buffer.alloc(length, `${length}`), Buffer.alloc(0)]);
  const tickets = blocks.map((block) => store.write(block));
  for (const [k, block] of blocks.entries()) {
    const into = Buffer.alloc(block.length);
    store.read(tickets[k], into);
    expect(into.equals(block)).toBe(true);
  }
  store.dispose();
});

test("holds a block with more pages than a ticket can count", () => {
  const store = small.open();
  const block = Buffer.alloc(4100 * 4096, "thirteen long");
  const into = Buffer.alloc(block.length);
  const ticket = store.write(block);
  store.announce(Float64Array.of(ticket));
  store.read(ticket, into);
  expect(into.equals(block)).toBe(true);
  store.dispose();
});

test("holds blocks at positions past 4 GiB", () => {
  const store = small.open();
  // The count of pages reserved so far.
  new Int32Array(store.share(0).header)[1] = 2 ** 24 - 3;
  const tickets = writeBlocks(store, 300);
  expect(tickets[0]).toBeGreaterThan(2 ** 44);
  sweep(store, tickets);
  store.dispose();
});

test("bad tickets and lengths are STORAGE and harm nothing, even announced for pages yet to be written", () => {
  const [store, twin] = [small.open(), small.open()];
  const future = writeBlocks(twin, 7);
  const ticket = store.write(blockOf(0));
  const later = future[6] + 2 ** 22;
  const bad = [ticket + 1, ticket + 4096, later, ticket + 0.5, -1, Number.NaN, 2 ** 53 - 1, String(ticket)];
  store.announce(Float64Array.from(bad));
  for (const each of bad) expect(() => store.read(each, new Uint8Array(0))).toThrow(coded("STORAGE"));
  expect(() => store.read(ticket, new Uint8Array(8))).toThrow(/has 0 bytes, but 8/);
  store.announce(Float64Array.of(later));
  for (let seed = 8; seed < 300; seed++) checkBlock(store, store.write(blockOf(seed)), seed);
  for (const each of [store, twin]) each.dispose();
});

test("a handle ends with clear, and a store with dispose", () => {
  const store = small.open();
  const attached = small.attach(store.share(0));
  const ticket = attached.write(blockOf(5));
  store.clear();
  expect(() => attached.write(blockOf(5))).toThrow(coded("STORAGE"));
  for (const access of [attached, store]) expect(() => checkBlock(access, ticket, 5)).toThrow(coded("STORAGE"));
  store.dispose();
  expect(() => store.write(blockOf(5))).toThrow(coded("STORAGE"));
  expect(() => small.attach({})).toThrow(coded("STORAGE"));
});

test("the checksum tells apart all damage of one or two bits in 64 bytes", () => {
  const words = new Int32Array(16);
  const sound = checksum(words, 0, 16);
  const flip = (bit) => {
    words[bit >> 5] ^= 1 << bit;
  };
  let missed = 0;
  for (let first = 0; first < 512; first++) {
    for (let second = first; second < 512; second++) {
      words.fill(0);
      for (const bit of new Set([first, second])) flip(bit);
      if (checksum(words, 0, 16) === sound) missed++;
    }
  }
  expect(missed).toBe(0);
});
