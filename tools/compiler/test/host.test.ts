import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, expect, test, vi } from "vitest";
import { compileFolder } from "../src/index.js";
import { MARKER } from "../src/module.js";
import * as originals from "./sample/to-compile.js";

const sample = join(import.meta.dirname, "sample");
let compiled: typeof originals;
let fallbacks: { count: number };

beforeAll(async () => {
  compileFolder(sample);
  compiled = await import(join(sample, "generated/compiled.ts"));
  ({ fallbacks } = await import(join(sample, "generated/host.ts")));
}, 120_000);

function agree(original: (...values: never[]) => unknown, ...arbitraries: fc.Arbitrary<unknown>[]) {
  const before = fallbacks.count;
  const twin: typeof original = Reflect.get(compiled, original.name);
  const same = (values: unknown[]) =>
    void expect(twin(...(values as never[]))).toStrictEqual(original(...(values as never[])));
  fc.assert(fc.property(fc.tuple(...arbitraries), same), { seed: 1, numRuns: 300 });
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

test("what an integer or a list cannot hold is left to the original", () => {
  for (const turns of [3, 12, 30]) expect(compiled.hash(turns)).toBe(originals.hash(turns));
  expect(compiled.appendByIndex(9)).toEqual(originals.appendByIndex(9));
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
  vi.stubGlobal(Symbol.for("multifront.scratch.2"), undefined);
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
    constructor(limits: WebAssembly.MemoryDescriptor) {
      clock += 50;
      if (++asked > 1) throw new RangeError("could not allocate memory");
      super(limits);
    }
  }
  const before = fallbacks.count;
  vi.stubGlobal("WebAssembly", Object.create(WebAssembly, { Memory: { value: Scarce } }));
  vi.stubGlobal("performance", { now: () => clock });
  for (const key of ["2", "next-attempt"]) vi.stubGlobal(Symbol.for(`multifront.scratch.${key}`), undefined);
  try {
    expect([1, 2, 3].map((value) => compiled.refuseNegative(value))).toEqual([2, 3, 4]);
    expect([asked, fallbacks.count]).toEqual([2, before + 3]);
    [asked, clock] = [-1, 1e6];
    expect([compiled.refuseNegative(1), fallbacks.count]).toEqual([2, before + 3]);
  } finally {
    vi.unstubAllGlobals();
  }
});

test("the build lists every file that code is compiled from and that lacks the marker", () => {
  const folder = mkdtempSync(join(tmpdir(), "multifront-compiler-"));
  try {
    const names = ["a", "b", "c"];
    writeFileSync(
      join(folder, "to-compile.ts"),
      [MARKER, ...names.map((name) => `export * from "./${name}.js";`)].join("\n"),
    );
    for (const name of names)
      writeFileSync(join(folder, `${name}.ts`), `${name === "b" ? MARKER : ""}\nexport function ${name}() {}`);
    expect(() => compileFolder(folder)).toThrow(/README\.md\.\n.*a\.ts:1\n.*c\.ts:1$/);
  } finally {
    rmSync(folder, { recursive: true });
  }
});
