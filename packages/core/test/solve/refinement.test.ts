import { factorize, factorizeSync, natural, poisson2d, SparseMatrix } from "multifront";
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
  relativeError,
  toSparse,
  vectorNorm,
} from "../../../../test-support/index.js";
import { upTo, variants } from "../support/variants.js";

const TRANSPOSES = [false, true, "conjugate"] as const;

test.each(FAMILIES)("single and mixed precision reach their targets at any magnitude: $name", (family) => {
  const random = new Random(100 + FAMILIES.indexOf(family));
  const { matrix, dense } = randomSystem(random, family, 30);
  const bs = [1, 1e-200, 1e200, 1e-42, 0, 1e40].map((size) => random.real(dense.n).map((value) => value * size));
  for (const [precision, target] of [
    ["single", 1.01e-6],
    ["mixed", 2.5e-15],
  ] as const) {
    for (const options of variants(random)) {
      const factors = factorizeSync(matrix, { ...options, precision });
      const transpose = random.pick(TRANSPOSES);
      const all = [...bs, random.complex(dense.n)];
      for (const [k, x] of factors.solveManySync(all, { transpose }).entries()) {
        expect(backwardError(dense, x, all[k], transpose)).toBeLessThan(target);
      }
      expect(factors.info.precision).toBe(precision);
    }
  }
});

test.each(["real general dominant", "complex general dominant"])(
  "GMRES converges where plain refinement cannot: %s",
  (name) => {
    const random = new Random(3);
    const family = familyNamed(name);
    const { dense } = randomSystem(random, family, 30);
    // Three pivots are raised a thousandfold or so, which leaves plain refinement with a rate of about 0.999.
    for (const [k, size] of [1e-5, -2e-5, 3e-5].entries()) {
      for (const j of upTo(30)) dense.set(k, j, j === k ? size : 0, j === k && family.field === "complex" ? 1e-5 : 0);
      for (const i of upTo(30)) if (i !== k) dense.set(i, k, i > 2 ? 1e-6 * random.entry() : 0);
    }
    const options = { staticPivoting: 1e-3, scaling: "none", matching: "none", ordering: natural() } as const;
    const factors = factorizeSync(toSparse(dense, family.field), options);
    expect(factors.info.perturbedPivots).toBe(3);
    for (const transpose of TRANSPOSES) {
      const b = transpose ? random.complex(30) : random.real(30);
      expectCode(() => factors.solveSync(b, { transpose, refine: 1 }), "INACCURATE", /staticPivoting/);
      const { x, steps } = factors.solveDetailedSync(b, { transpose });
      expect(backwardError(dense, x, b, transpose)).toBeLessThan(2.5e-15);
      expect(steps).toBeLessThanOrEqual(3);
    }
  },
);

test("mixed precision that cannot converge factors again in double, and says so", async () => {
  // Without pivoting, growth leaves single precision a digit or two, and one step cannot make up for that.
  const rows = [
    [1e-6, 0.7, 0.3],
    [0.2, 0.1, 0.6],
    [0.3, 0.6, 0.2],
  ];
  const unstable = { ordering: natural(), matching: "none", scaling: "none", pivotThreshold: 0 } as const;
  const factors = await factorize(SparseMatrix.fromDense(rows), { ...unstable, precision: "mixed" });
  const b = [1, 2, 3];
  expect(backwardError(Dense.fromRows(rows), await factors.solve(b), b)).toBeLessThan(2.5e-15);
  expect(factors.info.precision).toBe("mixed");
  expect(backwardError(Dense.fromRows(rows), await factors.solve(b, { refine: 1 }), b)).toBeLessThan(2.5e-15);
  expect(factors.info.precision).toBe("double");
  expect(factors.info.warnings.join()).toMatch(/double/);
});

test("solveMany fills out, which may be the right-hand sides in any order", async () => {
  const random = new Random(4);
  const factors = factorizeSync(poisson2d(5));
  const bs = upTo(21).map(() => random.real(25));
  const expected = bs.map((b) => factors.solveSync(b));
  const out = bs.map(() => new Float64Array(25));
  for (const [k, x] of (await factors.solveMany(bs, { out })).entries()) expect(x).toBe(out[k]);
  const reversed = factors.solveManySync(bs, { out: bs.toReversed() });
  for (const xs of [out, reversed]) for (const [k, x] of xs.entries()) expectClose(x, expected[k]);
  expectCode(() => factors.solveManySync(bs, { out: bs.map(() => out[0]) }), "INVALID_INPUT", /twice/);
});

test.each(FAMILIES)("the error analysis agrees with a dense inverse: $name", (family) => {
  const random = new Random(200 + FAMILIES.indexOf(family));
  const system = randomSystem(random, family, 24);
  for (const transpose of TRANSPOSES) {
    const dense = system.dense.oriented(transpose);
    const reference = new Reference(dense);
    const all = upTo(dense.n);
    const b = random.complex(dense.n);
    const exact = reference.solve(b);
    const x = { re: exact.re.map((value) => value * (1 + 1e-6 * random.entry())), im: exact.im };
    const size = ({ re, im }, k) => Math.hypot(re[k], im[k]);
    const absolute = (matrix, vector) =>
      all.map((i) => all.reduce((sum, j) => sum + size(matrix, i * dense.n + j) * vector[j], 0));
    const weights = absolute(
      dense,
      all.map((k) => size(x, k)),
    ).map((value, k) => value + size(b, k));
    const product = dense.multiply(x);
    const omega = Math.max(
      ...all.map((k) => Math.hypot(b.re[k] - product.re[k], b.im[k] - product.im[k]) / weights[k]),
    );
    const skeel = Math.max(...absolute(reference.inverse, weights)) / vectorNorm(x);

    const precision = transpose === true ? "mixed" : "double";
    const found = factorizeSync(system.matrix, { precision }).errorAnalysisSync(b, x, { transpose });
    expect(found.backwardError / backwardError(dense, x, b)).toBeCloseTo(1, 5);
    expect(found.componentwiseErrors[0] / omega).toBeCloseTo(1, 5);
    expect([found.componentwiseErrors[1], found.componentwiseConditions[1]]).toEqual([0, 0]);
    for (const ratio of [found.condition / reference.condition, found.componentwiseConditions[0] / skeel]) {
      expect(ratio).toBeGreaterThan(1 / 3);
      expect(ratio).toBeLessThan(1 + 1e-6);
    }
    expect(found.forwardError).toBeGreaterThan(relativeError(asComplex(exact), x));
  }
});

test("equations whose terms all vanish count toward the second backward error", () => {
  const factors = factorizeSync(
    SparseMatrix.fromDense([
      [2, 0],
      [0, 4],
    ]),
  );
  const found = factors.errorAnalysisSync([2, 0], [1, 1e-20]);
  expectClose(found.componentwiseErrors, [0, 1e-20]);
  expectClose([...found.componentwiseConditions, found.condition], [2, 1, 2]);
  expect(factors.errorAnalysisSync([0, 0], [0, 0]).forwardError).toBe(0);
});

test.each(["symmetric", "general"] as const)(
  "each of many solutions from unstable %s factors is checked and refined",
  (kind) => {
    const random = new Random(9);
    const rows = [
      [1e-11, 0.7, 0.3],
      [kind === "general" ? 0.2 : 0.7, 0.1, 0.6],
      [0.3, 0.6, 0.2],
    ];
    const options = { kind, ordering: natural(), matching: "none", scaling: "none", pivotThreshold: 0 } as const;
    const factors = factorizeSync(SparseMatrix.fromDense(rows), options);
    for (const transpose of [false, true]) {
      for (const bad of upTo(9)) {
        const bs = upTo(9).map((k) => (k === bad ? random.real(3) : new Float64Array(3)));
        const unrefined = () => factors.solveManySync(bs, { transpose, refine: 0, check: true });
        expectCode(unrefined, "INACCURATE", new RegExp(`right-hand side ${bad} `));
        const x = factors.solveManySync(bs, { transpose })[bad];
        expect(backwardError(Dense.fromRows(rows), x, bs[bad], transpose)).toBeLessThan(2.5e-15);
      }
    }
  },
);
