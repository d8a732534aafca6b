import { factorizeSync, jsKernels, natural, SparseMatrix, solve, solveSync, wasmKernels } from "multifront";
import { describe, expect, test } from "vitest";
import {
  Dense,
  expectClose,
  expectCode,
  FAMILIES,
  familyNamed,
  Random,
  randomSystem,
  toSparse,
} from "../../../../test-support/index.js";

const KINDS = ["auto", "spd", "symmetric", "general"] as const;

describe.each(KINDS)("as the kind %s", (kind) => {
  test("orders 0 and 1 simply work", async () => {
    const empty = SparseMatrix.fromTriplets({ shape: [0, 0], rows: [], cols: [], values: [] });
    expect(await solve(empty, [], { kind })).toEqual(new Float64Array(0));
    const factors = factorizeSync(empty, { kind, matching: "product" });
    expect(factors.info).toMatchObject({ n: 0, factorEntries: 0, flops: 0, warnings: [] });
    expect(factors.solveManySync([])).toEqual([]);
    expectClose(await solve(SparseMatrix.fromDense([[4]]), [2], { kind }), [0.5]);
    expectCode(
      () => solveSync(SparseMatrix.fromDense([[0]]), [2], { kind }),
      kind === "spd" ? "NOT_POSITIVE_DEFINITE" : "SINGULAR",
    );
  });

  test("a diagonal matrix has no fill", () => {
    const indices = Array.from({ length: 2000 }, (_, k) => k);
    const values = indices.map((k) => k + 1);
    const factors = factorizeSync(
      SparseMatrix.fromTriplets({ shape: [2000, 2000], rows: indices, cols: indices, values }),
      { kind },
    );
    expect(factors.info.factorEntries).toBe(2000);
    expectClose(
      factors.solveSync(values),
      values.map(() => 1),
    );
    expect(factors.solveDetailedSync(values.map(() => 0))).toMatchObject({ backwardError: 0, steps: 0 });
  });
});

test.each(["real symmetric saddle", "real general weak"])(
  "interleaved disconnected %s systems solve as each does alone",
  (name) => {
    const random = new Random(2);
    const family = familyNamed(name);
    const parts = Array.from({ length: 5 }, () => ({ ...randomSystem(random, family, 12), b: random.real(12) }));
    const whole = new Dense(60);
    for (const [part, { dense }] of parts.entries()) {
      for (let i = 0; i < 12; i++)
        for (let j = 0; j < 12; j++) whole.set(5 * i + part, 5 * j + part, dense.at(i, j).re);
    }
    const weave = (vectors: Float64Array[]) => Array.from({ length: 60 }, (_, k) => vectors[k % 5][Math.floor(k / 5)]);
    const x = solveSync(toSparse(whole, "real", family.symmetry), weave(parts.map(({ b }) => b)), { taskFlops: 0 });
    expectClose(x, weave(parts.map(({ reference, b }) => reference.solve(b).re)), 1e-9);
  },
);

test("a chain a million deep simply works", () => {
  const n = 1_000_000;
  const [indptr, indices, values] = [new Int32Array(n + 1), new Int32Array(2 * n - 1), new Float64Array(2 * n - 1)];
  for (let k = 0; k < 2 * n - 1; k++) {
    indptr[(k >> 1) + 1] = k + 1;
    indices[k] = (k + 1) >> 1;
    values[k] = k % 2 ? -1 : 3;
  }
  const A = SparseMatrix.fromCsc({ shape: [n, n], indptr, indices, values, symmetry: "symmetric" });
  const b = new Float64Array(n).fill(1);
  b[0] = b[n - 1] = 2;
  const factors = factorizeSync(A, { ordering: natural() });
  expect(factors.info.treeDepth).toBe(factors.info.fronts);
  expect(factors.info.treeDepth).toBeGreaterThan(50_000);
  expect(factors.solveSync(b).every((value) => Math.abs(value - 1) < 1e-14)).toBe(true);
  factors.dispose();
});

describe.each([wasmKernels(), jsKernels()])("on the $name kernels", (kernel) => {
  test.each(FAMILIES)("a $name system scaled by 1e±300 has the same solution", (family) => {
    const random = new Random(4);
    const { dense, reference } = randomSystem(random, family, 16);
    const x = random.real(16);
    for (const scale of [1e-300, 1e300]) {
      const scaled = new Dense(16);
      scaled.re.set(dense.re.map((value) => value * scale));
      scaled.im.set(dense.im.map((value) => value * scale));
      for (const options of [{}, { matching: "none", scaling: "none" }] as const) {
        const factors = factorizeSync(toSparse(scaled, family.field, family.symmetry), { kernel, ...options });
        expect(factors.info.warnings).toEqual([]);
        expectClose(factors.solveSync(scaled.multiply(x)), x, 1e-14 * reference.condition);
      }
    }
  });
});

test("rows of very different scales are no cause for a warning", () => {
  const factors = factorizeSync(
    SparseMatrix.fromDense([
      [1e300, 2e300],
      [3e-300, 1e-300],
    ]),
  );
  expect(factors.info.warnings).toEqual([]);
  expectClose(factors.solveSync([5e300, 5e-300]), [1, 2]);
});

test("a solution too large to represent is refused", () => {
  expectCode(() => solveSync(SparseMatrix.fromDense([[1e-300]]), [1e300]), "INACCURATE", /overflows/);
});

test("a solution that underflow has left with few digits, or none, is refused", () => {
  for (const b of [1e-20, 1e-300]) {
    expectCode(() => solveSync(SparseMatrix.fromDense([[3e300]]), [b]), "INACCURATE", /backward error of/);
  }
});
