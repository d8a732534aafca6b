import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { infinityNorm } from "../../src/matrix/multiply.js";
import { cscOf, SparseMatrix } from "../../src/matrix/sparse-matrix.js";

const plain = (vector) => Array.from(vector, (value: number) => value + 0);
const rowsOf = (A) => A.toDense().map(plain);
const complexRowsOf = (A) =>
  A.toDense().map((row) => plain(row.re ?? row).map((re, j) => [re, (row.im?.[j] ?? 0) + 0]));
const square = (rows, cols, values, rest = {}) =>
  SparseMatrix.fromTriplets({ shape: [2, 2], rows, cols, values, ...rest });
const invalid = (message) =>
  expect.objectContaining({ code: "INVALID_INPUT", message: expect.stringMatching(message) });

describe("constructors", () => {
  it("agree on which index is the row", () => {
    const shape = [2, 2];
    const matrices = [
      square([0, 0, 1], [0, 1, 1], [1, 2, 1]),
      square([1, 1, 2], [1, 2, 2], [1, 2, 1], { indexBase: 1 }),
      SparseMatrix.fromCsc({ shape, indptr: [0, 1, 3], indices: [0, 1, 0], values: [1, 1, 2] }),
      SparseMatrix.fromCsc({ shape, indptr: [1, 2, 4], indices: [1, 1, 2], values: [1, 2, 1], indexBase: 1 }),
      SparseMatrix.fromCsr({ shape, indptr: [0, 2, 3], indices: [0, 1, 1], values: [1, 2, 1] }),
      SparseMatrix.fromDense([
        [1, 2],
        [0, 1],
      ]),
    ];
    for (const A of matrices) expect(plain(A.multiply([1, 1]))).toEqual([3, 1]);
  });

  it("copy their inputs, and give out copies", () => {
    const [rows, cols, values] = [Int32Array.of(0, 1), Int32Array.of(0, 1), Float64Array.of(5, 6)];
    const A = square(rows, cols, values);
    for (const array of [rows, cols, values, A.toCsc().values, A.toCsc().indices, A.toTriplets().rows]) array.fill(0);
    expect(rowsOf(A)).toEqual([
      [5, 0],
      [0, 6],
    ]);
  });

  it("keep explicit zeros, but not those of a dense table", () => {
    expect(square([0, 1, 1], [0, 0, 0], [0, 2, -2]).nonzeros).toBe(2);
    expect(
      SparseMatrix.fromDense([
        [0, 3],
        [0, 0],
      ]).nonzeros,
    ).toBe(1);
  });

  it("take empty and rectangular matrices, and complex rows", () => {
    expect(SparseMatrix.fromDense([]).shape).toEqual([0, 0]);
    expect(plain(square([], [], [], { shape: [3, 0] }).multiply([]))).toEqual([0, 0, 0]);
    const A = SparseMatrix.fromDense([[1, 0, 2], { re: [0, 0, 3], im: [4, 0, 0] }]);
    expect([A.shape, A.field, A.nonzeros]).toEqual([[2, 3], "complex", 4]);
    expect(A.multiply([1, 1, 1])).toEqual({ re: Float64Array.of(3, 3), im: Float64Array.of(0, 4) });
  });

  it.each([
    [() => square([0, 2], [0, 0], [1, 1]), /rows\[1\] is 2.*from 0 to 1.*indexBase: 1/],
    [() => square([0], Int32Array.of(-1), [1]), /cols\[0\] is -1/],
    [() => square([0], [1], [1], { indexBase: 1 }), /rows\[0\] is 0.*from 1 to 2/],
    [() => square([0.5], [0], [1]), /rows\[0\] is 0.5.*not an integer/],
    [() => square([2 ** 32], [0], [1]), /out of range/],
    [() => square(["0"], [0], [1]), /the string "0"/],
    [() => square([0, 1], [0, 1], [1, Number.NaN]), /values\[1\], at row 1, column 1, is NaN/],
    [() => square([0], [1], { re: [1], im: Float64Array.of(Infinity) }), /values.im\[0\], at row 0, column 1/],
    [() => square([0], [0], [null]), /values\[0\].* is null/],
    [() => square([1, 1], [0, 0], [1e308, 1e308]), /row 1, column 0 add up/],
    [() => square([0, 1], [0], [1, 1]), /rows has length 2 and cols 1/],
    [() => square([0], [0], [1, 1]), /length 2, but must have length 1/],
    [() => square([0], [0], [1], { symetry: "symmetric" }), /no option "symetry"/],
    [() => square([0], [0], [1], { symmetry: "spd" }), /symmetry must be one of/],
    [() => square([0], [0], [1], { stored: "lower" }), /needs a symmetry/],
    [() => square([0], [0], [1], { shape: [2, -1] }), /shape\[1\]/],
    [() => square([0], [0], [1], { shape: [2, 3], symmetry: "symmetric" }), /must be square/],
    [() => square([1], [1], { re: [1], im: [2] }, { symmetry: "hermitian" }), /real, but row 1, column 1 is 1\+2i/],
    [() => square([0], [0], [3], { symmetry: "skew-symmetric" }), /zero, but row 0, column 0 is 3/],
    [() => SparseMatrix.fromCsc({ shape: [2, 2], indptr: [0, 1], indices: [0], values: [1] }), /need length 3/],
    [() => SparseMatrix.fromCsr({ shape: [2, 2], indptr: [0, 2, 1], indices: [0], values: [1] }), /not decrease/],
    [() => SparseMatrix.fromCsr({ shape: [2, 2], indptr: [0, 1, 2], indices: [0], values: [1] }), /indptr\[2\] is 2/],
    [() => SparseMatrix.fromDense([[1, 2], [3]]), /rows\[1\] has length 1/],
    [() => SparseMatrix.fromDense([1, 2]), /rows\[0\] must be an array/],
    [() => square([0], [0], [1]).multiply([1]), /x has length 1/],
    [() => square([1, 0], [0, 1], [1, 1]).withValues([1, Infinity]), /at row 0, column 1, is Infinity/],
    [() => cscOf([[1]]), /Expected a SparseMatrix/],
    [() => new SparseMatrix({}), /not with new/],
  ])("refuse bad input %#, saying where", (make, message) => {
    expect(make).toThrow(invalid(message));
  });
});

describe("symmetry", () => {
  const symmetric = (rows, cols, values, stored?) => square(rows, cols, values, { symmetry: "symmetric", stored });

  it("takes either triangle or both, never doubling", () => {
    for (const A of [
      symmetric([0, 1, 1], [0, 0, 1], [4, 1, 3]),
      symmetric([0, 0, 1], [0, 1, 1], [4, 1, 3], "upper"),
      symmetric([0, 0, 1, 1], [0, 1, 0, 1], [4, 1, 1, 3]),
      symmetric([0, 0, 1, 1, 0], [0, 1, 0, 1, 1], [4, 0.25, 1, 3, 0.75]),
      symmetric([0, 0, 1, 1], [0, 1, 0, 1], [4, 0.25, 0.75, 3], "sum"),
    ]) {
      expect([rowsOf(A), A.nonzeros]).toEqual([
        [
          [4, 1],
          [1, 3],
        ],
        4,
      ]);
    }
  });

  it("never ignores half of what is given", () => {
    expect(() => symmetric([0, 1], [1, 0], [1, 2])).toThrow(invalid(/row 1, column 0 is 2 while row 0, column 1 is 1/));
    expect(() => symmetric([1], [0], [2], "full")).toThrow(invalid(/row 0, column 1 is 0/));
    expect(() => symmetric([0], [1], [2], "lower")).toThrow(invalid(/row 0, column 1 lies above/));
    expect(() => symmetric([1], [0], [2], "upper")).toThrow(invalid(/row 1, column 0 lies below/));
    expect(() => symmetric([0, 1], [1, 0], [1, 1]).withValues([1, 2])).toThrow(invalid(/both triangles/));
    const oneSided = [
      [1, 2, 0],
      [2, 1, 0],
      [5, 0, 1],
    ];
    expect(() => SparseMatrix.fromDense(oneSided, { symmetry: "symmetric" })).toThrow(invalid(/row 2, column 0 is 5/));
  });

  it("allows for rounding, but lets no huge diagonal entry hide a real difference", () => {
    const full = (values) => symmetric([0, 0, 1, 1], [0, 1, 0, 1], values);
    expect(rowsOf(full([1, 0.1 + 0.2, 0.3, 1]))[0][1]).toBeCloseTo(0.3, 15);
    expect(rowsOf(full([1, 1e-17, -1e-17, 1]))[0][1]).toBe(0);
    expect(() => full([1e30, 1, 1.001, 1])).toThrow(invalid(/both triangles/));
  });

  it("gives the solver a real Hermitian matrix as symmetric, until its values turn complex", () => {
    const A = square([0], [1], [2], { symmetry: "hermitian" });
    expect(cscOf(A).symmetry).toBe("symmetric");
    expect(complexRowsOf(A.withValues({ re: [2], im: [3] }))).toEqual([
      [
        [0, 0],
        [2, 3],
      ],
      [
        [2, -3],
        [0, 0],
      ],
    ]);
  });
});

const MIRRORS = { general: null, symmetric: [1, 1], hermitian: [1, -1], "skew-symmetric": [-1, -1] };
const small = fc.integer({ min: -9, max: 9 });
const cases = fc.record({
  symmetry: fc.constantFrom(...Object.keys(MIRRORS)),
  size: fc.tuple(fc.integer({ min: 1, max: 6 }), fc.integer({ min: 1, max: 6 })),
  entries: fc.array(fc.tuple(fc.nat(59), fc.nat(59), small, small), { maxLength: 25 }),
  order: fc.constantFrom("any", "by row", "by column"),
  complex: fc.boolean(),
  indexBase: fc.constantFrom(0, 1),
  x: fc.array(fc.tuple(small, small), { minLength: 6, maxLength: 6 }),
  complexX: fc.boolean(),
});

/** A matrix, and the same as a dense table of [re, im] summed entry by entry. All arithmetic on it is exact. */
function build({ symmetry, size, entries, order, complex, indexBase }) {
  const mirror = MIRRORS[symmetry];
  const shape = mirror ? [size[0], size[0]] : size;
  let list = entries.map(([i, j, re, im]) => [i % shape[0], j % shape[1], re, complex ? im : 0]);
  if (order !== "any") {
    const key = ([i, j]) => (order === "by row" ? 10 * i + j : 10 * j + i);
    const distinct = new Map(list.filter(([i, j]) => !mirror || i >= j).map((entry) => [key(entry), entry]));
    list = [...distinct.values()].sort((a, b) => key(a) - key(b));
  }
  const dense = Array.from({ length: shape[0] }, () => Array.from({ length: shape[1] }, () => [0, 0]));
  for (const entry of list) {
    const [i, j] = entry;
    for (const part of [0, 1]) {
      if (i === j && mirror?.[part] < 0) entry[2 + part] = 0;
      dense[i][j][part] += entry[2 + part];
      if (mirror && i !== j) dense[j][i][part] += mirror[part] * entry[2 + part];
    }
  }
  const field = (k, offset = 0) => list.map((entry) => entry[k] + offset);
  const values = complex ? { re: field(2), im: field(3) } : field(2);
  const pattern = { shape, rows: field(0, indexBase), cols: field(1, indexBase), symmetry, indexBase };
  const make = (given) => SparseMatrix.fromTriplets({ ...pattern, values: given, stored: mirror ? "sum" : undefined });
  return { A: make(values), zero: make(list.map(() => 0)), values, dense };
}

describe("against a dense reference", () => {
  const holds = (check) => fc.assert(fc.property(cases, check), { seed: 1, numRuns: 250 });

  it("holds the same entries through every export and through withValues", () => {
    holds((input) => {
      const { A, zero, values, dense } = build(input);
      const refilled = zero.withValues(values);
      const copies = ["full", "lower"].flatMap((stored) => [
        SparseMatrix.fromCsc(A.toCsc({ stored })),
        SparseMatrix.fromTriplets(A.toTriplets({ stored })),
      ]);
      for (const B of [A, refilled, ...copies]) expect(complexRowsOf(B)).toEqual(dense);
      expect(cscOf(refilled).rows).toBe(cscOf(zero).rows);
      expect(cscOf(refilled).start).toBe(cscOf(zero).start);
      const { rows, cols } = A.toTriplets();
      expect(rows.length).toBe(A.nonzeros);
      expect(rows.every((row, k) => k === 0 || 10 * cols[k] + row > 10 * cols[k - 1] + rows[k - 1])).toBe(true);
    });
  });

  it("multiplies by A, its transpose and its conjugate transpose, and finds their norms", () => {
    holds((input) => {
      const { A, dense } = build(input);
      for (const transpose of [false, true, "conjugate"]) {
        const sign = transpose === "conjugate" ? -1 : 1;
        const table = transpose ? dense[0].map((_, j) => dense.map((row) => [row[j][0], sign * row[j][1]])) : dense;
        const re = table[0].map((_, j) => input.x[j][0]);
        const im = table[0].map((_, j) => (input.complexX ? input.x[j][1] : 0));
        const rowSums = (term) => table.map((row) => row.reduce((sum, entry, j) => sum + term(entry, j), 0));
        const y = A.multiply(input.complexX ? { re, im } : re, { transpose });
        expect(y instanceof Float64Array).toBe(!input.complex && !input.complexX);
        expect(plain(y.re ?? y)).toEqual(rowSums(([a, b], j) => a * re[j] - b * im[j]));
        if (y.im) expect(plain(y.im)).toEqual(rowSums(([a, b], j) => a * im[j] + b * re[j]));
        const norm = Math.max(...rowSums(([a, b]) => Math.hypot(a, b)));
        expect(infinityNorm(cscOf(A), transpose !== false)).toBeCloseTo(norm, 11);
      }
    });
  });
});
