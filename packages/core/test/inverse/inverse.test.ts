import { factorize, factorizeSync, poisson2d, SparseMatrix, sequential } from "multifront";
import { expect, test } from "vitest";
import {
  asComplex,
  expectClose,
  expectCode,
  expectRejection,
  FAMILIES,
  familyNamed,
  mapStorage,
  Random,
  randomMatrix,
  randomSystem,
  shuffledScheduler,
  vectorNorm,
  watchedKernel,
} from "../../../../test-support/index.js";
import { entriesOf, upTo, variants } from "../support/variants.js";

function gap(actual, expected): number {
  const { re, im } = asComplex(actual);
  expect(re.length).toBe(expected.re.length);
  return vectorNorm({
    re: re.map((value, k) => value - expected.re[k]),
    im: im.map((value, k) => value - expected.im[k]),
  });
}

test.each(FAMILIES)("entries of the inverse and of solutions match a dense inverse: $name", (family) => {
  const random = new Random(FAMILIES.indexOf(family));
  const { matrix, reference } = randomSystem(random, family, 44, 3);
  const { inverse, condition } = reference;
  const all = upTo(inverse.n);
  const some = (count) => upTo(count).map(() => random.pick(all));
  for (const options of [...variants(random), { precision: "single" }, { precision: "mixed" }] as const) {
    const factors = factorizeSync(matrix, options);
    const tolerance = (options.precision === "single" ? 1e-6 : 1e-13) * condition * inverse.norm();
    expect(gap(factors.inverseDiagonalSync(), entriesOf(inverse, all, all))).toBeLessThan(tolerance);
    for (const [rows, cols] of [
      [some(50), some(50)],
      [all.map(() => 3), all],
      [some(1), some(1)],
      [[], []],
    ]) {
      expect(gap(factors.inverseEntriesSync(rows, cols), entriesOf(inverse, rows, cols))).toBeLessThan(tolerance);
    }
    for (const transpose of [false, true, "conjugate"] as const) {
      const [first, second] = some(2);
      const b = { indices: [first, second, first], values: transpose === true ? random.real(3) : random.complex(3) };
      const full = asComplex(all.map(() => 0));
      for (const [k, index] of b.indices.entries()) {
        full.re[index] += asComplex(b.values).re[k];
        full.im[index] += asComplex(b.values).im[k];
      }
      const x = reference.solve(full, transpose);
      const entries = some(3);
      const expected = { re: entries.map((k) => x.re[k]), im: entries.map((k) => x.im[k]) };
      expect(gap(factors.solveSparseSync(b, { transpose }), x)).toBeLessThan(4 * tolerance);
      expect(gap(factors.solveSparseSync(b, { transpose, entries }), expected)).toBeLessThan(4 * tolerance);
    }
    factors.dispose();
  }
});

test("the diagonal for a grid is the sum over its known eigenvectors", async () => {
  const side = 30;
  const angle = (k) => (Math.PI * (k + 1)) / (side + 1);
  const weight = upTo(side).map((mode) =>
    upTo(side).map((at) => (2 * Math.sin(angle(mode) * (at + 1)) ** 2) / (side + 1)),
  );
  const expected = new Float64Array(side * side);
  for (const p of upTo(side)) {
    for (const q of upTo(side)) {
      const eigenvalue = 4 - 2 * Math.cos(angle(p)) - 2 * Math.cos(angle(q));
      for (let k = 0; k < side * side; k++)
        expected[k] += (weight[p][k % side] * weight[q][Math.floor(k / side)]) / eigenvalue;
    }
  }
  for (const kind of ["spd", "symmetric", "general"] as const) {
    expectClose(await (await factorize(poisson2d(side), { kind })).inverseDiagonal(), expected, 1e-12);
  }
});

test("the diagonal has the same bits in any schedule", () => {
  const random = new Random(5);
  const { matrix } = randomMatrix(random, familyNamed("complex general weak"), 200, 2);
  const diagonal = (scheduler) =>
    factorizeSync(matrix, { blockSize: 4, taskFlops: 0, scheduler }).inverseDiagonalSync();
  expect(diagonal(shuffledScheduler(random, 4))).toEqual(diagonal(sequential()));
});

test("one entry reads only two paths, and the diagonal reads each record once, as announced", () => {
  const { storage, counts } = mapStorage(false);
  const factors = factorizeSync(poisson2d(60), { storage, checkSingularity: false });
  factors.inverseDiagonalSync();
  expect(counts.read).toBe(counts.write);
  counts.read = 0;
  factors.solveSparseSync({ indices: [7], values: [1] }, { entries: [3000] });
  expect(counts.read).toBeLessThan(counts.write / 5);
  expect(counts.unannounced).toBe(0);
});

test("an inversion that is cancelled halfway leaves no memory behind", async () => {
  const { kernel, arenas } = watchedKernel();
  const factors = await factorize(poisson2d(20), { kernel, taskFlops: 0, scheduler: shuffledScheduler(new Random(1)) });
  const expected = await factors.inverseDiagonal();
  const before = arenas[0].buffer.byteLength;
  for (let round = 0; round < 150; round++) {
    const controller = new AbortController();
    const onProgress = ({ done, total }) => done > total / 8 && controller.abort();
    await expectRejection(factors.inverseDiagonal({ signal: controller.signal, onProgress }), "ABORTED");
  }
  expect(arenas[0].buffer.byteLength).toBeLessThanOrEqual(2 * before);
  expect(await factors.inverseDiagonal()).toEqual(expected);
});

test("what has no inverse, or no meaning, is refused with the reason", () => {
  const ones = SparseMatrix.fromDense([
    [1, 1],
    [1, 1],
  ]);
  const unit = { indices: [0], values: [1] };
  const singular = factorizeSync(ones, { nullPivots: true });
  expectCode(() => singular.inverseDiagonalSync(), "SINGULAR", /no pivot/);
  expectCode(() => singular.solveSparseSync(unit, { entries: [0] }), "SINGULAR");
  expectCode(
    () => factorizeSync(ones, { staticPivoting: true }).inverseEntriesSync([0], [0]),
    "UNSUPPORTED",
    /perturbed/,
  );
  expectCode(() => factorizeSync(ones, { schur: [1] }).inverseDiagonalSync(), "UNSUPPORTED", /Schur/);
  expectCode(() => factorizeSync(SparseMatrix.fromDense([[1e-310]])).inverseDiagonalSync(), "INACCURATE", /overflows/);
  const factors = factorizeSync(poisson2d(2));
  expectCode(() => factors.inverseEntriesSync([0, 4], [0, 0]), "INVALID_INPUT", /rows\[1\] must be .* but is 4/);
  expectCode(() => factors.inverseEntriesSync([0, 1], [0]), "INVALID_INPUT", /length/);
  expectCode(() => factors.solveSparseSync(unit, { entries: [0], check: true }), "INVALID_INPUT", /whole solution/);
  expectCode(() => factors.solveSparseSync({ indices: [0], values: [1, 2] }), "INVALID_INPUT", /values/);
});
