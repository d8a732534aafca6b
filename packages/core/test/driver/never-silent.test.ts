// One known answer for each kind of wrong result that a small residual, or no residual at all, would let through.
import { blr } from "@multifront/blr";
import { factorizeSync, factorsToBytes, natural, readFactors, SparseMatrix, solveSync } from "multifront";
import { afterEach, describe, expect, test, vi } from "vitest";
import { expectClose, expectCode, Random } from "../../../../test-support/index.js";
import { upTo } from "../support/variants.js";

function fromEntries(n, entries, symmetry = "general") {
  const [rows, cols, values] = [0, 1, 2].map((field) => entries.map((entry) => entry[field]));
  return SparseMatrix.fromTriplets({ shape: [n, n], rows, cols, values, symmetry });
}

/** diagonal·I + shift·S, where S is the cyclic shift. Its determinant is diagonalⁿ − (−shift)ⁿ. */
const periodic = (n, diagonal, shift = 1) =>
  upTo(n).flatMap((i) => [
    [i, i, diagonal],
    [i, (i + 1) % n, shift],
  ]);

/** The lower triangle of a diffusion operator on a grid, with fixed values around it unless it is `free`. */
function diffusion(sides, { free = false, weight = () => 1, extra = () => 0 } = {}) {
  const n = sides.reduce((count, side) => count * side);
  const entries = upTo(n).map((k) => [k, k, extra(k)]);
  let stride = 1;
  for (const side of sides) {
    for (const k of upTo(n)) {
      const at = Math.floor(k / stride) % side;
      if (!free) entries[k][2] += (at === 0) + (at === side - 1);
      if (at === side - 1) continue;
      const w = weight(k, k + stride);
      entries[k][2] += w;
      entries[k + stride][2] += w;
      entries.push([k + stride, k, -w]);
    }
    stride *= side;
  }
  return fromEntries(n, entries, "symmetric");
}

/** Wright's multiple shooting matrix for y′ = [−1/6 1; 1 −1/6]·y, on which partial pivoting grows exponentially. */
function shooting(steps) {
  const [c, s] = [Math.cosh(0.3), Math.sinh(0.3)].map((value) => value * Math.exp(-0.05));
  const n = 2 * steps + 2;
  const entries = [...upTo(n).map((k) => [k, k, 1]), [0, n - 2, 1], [1, n - 1, 1]];
  for (let k = 2; k < n; k++) entries.push([k, k - 2, -c], [k, (k - 2) ^ 1, -s]);
  // The two modes y₁ ± y₂ are independent.
  const log = [0.25, -0.35].reduce(
    (sum, rate) => sum + Math.max(0, rate * steps) + Math.log1p(Math.exp(-Math.abs(rate) * steps)),
    0,
  );
  return { matrix: fromEntries(n, entries), log };
}

function heard(options = {}) {
  const warnings = [];
  return { warnings, options: { ...options, onWarning: (message) => warnings.push(message) } };
}

afterEach(() => vi.restoreAllMocks());

describe("pivot growth", () => {
  test.each([0.11, 0.3, 0.6, 0.9])("S − %f·I is solved by default, with no warning", (ratio) => {
    for (const n of [100, 1000, 5000]) {
      const matrix = fromEntries(n, periodic(n, -ratio));
      const x = new Random(n).real(n);
      const factors = factorizeSync(matrix);
      expectClose(factors.solveSync(matrix.multiply(x)), x, 1e-13);
      expect(factors.logDeterminant().log).toBeCloseTo(Math.log1p(-(ratio ** n)), 10);
      expect(factors.info.warnings).toEqual([]);
    }
  });

  test("is repaired in a refactorization, and info says so", () => {
    const factors = factorizeSync(fromEntries(1000, periodic(1000, 3)));
    expect(factors.info).toMatchObject({ stabilized: false, pivotThreshold: 0.1 });
    factors.refactorizeSync(fromEntries(1000, periodic(1000, -0.3)));
    expect(factors.info).toMatchObject({ stabilized: true, pivotThreshold: 0.5, matching: "product", warnings: [] });
    expectClose(factors.solveSync(new Array(1000).fill(0.7), { refine: 0 }), new Array(1000).fill(1));
  });

  test.each([{}, { keep: "none" }, { checkSingularity: false }, { precision: "mixed" }, { nullPivots: true }])(
    "is repaired where partial pivoting fails too: %o",
    (options) => {
      for (const steps of [100, 4000]) {
        const { matrix, log } = shooting(steps);
        const factors = factorizeSync(matrix, { ordering: natural(), ...options });
        expect(factors.logDeterminant()).toEqual({ sign: 1, log: expect.closeTo(log, 9) });
        expect(factors.info.stabilized).toBe(true);
      }
    },
  );

  test("does not cost I + 2·S a rank", () => {
    expect(factorizeSync(fromEntries(2000, periodic(2000, 1, 2)), { nullPivots: true }).rank).toBe(2000);
  });

  test("leaves entries of the inverse, a determinant and a Schur complement right", () => {
    const n = 50;
    // The inverse is Σ 0.3ᵏ·S⁻ᵏ⁻¹.
    const column = factorizeSync(fromEntries(n, periodic(n, -0.3))).inverseEntriesSync(upTo(n), new Array(n).fill(0));
    expectClose(
      column,
      upTo(n).map((i) => 0.3 ** ((i + n - 1) % n)),
    );
    const border = upTo(n).flatMap((i) => [
      [i, n, 1],
      [n, i, 1],
    ]);
    const bordered = fromEntries(n + 1, [...periodic(n, -0.3), ...border, [n, n, 1]]);
    expect(factorizeSync(bordered).logDeterminant()).toEqual({
      sign: 1,
      log: expect.closeTo(Math.log(n / 0.7 - 1), 12),
    });
    expectClose(factorizeSync(bordered, { schur: [n] }).schurComplementSync()[0], [1 - n / 0.7]);
  });

  test("the caller's threshold and matching are kept, with a warning", () => {
    const matrix = fromEntries(60, periodic(60, -0.3));
    const both = factorizeSync(matrix, heard({ pivotThreshold: 0, matching: "none" }).options);
    expect(both.info).toMatchObject({ pivotThreshold: 0, matching: "none" });
    expect(both.info.warnings[0]).toMatch(/unstable.*Leave out pivotThreshold: 0 and matching: "none"/);
    const one = factorizeSync(matrix, { matching: "none" });
    expect(one.info).toMatchObject({
      matching: "none",
      stabilized: true,
      warnings: [expect.stringContaining("still with matching")],
    });
    expect(one.logDeterminant().log).toBeCloseTo(0, 12);
  });

  test("saved factors remember their pivoting", async () => {
    const loaded = await readFactors(await factorsToBytes(factorizeSync(fromEntries(200, periodic(200, -0.3)))));
    expect(loaded.info).toMatchObject({ stabilized: true, pivotThreshold: 0.5 });
  });
});

describe("one large entry", () => {
  const side = 14;
  const onFace = (k) => k < side * side;

  test.each([
    ["compression", { compression: blr({ tolerance: 1e-2, leastFront: 64, clusterSize: 32 }) }, {}],
    [
      "compression and GMRES",
      { compression: blr({ tolerance: 1e-2, leastFront: 64, clusterSize: 32 }) },
      { method: "gmres" },
    ],
    [
      "compression and CG",
      { compression: blr({ tolerance: 1e-2, leastFront: 64, clusterSize: 32 }) },
      { method: "cg" },
    ],
    ["mixed precision", { precision: "mixed" }, {}],
  ])("does not blind refinement under %s", (_, options, solveOptions) => {
    for (const penalty of [1e6, 1e30]) {
      const matrix = diffusion([side, side, side], { extra: (k) => (onFace(k) ? penalty : 0) });
      const factors = factorizeSync(matrix, options);
      expect(factors.info.compression !== null).toBe("compression" in options);
      for (const prescribed of [0, 1]) {
        const x = new Random(1).real(side ** 3).map((value, k) => (onFace(k) ? prescribed : value));
        const solution = factors.solveDetailedSync(matrix.multiply(x), solveOptions);
        expectClose(solution.x, x, 1e-12);
        expect(solution.componentwiseError).toBeLessThanOrEqual(8e-15);
      }
      expect(factors.info.warnings).toEqual([]);
    }
  });

  test.each([
    [1e30, 1],
    [1, 1e30],
    [1e-100, 1e200],
  ])("an entry of %d with an unknown of %d does not hide the rest", (entry, unknown) => {
    const matrix = fromEntries(41, [...periodic(40, -0.3), [40, 40, entry]]);
    const x = [...new Random(2).real(40), unknown];
    for (const options of [{}, { precision: "mixed" }, { checkSingularity: false }]) {
      expectClose(solveSync(matrix, matrix.multiply(x), options).slice(0, 40), x.slice(0, 40), 1e-13);
    }
  });

  test("componentwiseError sees what backwardError cannot, and the check goes by it", () => {
    const matrix = diffusion([30], { extra: (k) => (k === 0 ? 1e30 : 0) });
    const factors = factorizeSync(matrix, { precision: "single" });
    const b = new Random(3).real(30);
    const { x, backwardError, componentwiseError } = factors.solveDetailedSync(b, { refine: 0, check: true });
    const product = matrix.multiply(x);
    const size = (k) => (k === 0 ? 1e30 : 2) * Math.abs(x[k]) + Math.abs(x[k - 1] ?? 0) + Math.abs(x[k + 1] ?? 0);
    const expected = Math.max(...upTo(30).map((k) => Math.abs(b[k] - product[k]) / (size(k) + Math.abs(b[k]))));
    expect(backwardError).toBeLessThan(1e-30);
    expect(componentwiseError / expected).toBeCloseTo(1, 6);
    const loose = factorizeSync(diffusion([side, side, side], { extra: (k) => (k === 0 ? 1e30 : 0) }), {
      compression: blr({ tolerance: 1e-2, leastFront: 64, clusterSize: 32 }),
    });
    expectCode(() => loose.solveSync(new Array(side ** 3).fill(1), { refine: 1 }), "INACCURATE");
  });

  test("a solution that decays to nothing is not held against approximate factors", () => {
    const matrix = diffusion([3000], { extra: () => 2 });
    const factors = factorizeSync(matrix, { precision: "mixed" });
    const x = factors.solveSync(upTo(3000).map((k) => +(k === 0)));
    expectClose(
      x,
      upTo(3000).map((k) => (2 - Math.sqrt(3)) ** (k + 1)),
    );
    expect(factors.info).toMatchObject({ precision: "mixed", warnings: [] });
  });

  test("does not make an inconsistent system look consistent", () => {
    const matrix = SparseMatrix.fromDense([
      [1e9, 0, 0],
      [0, 1, -1],
      [0, -1, 1],
    ]);
    expectCode(() => solveSync(matrix, [0, 1, 1], { nullPivots: true }), "SINGULAR", /inconsistent/);
  });

  const inside = (k) => [k % 100, Math.floor(k / 100)].every((at) => at >= 30 && at < 70);
  const weight = (i, j) => (inside(i) && inside(j) ? 1e10 : 1);

  test("an inclusion of high contrast does not cost a rank unheard", () => {
    const { warnings, options } = heard({ nullPivots: true });
    const matrix = diffusion([100, 100], { weight });
    expect(factorizeSync(matrix, options).rank).toBe(9999);
    expect(warnings).toEqual([expect.stringContaining("rank is in doubt")]);
    expect(factorizeSync(matrix, { nullPivots: 1e-14 }).rank).toBe(10000);
  });

  test("nor does its rounding make a consistent system look inconsistent", () => {
    const matrix = diffusion([40, 40], { free: true, weight: (i, j) => (i < 600 && j < 600 ? 1e10 : 1) });
    const factors = factorizeSync(matrix, heard({ nullPivots: true }).options);
    const b = matrix.multiply(new Random(4).real(1600));
    expectClose(matrix.multiply(factors.solveSync(b)), b, 1e-12);
  });
});

test.each([{}, { nullPivots: true }, { precision: "mixed" }])(
  "a long convection chain is solved in any units: %o",
  (options) => {
    const [n, random] = [3000, new Random(5)];
    const [rows, columns] = [0, 1].map(() => upTo(n).map(() => 2 ** random.integer(-40, 40)));
    const entries = upTo(n)
      .flatMap((i) => [-1.5, 2.1, -0.5].map((value, k) => [i, i + k - 1, value]))
      .filter(([, j]) => j >= 0 && j < n);
    const matrix = fromEntries(
      n,
      entries.map(([i, j, value]) => [i, j, value * rows[i] * columns[j]]),
    );
    const x = random.real(n);
    const factors = factorizeSync(matrix, options);
    const solution = factors.solveSync(matrix.multiply(x.map((value, j) => value / columns[j])));
    expectClose(
      solution.map((value, j) => value * columns[j]),
      x,
      1e-12,
    );
    expect(factors.info).toMatchObject({ nullPivots: 0, warnings: [] });
  },
);

test.each([0.39, 3.7])("selected inversion is as accurate as a solve on a Laplacian less %f·I", (shift) => {
  const side = 200;
  const diagonal = factorizeSync(diffusion([side, side], { extra: () => -shift })).inverseDiagonalSync();
  const angles = upTo(side).map((k) => ((k + 1) * Math.PI) / (side + 1));
  const eigenvalues = angles.map((angle) => 2 - 2 * Math.cos(angle));
  const squares = (at) => angles.map((angle) => (2 * Math.sin((at + 1) * angle) ** 2) / (side + 1));
  const places = upTo(60).map((k) => (k * 7919) % side ** 2);
  const expected = places.map((k) => {
    const [across, down] = [squares(k % side), squares(Math.floor(k / side))];
    let sum = 0;
    for (const p of upTo(side)) {
      for (let q = 0; q < side; q++) sum += (across[p] * down[q]) / (eigenvalues[p] + eigenvalues[q] - shift);
    }
    return sum;
  });
  expectClose(
    places.map((k) => diagonal[k]),
    expected,
    1e-9,
  );
});

describe("approximate factors", () => {
  test("mixed precision gives the determinant in double", () => {
    const factors = factorizeSync(diffusion([1000]), { precision: "mixed" });
    expect(Math.exp(factors.logDeterminant().log)).toBeCloseTo(1001, 7);
    expect(factors.info.precision).toBe("double");
  });

  test("single precision warns where it has lost the digits of a determinant", () => {
    const { warnings, options } = heard({ precision: "single" });
    factorizeSync(diffusion([1000]), options).logDeterminant();
    expect(warnings).toEqual([expect.stringContaining("determinant may have lost many digits")]);
  });

  test("static pivoting does not hide that a matrix is singular", () => {
    const { warnings, options } = heard({ staticPivoting: true });
    factorizeSync(diffusion([2], { free: true }), options);
    expect(warnings.at(-1)).toMatch(/singular/);
  });

  test("nor does it change a Schur complement", () => {
    const matrix = SparseMatrix.fromDense([
      [1, 1, 0],
      [1, 1 + 2 ** -32, 1],
      [0, 1, 5],
    ]);
    const options = heard({ staticPivoting: true, schur: [2] }).options;
    expectClose(factorizeSync(matrix, options).schurComplementSync()[0], [5 - 2 ** 32], 1e-5);
    expectCode(() => factorizeSync(matrix, { ...options, keep: "none" }).schurComplementSync(), "UNSUPPORTED");
  });
});

describe("a singular matrix", () => {
  const neumann = diffusion([10, 10], { free: true });
  const ones = new Array(100).fill(1);

  test.each(["auto", "symmetric", "general"])("is told so without its factors, under the kind %s", (kind) => {
    const { warnings, options } = heard({ keep: "none", kind });
    factorizeSync(neumann, options);
    expect(warnings).toEqual([expect.stringContaining("singular to working precision")]);
  });

  test("is not suspected in an indefinite one whose factors would not fit", () => {
    const matrix = diffusion([200, 200], { extra: () => -3.7 });
    const factors = factorizeSync(matrix, { keep: "none", memory: 10e6 });
    const eigenvalues = upTo(200).map((k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / 201));
    expect(factors.inertia().negative).toBe(eigenvalues.flatMap((a) => eigenvalues.filter((b) => a + b < 3.7)).length);
    expect(factors.info.warnings).toEqual([]);
  });

  test("is heard of on the console, once for a set of factors", async () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    const factors = factorizeSync(neumann);
    factors.solveSync(ones);
    await factors.refactorize(neumann);
    await factors.solve(ones);
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/^multifront: .*singular/)]]);
    await readFactors(await factorsToBytes(factors));
    expect(warn).toHaveBeenCalledTimes(2);
    factorizeSync(neumann, heard().options).solveSync(ones);
    factorizeSync(diffusion([1000]), { precision: "mixed" }).logDeterminant();
    expect(warn).toHaveBeenCalledTimes(2);
  });

  test("shows in a residual as large as b, which is warned of and not thrown", () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    const factors = factorizeSync(neumann, { checkSingularity: false });
    expect(warn).not.toHaveBeenCalled();
    for (const x of [factors.solveSync(ones), ...factors.solveManySync(new Array(8).fill(ones))]) {
      expectClose(
        x.map((value) => value / x[0]),
        ones,
        1e-10,
      );
    }
    expect(warn.mock.calls).toEqual([[expect.stringContaining("as large as its right-hand side")]]);
    expect(factors.info.warnings).toHaveLength(1);
  });
});
