// Each way in which a simple compiler would differ from JavaScript, on the smallest program that shows it.
import { describe, expect, test, vi } from "vitest";
import { Programs } from "./harness.js";

type Case = [behaviour: string, source: string, ...values: unknown[]];

const CLASSES = "class A { v() { return 1; } } class B { v() { return 2; } } interface V { v(): number }";
const ints = Int32Array.of(1, 2, 3);

const RUN: Case[] = [
  [
    "an interface that no class declares",
    `(n: number) { const o: V = n ? new A() : new B(); return o.v(); } ${CLASSES}`,
    0,
  ],
  ["an absent number against 0", "(o: { a?: number }) { return { zero: o.a === 0, or: o.a ?? 7 }; }", {}],
  ["an absent boolean against false", "(a?: boolean) { return a === false; }", undefined],
  ["null against undefined", "(a?: Int32Array | null) { return { a, isNull: a === null }; }", undefined],
  ["a default, which null does not take", "({ a = 5 }: { a?: number | null }) { return a; }", { a: null }],
  ["an optional 0 in a result", "(n: number): { a?: number; b?: number } { return { a: n }; }", 0],
  ["an optional fraction", "(n: number) { const x = n > 0 ? n / 2 : n < 0 ? n : null; return x ?? 0.25; }", 0],
  ["popping an empty list", "() { const a: number[] = []; return a.pop(); }"],
  ["−0 from a negation or a product", "(n: number) { return { a: -n, b: n * -3, c: 0 * (n - 1), d: -n - n }; }", 0],
  ["the empty string", "(s: string) { return !s; }", ""],
  [
    "a spread of what the type hides",
    "() { const all = { a: 1, b: 2 }; const o: { a: number } = all; return { b: 0, ...o }; }",
  ],
  ["the rest of an object", "() { const { a, ...rest } = { a: 1, b: 2 }; return rest; }"],
  ["the arguments of push, which come first", "() { const a = [1]; a.push(5, a.length); return a[2]; }"],
  [
    "one object passed twice",
    "(o: { a: { n: number }; b: { n: number } }) { return o.a === o.b; }",
    ((a) => ({ a, b: a }))({ n: 1 }),
  ],
  ["an array and its copy", "(a: Int32Array) { const b = a; return a === b && a !== a.slice(); }", ints],
  ["a name that hides a global", "(Infinity: number) { return Infinity; }", 3],
];

const FALL_BACK: Case[] = [
  ["an object typed as another class", `() { const a: A = new B(); return a.v(); } ${CLASSES}`],
  ["a literal typed as a class", `() { const a: A = { v: () => 3 }; return a.v(); } ${CLASSES}`],
  [
    "a literal beside a class",
    `(n: number) { const o: V = n ? new A() : { v: () => 3 }; return o.v(); } ${CLASSES}`,
    0,
  ],
  [
    "a getter read through an interface",
    "() { return g(new C()); } function g(a: { b: number }) { return a.b; } class C { get b() { return 1; } }",
  ],
  [
    "a field read before it is set",
    "() { return new C().a; } class C { a = this.g(); b = 1; g() { return this.b + 1; } }",
  ],
  [
    "a hidden property of another sort",
    "() { const all = { a: 1, b: true }; const o: { a: number } = all; const p: { a: number; b?: number } = o; return p.b; }",
  ],
  [
    "a closure of another type",
    "() { const g: () => { length: number } = () => new Int32Array(3); return g().length; }",
  ],
  ["a cast that hides an absence", "(a?: number) { return (a as number) + 1; }", undefined],
  ["repeated doubling", "(x: number) { for (let k = 0; k < 70; k++) x += x; return x; }", 3],
  ["a sum that rounds", "(x: number) { return x * 1048576 + 1 - x * 1048576; }", 2 ** 40],
  ["an integer argument past 2⁵³", "(x: number) { return x + 1; }", 2 ** 53],
  ["−0 as an argument", "(x: number) { return 1 / x; }", -0],
  ["−0 from a remainder", "(x: number) { return x % 2; }", -4],
  ["a fractional index", "(a: Int32Array, k: number) { return a[k / 2]; }", ints, 1],
  ["an index that wraps in 32 bits", "(a: Int32Array, k: number) { return a[k * k]; }", ints, 2 ** 32],
  ["a read past the end", "(a: Int32Array) { return a[a.length]; }", ints],
  ["a read before a view", "(a: Int32Array) { return a.subarray(1)[-1]; }", ints],
  ["a write past the end", "() { const a = new Int32Array(1); const b = new Int32Array(9); a[4] = 7; return b; }"],
  [
    "a counter that the loop moves",
    "(a: Int32Array) { let s = 0; for (let k = 0; k < a.length; k++) { k++; s += a[k]; } return s; }",
    ints,
  ],
  [
    "an array that the loop replaces",
    "(a: Int32Array) { let s = 0; for (let k = 0; k < a.length; k++) { a = a.subarray(1); s += a[k]; } return s; }",
    ints,
  ],
  ["a changed array argument", "(a: Uint8Array) { a[40002] = 1; }", new Uint8Array(40003)],
  ["a changed object argument", "(o: { a: number }) { o.a = 0; }", { a: 1 }],
  [
    "arguments that overlap",
    "(a: Int32Array, b: Int32Array) { a[1]++; const seen = b[0]; a[1]--; return seen; }",
    ints,
    ints.subarray(1),
  ],
  ["results that overlap", "() { const a = new Int32Array(4); return { a, b: a.subarray(1) }; }"],
  ["a view of a whole array", "(a: Int32Array) { return a === a.subarray(0); }", ints],
  ["an argument's properties that its type hides", "(o: { a: number }) { return { ...o }; }", { a: 1, extra: 2 }],
  ["an array of another type than declared", "(a: Int32Array) { return a[0]; }", Float64Array.of(0.5)],
  ["a constant's identity", "() { const a = K; return a === K; } const K = { n: 1 } as const;"],
];

const REFUSED: [reason: string, source: string][] = [
  ["must therefore be constant", "(a: number) { const g = () => a; a++; return g(); }"],
  ["declared before it", "() { const g = () => b; const b = 1; return g(); }"],
  ["no defaults", "() { const g = (b = 1) => b; return g(); }"],
  ["only our own classes", "(a: number) { return new Set([a]).size; }"],
  ["of one sort", '(a: number) { const b = a > 0 ? a : "auto"; return b === "auto"; }'],
  ["is used as one of", "(a: Int32Array) { const o: { length: number } = a; return o.length; }"],
  ["does not tell how", "(a: number) { return (a as unknown as Int32Array)[0]; }"],
  ["does not tell how", "() { return g(1); } function g<T>(a: T) { return a; }"],
  ["built-in functions", "(a: number) { return Math.hypot(a, a, a); }"],
  ["needs 2 arguments", "(a: Int32Array) { return a.reduce((b, c) => b * c); }"],
  ["only numbers", "(a: Int32Array) { return a.map((_, k, all) => all[k]); }"],
  ["changes nothing", "(a: Int32Array) { const n = [0]; return a.slice().sort((p, q) => p - q + n[0]++); }"],
  ["plain names", "(a: Int32Array) { const [b = 1] = a; return b; }"],
  ["no state", "() { return seen.push(1); } const seen: number[] = [];"],
  ["no state", "() { return K.n; } const K = { n: 1 };"],
  ["let or const", "() { var a = 1; return a; }"],
  ["run to its end", "() { g(); } async function g() {}"],
  ["a subclass", `() { return new C().v(); } ${CLASSES} class C extends A {}`],
  ["cannot be copied", "() { return [1]; }"],
  ["@workspace", "() {} export class C { v() { return 1; } }"],
];

const WRITER = "(a: Uint8Array, k: number) { if (k >= 0) a[k]++; }";
const sources = [WRITER, ...[...RUN, ...FALL_BACK, ...REFUSED].map(([, source]) => source)];
const programs = new Programs(sources.map((source) => `export function f${source}`));

function compile(source: string) {
  expect(programs.typeErrors(sources.indexOf(source))).toEqual([]);
  return programs.compile(sources.indexOf(source));
}

describe.each([
  ["runs as JavaScript does", RUN, false],
  ["falls back on JavaScript", FALL_BACK, true],
])("compiled code %s", (_, cases, fallsBack) => {
  test.each(cases)("for %s", (_, source, ...values) => {
    const { found, expected, fellBack } = compile(source)(...values);
    expect(found).toStrictEqual(expected);
    expect(fellBack).toBe(fallsBack);
  });
});

test("a changed argument is noticed without Node's Buffer too, at any byte", () => {
  const run = compile(WRITER);
  const bytes = Uint8Array.from({ length: 40003 }, (_, k) => k);
  vi.stubGlobal("Buffer", undefined);
  const noticed = [-1, 0, 32767, 32768, 39999, 40002].map((k) => run(bytes, k).fellBack);
  vi.unstubAllGlobals();
  expect(noticed).toEqual([false, true, true, true, true, true]);
});

test.each(REFUSED)('the compiler says "%s", with the line, of f%s', (reason, source) => {
  expect(() => compile(source)).toThrow(new RegExp(`program-\\d+\\.ts:2: .*${reason}`));
});
