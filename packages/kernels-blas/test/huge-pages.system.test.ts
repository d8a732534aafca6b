import { existsSync, readFileSync } from "node:fs";
import { blasKernels } from "@multifront/kernels-blas";
import { describe, expect, it } from "vitest";
import { openLibrary } from "../src/library.js";

const MIB = 2 ** 20;
const PAGES_A_MIB = 16;
const library = process.env.BLAS_LIBRARY;

/** The parts of an arena's 4 GiB of addresses that Linux has marked for huge pages, in MiB. */
function advised(arena) {
  const base = openLibrary(library).addressOf(arena.buffer);
  const mappings = readFileSync("/proc/self/smaps", "utf8").matchAll(/^(\w+)-(\w+) .*?^VmFlags:([^\n]*)/gms);
  return [...mappings]
    .filter(([, , , flags]) => flags.includes(" hg"))
    .map(([, ...ends]) => ends.slice(0, 2).map((end) => (Number.parseInt(end, 16) - base) / MIB))
    .filter(([start]) => start >= 0 && start < 4096);
}

function open(mebibytes, shared, options = {}) {
  const kernel = blasKernels({ library, ...options });
  const arena = kernel.createArena(mebibytes * PAGES_A_MIB, shared);
  return { arena, dense: kernel.bind(arena, "f64", 0) };
}

describe.runIf(existsSync("/sys/kernel/mm/transparent_hugepage")).each([false, true])("shared: %s", (shared) => {
  it("advises a large arena up to its end, also after it has grown", () => {
    const { arena, dense } = open(16, shared);
    expect(advised(arena)).toEqual([[4, 16]]);
    arena.grow(8 * PAGES_A_MIB);
    dense.product(0, 32, 32, 32, 5 * MIB, 32, 6 * MIB, 32, 7 * MIB, 32);
    expect(advised(arena)).toEqual([[4, 24]]);
  });

  it("leaves a small arena alone, and any under hugePages: false", () => {
    expect(advised(open(4, shared).arena)).toEqual([]);
    expect(advised(open(16, shared, { hugePages: false }).arena)).toEqual([]);
  });
});
