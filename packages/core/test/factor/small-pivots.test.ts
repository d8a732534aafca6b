import {
  analyzeSync,
  factorizeSync,
  floating3d,
  poisson2d,
  SparseMatrix,
  stokes3d,
  supernodalAnalyzer,
} from "multifront";
import { describe, expect, test } from "vitest";
import {
  backwardError,
  Dense,
  expectClose,
  expectCode,
  FAMILIES,
  Random,
  randomSystem,
  toSparse,
} from "../../../../test-support/index.js";
import { setups } from "../support/features.js";

const diagonal = (values: number[]) => {
  const rows = [...values.keys()];
  return SparseMatrix.fromTriplets({ shape: [rows.length, rows.length], rows, cols: rows, values });
};

describe("null pivots", () => {
  test.each(FAMILIES)("repeating rows and columns of a $name matrix adds no rank", (family) => {
    const random = new Random(FAMILIES.indexOf(family));
    const { matrix, dense } = randomSystem(random, family, 24);
    // Each new variable is a multiple of an old one; by 0, it is empty.
    const copies = [0.3, -1.7, 0, 0.9, 0].map((factor) => [random.integer(0, dense.n - 1), factor]);
    const lines = [...Array.from({ length: dense.n }, (_, k) => [k, 1]), ...copies];
    const label = random.permutation(lines.length);
    const larger = new Dense(lines.length);
    for (const [i, [row, a]] of lines.entries()) {
      for (const [j, [column, b]] of lines.entries()) {
        larger.set(label[i], label[j], a * b * dense.at(row, column).re, a * b * dense.at(row, column).im);
      }
    }
    const singular = toSparse(larger, family.field, family.symmetry);
    const b = larger.multiply(random.real(larger.n));
    for (const options of setups(1)) {
      expect(factorizeSync(matrix, { ...options, nullPivots: true }).info.nullPivots).toBe(0);
      const factors = factorizeSync(singular, { ...options, nullPivots: true });
      expect(factors.info.nullPivots).toBe(copies.length);
      expect(backwardError(larger, factors.solveSync(b), b)).toBeLessThan(1e-13);
    }
  });

  test.each([2, 5])("a floating cube of size %i has six rigid motions", (size) => {
    const matrix = floating3d(size);
    for (const options of [{}, { kind: "spd" }, { kind: "general", blockSize: 8 }, { precision: "single" }] as const) {
      expect(factorizeSync(matrix, { ...options, nullPivots: true }).info.nullPivots).toBe(6);
    }
    const mixed = factorizeSync(matrix, { precision: "mixed", nullPivots: true });
    expect(mixed.info).toMatchObject({ nullPivots: 6, precision: "double" });
    expect(mixed.inertia()).toEqual({ positive: mixed.info.n - 6, negative: 0, zero: 6 });
  });

  test("a tolerance decides what is zero", () => {
    const matrix = diagonal([100, 1e-2, -1e-6]);
    const count = (nullPivots) => factorizeSync(matrix, { nullPivots, scaling: "none" }).info.nullPivots;
    expect([true, 1e-6, 1e-3].map(count)).toEqual([0, 1, 2]);
    expectCode(() => factorizeSync(matrix, { nullPivots: true, kind: "spd" }), "NOT_POSITIVE_DEFINITE");
    expectCode(() => factorizeSync(diagonal([1, 0])), "SINGULAR", /nullPivots/);
  });

  test("many empty rows, or many leaves on one hub, make no large front", () => {
    const n = 3000;
    const rows = Array.from({ length: n }, (_, k) => k);
    const full = rows.filter((k) => k % 2 === 0).flatMap((k) => [k, k, k]);
    const cols = full.map((row, k) => (row + (k % 3)) % n);
    const gaps = SparseMatrix.fromTriplets({
      shape: [n, n],
      rows: full,
      cols,
      values: cols.map((_, k) => [4, 1, 1][k % 3]),
    });
    const ones = rows.map(() => 1);
    const star = SparseMatrix.fromTriplets({
      shape: [n, n],
      rows,
      cols: rows.map(() => 0),
      values: ones,
      symmetry: "symmetric",
    });
    for (const [matrix, rank] of [
      [gaps, n / 2],
      [star, 2],
    ] as const) {
      const factors = factorizeSync(matrix, { nullPivots: true });
      expect(n - factors.info.nullPivots).toBe(rank);
      expect(factors.info.largestFront).toBeLessThan(200);
      const b = matrix.multiply(ones);
      expectClose(matrix.multiply(factors.solveSync(b)), b, 1e-12);
    }
  });

  test("the rank is found where the matched entries are themselves singular", () => {
    // Two equal columns and a third that differs, in each place, beside empty rows.
    for (const odd of [0, 1, 2]) {
      const [rows, cols] = [
        [0, 0, 0, 1, 1, 1],
        [0, 1, 2, 0, 1, 2],
      ];
      const values = cols.map((column, k) => (column === odd ? 0.1 * (rows[k] + 1) : 1));
      const matrix = SparseMatrix.fromTriplets({ shape: [300, 300], rows, cols, values });
      expect(factorizeSync(matrix, { nullPivots: true }).info.nullPivots).toBe(298);
    }
  });
});

describe("static pivoting", () => {
  test.each(FAMILIES)("a $name matrix keeps to the forecast, and refinement repairs the solution", (family) => {
    const random = new Random(FAMILIES.indexOf(family));
    const { matrix, dense } = randomSystem(random, family, 60, 3);
    const b = random.real(dense.n);
    for (const options of setups(2)) {
      const { factorEntries, flops } = analyzeSync(matrix, { matching: options.matching }).info;
      const factors = factorizeSync(matrix, { ...options, staticPivoting: true });
      expect(factors.info).toMatchObject({ factorEntries, flops, delayedPivots: 0 });
      expect(backwardError(dense, factors.solveSync(b), b)).toBeLessThan(1e-13);
    }
  });

  test("perturbed pivots are counted and warned of", () => {
    const matrix = stokes3d(4);
    const options = { matching: "none", analyzer: supernodalAnalyzer({ amalgamation: false }) } as const;
    expect(factorizeSync(matrix, options).info.delayedPivots).toBeGreaterThan(0);
    const warnings: string[] = [];
    const factors = factorizeSync(matrix, {
      ...options,
      staticPivoting: true,
      onWarning: (text) => warnings.push(text),
    });
    expect(factors.info.perturbedPivots).toBeGreaterThan(0);
    expect(warnings[0]).toContain(`perturbed ${factors.info.perturbedPivots} pivot`);
    expectCode(() => factors.logDeterminant(), "UNSUPPORTED", /perturbed/);
    const small = factorizeSync(diagonal([1, -1e-6]), { staticPivoting: 0.25, scaling: "none" });
    expectClose(small.solveSync([1, 1], { refine: 0 }), [1, -4]);
  });

  test("options that contradict it are refused", () => {
    const matrix = poisson2d(2);
    expectCode(() => factorizeSync(matrix, { staticPivoting: true, nullPivots: true }), "INVALID_INPUT", /Choose one/);
    expectCode(() => factorizeSync(matrix, { staticPivoting: true, kind: "spd" }), "INVALID_INPUT", /Cholesky/);
    expectCode(() => factorizeSync(matrix, { staticPivoting: -1 }), "INVALID_INPUT", /between 0 and 1/);
    expectCode(() => factorizeSync(matrix, { nullPivots: true, schur: [0] }), "INVALID_INPUT", /singular interior/);
  });
});
