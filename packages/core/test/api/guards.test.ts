import {
  amd,
  amf,
  analyzeSync,
  factorizeSync,
  inCore,
  natural,
  poisson2d,
  SparseMatrix,
  sequential,
  solve,
  solveSync,
} from "multifront";
import { expect, test } from "vitest";
import { expectClose, expectCode, expectRejection, Random } from "../../../../test-support/index.js";

const small = SparseMatrix.fromDense([
  [4, 1],
  [1, 3],
]);

/** In natural order, its factor is full. */
function arrow(n) {
  const rows = Int32Array.from({ length: 2 * n }, (_, k) => k % n);
  const cols = rows.map((row, k) => (k < n ? row : 0));
  const values = Float64Array.from(rows, (_, k) => (k < n ? n : 1));
  return SparseMatrix.fromTriplets({ shape: [n, n], rows, cols, values, symmetry: "symmetric" });
}

test.each([1e-290, 1e-8, 0.5])("a norm that overflows leaves the backward error right, for x near %d", (size) => {
  const rows = [
    [1.5, 1.4, -1.3],
    [1.1, -1.3, 0.7],
    [0.9, -1.2, -0.3],
  ];
  const unit = 2 ** 1023;
  const plain = SparseMatrix.fromDense(rows);
  const factors = factorizeSync(SparseMatrix.fromDense(rows.map((row) => row.map((value) => value * unit))));
  const x = [1.7 * size, 1.9 * size, 1.8 * size];
  const b = plain.multiply(x);
  const huge = b.map((value) => value * unit);
  expectClose(factors.solveSync(huge), x);
  const wrong = [x[0], x[1], 1.01 * x[2]];
  const expected = factorizeSync(plain).errorAnalysisSync(b, wrong).backwardError;
  expect(factors.errorAnalysisSync(huge, wrong).backwardError).toBeCloseTo(expected, 12);
});

test("a refactorization whose onWarning throws leaves the earlier matrix in place", () => {
  const factors = factorizeSync(small);
  const { info } = factors;
  const onWarning = (message) => {
    throw new Error(message);
  };
  expect(() => factors.refactorizeSync(small.withValues([1, 1, 1, 1 + 1e-15]), { onWarning })).toThrow(/singular/);
  expectClose(factors.solveSync([6, 7]), [1, 2]);
  expect(factors.info).toBe(info);
});

test("an array that cannot be allocated is OUT_OF_MEMORY, and other range errors stay what they are", async () => {
  const ordering = (length) => ({ name: "greedy", interfaceVersion: 1, order: () => new Int32Array(length) });
  expectCode(() => analyzeSync(small, { ordering: ordering(2 ** 52) }), "OUT_OF_MEMORY");
  await expectRejection(solve(small, [6, 7], { ordering: ordering(2 ** 52) }), "OUT_OF_MEMORY");
  expect(() => analyzeSync(small, { ordering: ordering(-1) })).toThrow(RangeError);
});

test("hopeless fill is refused by the analysis", () => {
  const options = { ordering: natural(), scheduler: sequential() };
  expectCode(() => analyzeSync(arrow(270_000), options), "OUT_OF_MEMORY", /front of order 270000/);
});

test("factors beyond the capacity of their storage are refused, unless a budget says otherwise", () => {
  expect(inCore().capacityBytes()).toBeGreaterThan(2 ** 26);
  const storage = { ...inCore(), inCore: false, capacityBytes: () => 1000 };
  const options = { storage, ordering: amd(), scheduler: sequential() };
  expectCode(() => factorizeSync(poisson2d(10), options), "OUT_OF_MEMORY", /has room for/);
  expect(factorizeSync(poisson2d(10), { ...options, memory: 2 ** 30 }).rank).toBe(100);
});

test.each([
  [[6], {}, /length 1/],
  [[6, Number.NaN], {}, /b\[1\]/],
  [[6, 7], { refine: -1 }, /refine/],
  [[6, 7], { out: new Float64Array(3) }, /out must/],
])("a one-call solve refuses %j with %j before any work", async (b, options, message) => {
  const phases = [];
  const onProgress = ({ phase }) => phases.push(phase);
  await expectRejection(solve(small, b, { ...options, onProgress }), "INVALID_INPUT", message);
  expectCode(() => solveSync(small, b, { ...options, onProgress }), "INVALID_INPUT", message);
  expect(phases).toEqual([]);
});

test("growth in the factors does not hide that a matrix is singular", () => {
  const random = new Random(1);
  for (let trial = 0; trial < 200; trial++) {
    const rows = [0, 1, 2, 3].map(() => [...random.real(5)]);
    rows[0][0] *= 1e-3;
    rows.push(rows[1].map((value, j) => 0.3 * value + 0.7 * rows[2][j]));
    const options = { ordering: natural(), matching: "none", scaling: "none", pivotThreshold: 1e-4 };
    let outcome: string;
    try {
      outcome = factorizeSync(SparseMatrix.fromDense(rows), options).info.warnings.join();
    } catch (error) {
      outcome = error.message;
    }
    expect(outcome, `trial ${trial}`).toMatch(/singular/);
  }
});

test("the scaling of a matching for earlier values does not lower the rank of a sound matrix", () => {
  const n = 30;
  for (let seed = 0; seed < 50; seed++) {
    const random = new Random(seed);
    const pairs = Array.from({ length: n }, (_, k) => [k, random.integer(0, n - 1)]);
    const rows = pairs.flatMap(([k, j]) => [k, k, j]);
    const cols = pairs.flatMap(([k, j]) => [k, j, k]);
    const sound = SparseMatrix.fromTriplets({
      shape: [n, n],
      rows,
      cols,
      values: rows.map((_, k) => (k % 3 ? 1 : 10)),
    });
    const values = rows.map(() => random.pick([1, 1e-12]) * random.entry());
    const analysis = analyzeSync(sound.withValues(values), { ordering: amf(), matching: "product" });
    expect(analysis.factorizeSync(sound).info.warnings, `seed ${seed}`).toEqual([]);
    expect(analysis.factorizeSync(sound, { nullPivots: true }).rank, `seed ${seed}`).toBe(n);
  }
});

test("the forecast and the budget count the lists that place elements", () => {
  const elements = Array.from({ length: 5000 }, () => ({ variables: [0, 1], values: [4, 1, 1, 3] }));
  const matrix = SparseMatrix.fromElements({ size: 2, elements });
  const assembled = analyzeSync(small).info.memoryBytes;
  const { memoryBytes } = analyzeSync(matrix).info;
  expect(memoryBytes - assembled).toBeGreaterThanOrEqual(20 * elements.length);
  expect(factorizeSync(matrix, { memory: memoryBytes }).info.elements).toBe(elements.length);
  expectCode(() => factorizeSync(matrix, { memory: assembled }), "OUT_OF_MEMORY");
});

test("the spare arena of disposed factors leaves no timer that keeps the process alive", () => {
  const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length;
  const factors = factorizeSync(poisson2d(330), { scheduler: sequential() });
  expect(factors.info.factorBytes).toBeGreaterThan(2 ** 25);
  const before = timers();
  factors.dispose();
  expect(timers()).toBe(before);
});
