import { analyzeSync, factorizeSync, natural, SparseMatrix } from "multifront";
import { expect, test } from "vitest";
import {
  Dense,
  expectClose,
  expectCode,
  FAMILIES,
  Random,
  Reference,
  randomSystem,
} from "../../../../test-support/index.js";
import { principal, setups } from "../support/features.js";

const fromRows = (rows: number[][]) => {
  const entries = rows.flatMap((row, i) => row.flatMap((value, j) => (value === 0 ? [] : [[i, j, value]])));
  const [is, cols, values] = [0, 1, 2].map((field) => entries.map((entry) => entry[field]));
  return SparseMatrix.fromTriplets({ shape: [rows.length, rows.length], rows: is, cols, values });
};

test.each(FAMILIES)("the complement of a $name matrix is the inverse of that block of its inverse", (family) => {
  const random = new Random(FAMILIES.indexOf(family));
  for (let cases = 0; cases < 2; ) {
    const { matrix, dense, reference } = randomSystem(random, family, 30, 6);
    const shuffled = [...random.permutation(dense.n)];
    const schur = shuffled.splice(0, 2 * random.integer(1, 4));
    const interior = new Reference(principal(dense, shuffled));
    if (!(interior.condition < 1e3 && reference.condition < 1e4)) continue;
    const expected = new Reference(principal(reference.inverse, schur)).inverse;
    for (const options of [...setups(cases++), { keep: "none" }, { precision: "single" }] as const) {
      const factors = factorizeSync(matrix, { ...options, schur });
      const tolerance = factors.info.precision === "single" ? 5e-3 : 1e-10;
      expectClose(Dense.fromRows(factors.schurComplementSync()), expected, tolerance);
      expect(Math.abs(factors.logDeterminant().log - interior.determinant.log)).toBeLessThan(tolerance);
      if (family.shape === "definite") expect(factors.info.factorization).toBe("cholesky");
    }
  }
});

test("an interior pivot that is dwarfed by its Schur rows is still eliminated", () => {
  const matrix = fromRows([
    [1e-9, 1],
    [1, 3],
  ]);
  for (const kind of ["symmetric", "general"] as const) {
    const factors = factorizeSync(matrix, { kind, schur: [1], scaling: "none" });
    expect(factors.info.delayedPivots).toBe(1);
    expectClose(factors.schurComplementSync()[0], [3 - 1e9]);
  }
});

test("Cholesky needs only the interior to be definite", () => {
  const saddle = fromRows([
    [0, 1, 2],
    [1, 4, 0],
    [2, 0, 1],
  ]);
  for (const kind of ["auto", "spd"] as const) {
    const factors = factorizeSync(saddle, { kind, schur: [0] });
    expect(factors.info).toMatchObject({ factorization: "cholesky", schurSize: 1 });
    expectClose(factors.schurComplementSync()[0], [-4.25]);
  }
});

test("the list may be empty, or hold every variable", () => {
  const matrix = fromRows([
    [1, 2],
    [3, 0],
  ]);
  const none = factorizeSync(matrix, { schur: [] });
  expect(none.schurComplementSync()).toEqual([]);
  expectClose(none.solveSync([3, 3]), [1, 1]);
  const all = factorizeSync(matrix, { schur: [1, 0], blockSize: 1 });
  expect(all.schurComplementSync().flatMap((row) => [...row])).toEqual([0, 3, 2, 1]);
  expect(all.info).toMatchObject({ flops: 0, factorEntries: 0 });
});

test("a singular interior, a bad list and an ordering that ignores the list are refused", () => {
  const matrix = fromRows([
    [1, 1, 1],
    [1, 1, 0],
    [1, 0, 0],
  ]);
  for (const kind of ["auto", "general"] as const) {
    expectCode(() => factorizeSync(matrix, { kind, schur: [2] }), "SINGULAR", /without its Schur variables/);
    expectCode(() => factorizeSync(matrix, { kind, schur: [0] }), "SINGULAR", /column 2/);
  }
  expectCode(() => analyzeSync(matrix, { schur: [3] }), "INVALID_INPUT", /schur\[0\] is 3/);
  expectCode(() => analyzeSync(matrix, { schur: [1, 1] }), "INVALID_INPUT", /second time/);
  expectCode(() => analyzeSync(matrix, { schur: [0.5] }), "INVALID_INPUT", /whole number/);
  expectCode(() => analyzeSync(matrix, { schur: [0], precision: "mixed" }), "INVALID_INPUT", /cannot be refined/);
  const ordering = { ...natural(), name: "careless", order: () => Int32Array.of(0, 1, 2) };
  expectCode(() => analyzeSync(matrix, { schur: [0], ordering }), "PLUGIN", /careless/);
});
