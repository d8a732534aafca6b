import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, expect, test, vi } from "vitest";
import { compileOriginals } from "../scripts/compiler/compile.js";
import * as originals from "./compiler-sample/originals.js";

const sample = join(import.meta.dirname, "compiler-sample");
let compiled: typeof originals;
let fallbacks: { count: number };

beforeAll(async () => {
  compileOriginals(sample);
  compiled = await import(join(sample, "generated/compiled.ts"));
  ({ fallbacks } = await import(join(sample, "generated/host.ts")));
}, 120_000);

function agree(original, ...arbitraries) {
  const before = fallbacks.count;
  const same = (...values) => void expect(compiled[original.name](...values)).toStrictEqual(original(...values));
  fc.assert(fc.property(...arbitraries, same), { seed: 1, numRuns: 300 });
  expect(fallbacks.count).toBe(before);
}

test("operators on integers give what JavaScript gives", () => {
  const integer = fc.oneof(fc.integer(), fc.integer({ min: -40, max: 40 }), fc.integer({ min: 2 ** 31, max: 2 ** 34 }));
  agree(originals.integers, integer, integer);
});

test("so do those on fractions, infinities and NaN", () => {
  const special = fc.constantFrom(0, -0, 0.5, -0.5, 2.5, 0.49999999999999994, 2 ** 52 + 1, Infinity, Number.NaN);
  const number = fc.oneof(fc.double(), special);
  agree(originals.fractions, fc.record({ x: number, y: number }));
});

test("so do the methods of arrays, closures and loops", () => {
  agree(originals.arrays, fc.int32Array({ maxLength: 40, min: -50, max: 50, size: "max" }), fc.nat(45));
});

test("what goes in and comes out again keeps its identity, and absent values their kind", () => {
  const holder = { name: "other", values: Float64Array.of(1), next: null };
  const result = compiled.objects(holder);
  expect(result).toStrictEqual(originals.objects(holder));
  expect(result.same).toBe(holder);
  expect(result.values).toBe(holder.values);
  expect(compiled.objects({ ...holder, name: "known", next: { size: 5 } })).toMatchObject({
    known: true,
    spare: new Float64Array(5),
  });
});

test("products round, lists grow and the rest of an object is a copy, as in JavaScript", () => {
  agree(originals.congruential, fc.nat());
  agree(originals.growth, fc.nat(20));
});

test("what an integer, a list or a string cannot hold is left to the original", () => {
  for (const turns of [3, 12, 30]) expect(compiled.hash(turns)).toBe(originals.hash(turns));
  expect(compiled.appendByIndex(9)).toEqual(originals.appendByIndex(9));
  expect(compiled.isNamed("")).toBe(false);
});

test("an error, or a fraction where an integer was expected, is left to the original", () => {
  const before = fallbacks.count;
  expect(compiled.refuseNegative(1)).toBe(2);
  expect(fallbacks.count).toBe(before);
  expect(() => compiled.refuseNegative(-1)).toThrow("-1 is negative");
  expect(compiled.refuseNegative(0.5)).toBe(1.5);
  expect(fallbacks.count).toBe(before + 2);
});

test("a workspace goes on as JavaScript once it meets what was not compiled", () => {
  const before = fallbacks.count;
  const summer = new compiled.Summer(4, 2);
  expect([...summer.sums(Float64Array.of(1, 2, 3))]).toEqual([2, 6, 12]);
  expect(fallbacks.count).toBe(before);
  expect([...summer.sums(Float64Array.of(1, -2))]).toEqual([2, 6]);
  expect([...summer.sums(Float64Array.of(4))]).toEqual([8]);
  expect(fallbacks.count).toBe(before + 1);
});

test("workspaces and functions may take turns", () => {
  const before = fallbacks.count;
  const summers = [2, 3].map((scale) => new compiled.Summer(2, scale));
  for (let turn = 0; turn < 6; turn++) {
    expect(summers.map((summer) => summer.sums(Float64Array.of(turn, 1))[1])).toEqual([2 * turn + 2, 3 * turn + 3]);
    expect(compiled.objects({ name: "any", values: new Float64Array(99).fill(7), next: null }).spare).toEqual(
      new Float64Array(2),
    );
  }
  expect(fallbacks.count).toBe(before);
});

test("without WebAssembly the original runs", () => {
  const before = fallbacks.count;
  vi.stubGlobal("WebAssembly", undefined);
  vi.stubGlobal(Symbol.for("multifront.scratch.1"), undefined);
  try {
    expect([...new compiled.Summer(1, 3).sums(Float64Array.of(2))]).toEqual([6]);
    expect(compiled.refuseNegative(1)).toBe(2);
    expect(fallbacks.count).toBe(before + 2);
  } finally {
    vi.unstubAllGlobals();
  }
});

test("the last memory that the system grants is left to the kernels, and a refusal is not soon asked for again", () => {
  let asked = 0;
  let clock = 0;
  class Scarce extends WebAssembly.Memory {
    constructor(limits) {
      clock += 50;
      if (++asked > 1) throw new RangeError("could not allocate memory");
      super(limits);
    }
  }
  const before = fallbacks.count;
  vi.stubGlobal("WebAssembly", Object.create(WebAssembly, { Memory: { value: Scarce } }));
  vi.stubGlobal("performance", { now: () => clock });
  for (const key of ["1", "next-attempt"]) vi.stubGlobal(Symbol.for(`multifront.scratch.${key}`), undefined);
  try {
    expect([1, 2, 3].map((value) => compiled.refuseNegative(value))).toEqual([2, 3, 4]);
    expect([asked, fallbacks.count]).toEqual([2, before + 3]);
    [asked, clock] = [-1, 1e6];
    expect([compiled.refuseNegative(1), fallbacks.count]).toEqual([2, before + 3]);
  } finally {
    vi.unstubAllGlobals();
  }
});

test.each([
  ["(a?: number): number { return a ?? 1; }", "an absent number or boolean cannot be told from zero"],
  ["(a: number): number { let b = a; const g = () => b; b++; return g(); }", "must therefore be constant"],
  ["(a: number): number { return new Set([a]).size; }", "only our own classes"],
  ["(a: Int32Array): number { return a[0] ?? 1; }", "cannot be told from zero"],
  ["(a?: number): boolean { return undefined === a; }", "cannot be told from zero"],
  ["(a: number): number | null { return a < 0 ? null : a; }", "cannot be told from zero"],
  ["(a?: Int32Array | null): boolean { return a === null; }", "null cannot be told from undefined"],
  ['(a: number): boolean { const b = a > 0 ? a : "auto"; return b === "auto"; }', "of one sort"],
  ["(a: number): number { const g = () => a; a++; return g(); }", "must therefore be constant"],
  ["(): number { const g = () => b; const b = 1; return g(); }", "declared before it"],
  ["(): number { const g = (b = 1) => b; return g(); }", "no defaults"],
  ["(a: number): number { return Math.hypot(a, a, a); }", "lacks it"],
  ["(a: Int32Array): number { return a.reduce((b, c) => b * c); }", "needs 2 arguments"],
  ["(a: Int32Array): Int32Array { return a.map((_, k, all) => all[k]); }", "only numbers"],
  ["(a: Int32Array): number { const [b = 1] = a; return b; }", "plain names"],
  ["(a: { b: number } | null): { b?: number } { return { ...a }; }", "always an object"],
  ["(): number { seen.push(1); return seen.length; } const seen: number[] = [];", "no state"],
  ["(): number { return g(1, (a) => a + 1); } function g<T>(a: T, h: (a: T) => T) { return h(a); }", "a constraint"],
  ["(): number { const a: { b: number } = new C(); return a.b; } class C { get b() { return 1; } }", "an interface"],
])("refuses to compile function f%s", (source, reason) => {
  const folder = mkdtempSync(join(tmpdir(), "multifront-compiler-"));
  try {
    writeFileSync(join(folder, "originals.ts"), `export function f${source}`);
    expect(() => compileOriginals(folder)).toThrow(new RegExp(`originals.ts:1: .*${reason}`));
  } finally {
    rmSync(folder, { recursive: true });
  }
});
