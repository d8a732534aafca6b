import { analyzeSync, factorizeSync, SparseMatrix } from "multifront";
import { expect, test } from "vitest";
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

test.each(FAMILIES)("every matching and scaling solves a $name system, and keeps its determinant", (family) => {
  const random = new Random(FAMILIES.indexOf(family));
  const { matrix, dense, reference } = randomSystem(random, family, 20, 4);
  const b = random.real(dense.n);
  const [rows, columns] = [0, 1].map(() => Array.from({ length: dense.n }, () => 10 ** random.entry()));
  const choices = [
    ...["cardinality", "bottleneck", "sum"].map((matching) => ({ matching })),
    ...["diagonal", "least-squares", { rows, columns: rows }].map((scaling) => ({ scaling })),
    ...["column", "row-column", { rows, columns }].map((scaling) => ({ scaling, kind: "general" })),
  ];
  for (const options of choices) {
    const factors = factorizeSync(matrix, options);
    const { matching, scaling = "equilibrate" } = options;
    expect(factors.info).toMatchObject({ ...(matching && { matching }), scaling: scaling.rows ? "given" : scaling });
    expect(backwardError(dense, factors.solveSync(b, { refine: 0 }), b)).toBeLessThan(1e-12);
    expect(factors.logDeterminant().log).toBeCloseTo(reference.determinant.log, 8);
    const single = factorizeSync(matrix, { ...options, precision: "single" });
    expect(backwardError(dense, single.solveSync(b), b)).toBeLessThan(1e-6);
  }
});

test("each matching brings its own rows to the diagonal", () => {
  // Without pivoting, an entry that is 2⁶⁰ times smaller than the others is a ruinous pivot.
  const matrix = SparseMatrix.fromDense([
    [2 ** -60, 1],
    [1, 3],
  ]);
  const options = { kind: "general", scaling: "none", pivotThreshold: 0.5 };
  const swaps = (matching) => factorizeSync(matrix, { ...options, matching }).info.offDiagonalPivots > 0;
  expect(["cardinality", "sum", "bottleneck"].map(swaps)).toEqual([true, true, false]);
  for (const matching of ["cardinality", "bottleneck", "sum"]) {
    const singular = SparseMatrix.fromTriplets({ shape: [2, 2], rows: [0, 1], cols: [0, 0], values: [1, 2] });
    expectCode(() => factorizeSync(singular, { matching }), "SINGULAR");
  }
});

test.each([
  ["column", /alike.*"column".*kind "general"/],
  ["row-column", /alike.*"row-column"/],
  [{ rows: [1, 1], columns: [1, 4] }, /rows\[1\] differs/],
  [{ rows: [1], columns: [1, 1] }, /scaling.rows has length 1/],
  [{ rows: [1, 1], columns: [1, 0] }, /scaling.columns\[1\] is 0/],
  [{ rows: [1, 1] }, /scaling.columns must be an array/],
])("the scaling %j of a symmetric matrix is refused", (scaling, message) => {
  const matrix = SparseMatrix.fromDense([
    [4, 1],
    [1, 3],
  ]);
  expectCode(() => factorizeSync(matrix, { scaling }), "INVALID_INPUT", message);
});

test.each(FAMILIES)("extreme units cost a $name matrix no accuracy, and bring no warning", (family) => {
  const random = new Random(100 + FAMILIES.indexOf(family));
  for (const decades of [8, 70, 140]) {
    const { matrix, dense, reference } = randomSystem(random, family, 30, 4);
    const { n } = dense;
    const units = () => Array.from({ length: n }, () => 2 ** Math.round(3.32 * decades * random.entry()));
    const rows = units();
    const columns = family.symmetry === "general" ? units() : rows;
    const scaled = new Dense(n);
    for (const part of ["re", "im"]) {
      scaled[part].set(dense[part].map((value, k) => value * rows[Math.floor(k / n)] * columns[k % n]));
    }
    const A = toSparse(scaled, family.field, family.symmetry);
    const expected = random.real(n);
    const b = scaled.multiply(expected.map((value, k) => value / columns[k]));
    for (const analysis of [analyzeSync(A), analyzeSync(A, { matching: "none" }), analyzeSync(matrix)]) {
      const factors = analysis.factorizeSync(A);
      expect(factors.info.warnings).toEqual([]);
      const x = factors.solveSync(b);
      const [re, im] = [x.re, x.im].map((part) => part.map((value, k) => value * columns[k]));
      expectClose({ re, im }, expected, 1e-12 * reference.condition);
    }
  }
});
