import { factorize, factorizeSync, floating3d, poisson2d } from "multifront";
import { expect, test } from "vitest";
import {
  asComplex,
  backwardError,
  Dense,
  expectClose,
  expectCode,
  FAMILIES,
  familyNamed,
  Random,
  Reference,
  randomSystem,
  toSparse,
  vectorNorm,
} from "../../../../test-support/index.js";
import { principal, upTo, variants } from "../support/variants.js";

function pick(vector, indices) {
  const { re, im } = asComplex(vector);
  return { re: indices.map((k) => re[k]), im: indices.map((k) => im[k]) };
}

function expectOrthonormal(basis, tolerance = 1e-13) {
  const vectors = basis.map(asComplex);
  for (const a of vectors) {
    for (const b of vectors) {
      const re = a.re.reduce((sum, value, k) => sum + value * b.re[k] + a.im[k] * b.im[k], 0);
      const im = a.re.reduce((sum, value, k) => sum + value * b.im[k] - a.im[k] * b.re[k], 0);
      expect(Math.hypot(re - +(a === b), im)).toBeLessThan(tolerance);
    }
  }
}

test.each(FAMILIES)("condensing, solving with the complement and expanding is a full solve: $name", (family) => {
  const random = new Random(300 + FAMILIES.indexOf(family));
  for (;;) {
    const { matrix, dense, reference } = randomSystem(random, family, 26, 6);
    const order = [...random.permutation(26)];
    const [schur, interior] = [order.slice(0, 4), order.slice(4)];
    const inner = new Reference(principal(dense, interior));
    if (!(inner.condition < 1e4)) continue;
    for (const options of variants(random)) {
      const factors = factorizeSync(matrix, { ...options, schur });
      const complement = new Reference(Dense.fromRows(factors.schurComplementSync()));
      expectClose(complement.inverse, principal(reference.inverse, schur), 1e-8);
      expect(factors.rank).toBe(22);
      for (const transpose of [false, true, "conjugate"] as const) {
        const b = transpose ? random.complex(26) : random.real(26);
        const x = factors.solveSync(b, { transpose });
        expectClose(pick(x, interior), inner.solve(pick(b, interior), transpose), 1e-10);
        expect(vectorNorm(pick(x, schur))).toBe(0);
        const sparse = { indices: upTo(26), values: b };
        expectClose(factors.solveSparseSync(sparse, { transpose, entries: order }), pick(x, order), 1e-9);
        const xSchur = complement.solve(factors.condenseSync(b, { transpose }), transpose);
        expectClose(factors.expandSync(b, xSchur, { transpose }), reference.solve(b, transpose), 1e-8);
      }
    }
    return;
  }
});

test.each(FAMILIES)("null spaces and consistent systems of a singular matrix: $name", (family) => {
  const random = new Random(400 + FAMILIES.indexOf(family));
  const core = randomSystem(random, family, 20).dense;
  // Three variables are there twice, and the last is empty.
  const source = [...upTo(20), 2, 7, 11];
  const label = random.permutation(24);
  const dense = new Dense(24);
  for (const [i, row] of source.entries()) {
    for (const [j, original] of source.entries()) {
      const column = family.symmetry === "general" && j >= 20 ? original + 1 : original;
      dense.set(label[i], label[j], core.at(row, column).re, core.at(row, column).im);
    }
  }
  const matrix = toSparse(dense, family.field, family.symmetry);
  for (const options of [...variants(random), { precision: "mixed" }] as const) {
    const factors = factorizeSync(matrix, { ...options, nullPivots: true });
    expect(factors.rank).toBe(20);
    for (const [side, transpose] of [
      ["right", false],
      ["left", "conjugate"],
    ] as const) {
      const oriented = dense.oriented(transpose);
      const b = oriented.multiply(random.complex(24));
      expect(backwardError(oriented, factors.solveSync(b, { transpose }), b)).toBeLessThan(1e-13);
      expectCode(() => factors.solveSync(random.real(24), { transpose }), "SINGULAR", /inconsistent/);
      const basis = factors.nullSpaceSync({ side });
      expect(basis).toHaveLength(4);
      expectOrthonormal(basis);
      for (const vector of basis) expect(vectorNorm(oriented.multiply(vector))).toBeLessThan(1e-13 * dense.norm());
    }
    expect(factors.errorAnalysisSync(random.real(24), random.real(24)).condition).toBe(Number.POSITIVE_INFINITY);
  }
});

test("a floating body has six rigid motions, and a nonsingular matrix no null vector", async () => {
  const matrix = floating3d(4);
  const factors = await factorize(matrix, { nullPivots: true });
  const basis = await factors.nullSpace();
  expect(basis).toHaveLength(6);
  expectOrthonormal(basis);
  for (const vector of basis) expect(vectorNorm(matrix.multiply(vector))).toBeLessThan(1e-12);
  expect(factors.inertia()).toEqual({ positive: factors.info.n - 6, negative: 0, zero: 6 });
  expect(factors.logDeterminant()).toEqual({ sign: 0, log: Number.NEGATIVE_INFINITY });
  expect(factorizeSync(poisson2d(3)).nullSpaceSync()).toEqual([]);
});

test.each(FAMILIES)("right-hand sides given to the factorization are finished by a backward sweep: $name", (family) => {
  const random = new Random(500 + FAMILIES.indexOf(family));
  const { matrix, dense, reference } = randomSystem(random, family, 26);
  const rightHandSides = [random.real(26), random.complex(26), random.real(26).map((value) => value * 1e-80)];
  const cases = [
    ...variants(random).map((options) => [{ ...options, keep: "upper" }, 1e-11] as const),
    [{}, 2.5e-15],
    [{ precision: "mixed" }, 2.5e-15],
    [{ precision: "single", keep: "upper" }, 1e-4],
  ] as const;
  for (const [options, tolerance] of cases) {
    const factors = factorizeSync(matrix, { ...options, rightHandSides });
    const xs = factors.solveEliminatedSync();
    expect(xs).toHaveLength(3);
    for (const [k, x] of xs.entries()) expect(backwardError(dense, x, rightHandSides[k])).toBeLessThan(tolerance);
  }
  const { sign, log } = factorizeSync(matrix).logDeterminant();
  const expected = reference.determinant;
  const parts = typeof sign === "number" ? [sign, 0] : [sign.re, sign.im];
  expect(typeof sign).toBe(family.field === "real" ? "number" : "object");
  expectClose([...parts, log], [expected.sign.re, expected.sign.im, expected.log], 1e-9);
});

test("calls that need what the factorization did not keep are refused with the reason", () => {
  const random = new Random(6);
  const { matrix } = randomSystem(random, familyNamed("real general dominant"), 8);
  const b = random.real(8);
  const upper = factorizeSync(matrix, { keep: "upper", rightHandSides: [b] });
  expectCode(() => upper.solveSync(b), "UNSUPPORTED", /L, which was discarded/);
  expectCode(() => upper.inverseDiagonalSync(), "UNSUPPORTED", /discarded/);
  expectCode(() => upper.solveEliminatedSync({ refine: 2 }), "UNSUPPORTED", /cannot refine/);
  const none = factorizeSync(matrix, { keep: "none", schur: [1, 2] });
  expect(none.schurComplementSync()).toHaveLength(2);
  expectCode(() => none.condenseSync(b), "UNSUPPORTED", /discarded/);
  const plain = factorizeSync(matrix);
  expectCode(() => plain.solveEliminatedSync(), "UNSUPPORTED", /rightHandSides/);
  expectCode(() => plain.schurComplementSync(), "UNSUPPORTED", /option schur/);
  expectCode(() => factorizeSync(matrix, { schur: [1, 2] }).expandSync(b, [1]), "INVALID_INPUT", /length 2/);
  plain.dispose();
  expectCode(() => plain.logDeterminant(), "DISPOSED");
});
