import { bandCholesky, leftLookingCholesky, rightLookingCholesky, skylineCholesky } from "@multifront/classic";
import { natural, SparseMatrix } from "@multifront/core";
import { poisson2d } from "@multifront/gallery";
import { amd } from "@multifront/ordering-amd";
import { afterEach, describe, expect, it, vi } from "vitest";

const failure = (code) => expect.objectContaining({ code });
const list = (n, entry) => Array.from({ length: n }, (_, k) => entry(k));
const distance = (x, y) => Math.max(...Array.from(x, (value, k) => Math.abs(value - y[k])));
const dense = (n, entry) => SparseMatrix.fromDense(list(n, (i) => list(n, (j) => entry(i, j))));
const pair = (gap) => dense(2, (i, j) => (i + j === 2 ? 1 + gap : 1));
const spyOnConsole = () => vi.spyOn(console, "warn").mockImplementation(() => {});

const SIDE = 20;
const N = SIDE * SIDE;
const wave = list(N, (k) => 2 + Math.sin(k));

/** The five-point Laplacian, with each entry of its lower triangle changed. */
function grid(change) {
  const lower = poisson2d(SIDE).toTriplets({ stored: "lower" });
  const values = lower.values.map((value, p) => change(value, lower.rows[p], lower.cols[p]));
  return SparseMatrix.fromTriplets({ ...lower, values });
}

afterEach(() => vi.restoreAllMocks());

describe.each([
  ["band", bandCholesky, natural],
  ["skyline", skylineCholesky, natural],
  ["left-looking", leftLookingCholesky, amd],
  ["right-looking", rightLookingCholesky, amd],
])("%s", (_, create, ordering) => {
  const factor = (A, options) => create({ ordering: ordering() }).analyzeSync(A).factorizeSync(A, options);

  /** Also holds the solve to its target, and to silence. */
  function solve(A, b) {
    const onWarning = vi.fn();
    const factors = factor(A, { onWarning });
    const { x, componentwiseError } = factors.solveDetailedSync(b);
    expect(componentwiseError).toBeLessThan(8e-15);
    factors.solveSync(b, { refine: 0, check: true });
    expect(onWarning).not.toHaveBeenCalled();
    return x;
  }

  it.each([0, 3])("keeps its accuracy beside penalties of 1e30 that prescribe %d", (prescribed) => {
    const A = grid((value, i, j) => (i === j && i < SIDE ? 1e30 : value));
    const x = wave.map((value, k) => (k < SIDE ? prescribed : value));
    const b = A.multiply(x).fill(1e30 * prescribed, 0, SIDE);
    expect(distance(solve(A, b), x)).toBeLessThan(1e-12);
  });

  it("is as right in units from 1e-12 to 1e12", () => {
    const unit = list(N, (k) => 10 ** (12 * Math.cos(k * k)));
    const A = grid((value, i, j) => value * unit[i] * unit[j]);
    const x = solve(A, A.multiply(wave.map((value, k) => value / unit[k])));
    const balanced = x.map((value, k) => value * unit[k]);
    expect(distance(balanced, wave)).toBeLessThan(1e-12);
  });

  it("accepts solutions with exact zeros", () => {
    const A = poisson2d(SIDE);
    for (const x of [list(N, () => 0), list(N, (k) => (k === 210 ? 1 : 0)), wave.map((v, k) => (k % SIDE < 9 ? v : 0))])
      expect(distance(solve(A, A.multiply(x)), x)).toBeLessThan(1e-12);
  });

  it.each([1e3, 1e12, 1e30])("accepts a solution that decays to nothing, on a diagonal of %d", (diagonal) => {
    const A = dense(150, (i, j) => [diagonal, -1][Math.abs(i - j)] ?? 0);
    const b = list(150, (k) => (k === 0 ? diagonal : 0));
    const x = solve(A, b);
    expect(x[0]).toBeCloseTo(1, 5);
    expect(x[149]).toBe(0);
  });

  it("refines small equations beside an unknown of 1e30", () => {
    // Eliminating the hub first fills in terms that dwarf those of the last equations.
    const A = dense(6, (i, j) => (i === 5 || j === 5 ? Number(i === j) : i === j ? 3 : i * j === 0 ? 0.7 : 0));
    const x = [1e-9, 1.1, -1.3, 1e-9, 2e-9, 1e30];
    const b = A.multiply(x);
    const found = solve(A, b);
    expect(Math.abs(0.7 * found[0] + 3 * found[3] - b[3])).toBeLessThan(1e-14 * b[3]);
  });

  it("refuses periodic shifts and shooting matrices, and their indefinite symmetric parts", () => {
    const shift = (i, j) => Number(j === (i + 1) % 40) - 0.3 * Number(i === j);
    const shooting = (i, j) => (i === j ? 1 : i === j + 1 ? -2 : Number(i === 0 && j === 39));
    for (const entry of [shift, shooting]) {
      expect(() => factor(dense(40, entry))).toThrow(failure("UNSUPPORTED"));
      expect(() => factor(dense(40, (i, j) => entry(i, j) + entry(j, i)))).toThrow(failure("NOT_POSITIVE_DEFINITE"));
    }
  });

  it("warns of or refuses floating chains in any units", () => {
    for (let seed = 1; seed <= 20; seed++) {
      const unit = (k) => 10 ** (9 * Math.cos(seed * k));
      const spring = (k) => (k < 0 || k > 28 ? 0 : 10 ** (3 * Math.sin(seed + k * k)));
      const entry = (i, j) => (i === j ? spring(i - 1) + spring(i) : Math.abs(i - j) > 1 ? 0 : -spring(Math.min(i, j)));
      const onWarning = vi.fn();
      const A = dense(30, (i, j) => entry(i, j) * (unit(i) * unit(j)));
      let refusal: unknown;
      try {
        factor(A, { onWarning });
      } catch (error) {
        refusal = error;
      }
      if (refusal) expect(refusal).toEqual(failure("NOT_POSITIVE_DEFINITE"));
      else expect(onWarning).toHaveBeenCalledWith(expect.stringMatching(/singular/));
    }
  });
});

const factor = (A, options) => skylineCholesky().analyzeSync(A).factorizeSync(A, options);

it.each([
  [2 ** -51, /^multifront: .*singular/],
  [2 ** -44, /^multifront: .*lost many digits/],
])("tells the console once for a set of factors, at a gap of %d", (gap, message) => {
  const warn = spyOnConsole();
  const factors = factor(pair(gap));
  const use = (A) => {
    factors.refactorizeSync(A);
    factors.solveSync([1, 2]);
    factors.solveManySync([[2, 1]]);
  };
  use(pair(gap));
  use(pair(gap));
  expect(warn.mock.calls).toEqual([[expect.stringMatching(message)]]);
  use(pair(1));
  use(pair(gap));
  expect(warn).toHaveBeenCalledTimes(2);
});

it("tells onWarning in place of the console, also after a refactorization", () => {
  const [warn, onWarning] = [spyOnConsole(), vi.fn()];
  factor(pair(2 ** -51), { onWarning }).refactorizeSync(pair(2 ** -51));
  expect(onWarning).toHaveBeenCalledTimes(2);
  expect(warn).not.toHaveBeenCalled();
});

it("reads its arguments when it is called", async () => {
  const [b, later] = [new Float64Array([2, 3]), [3, 5]];
  const out = [new Float64Array(2), new Float64Array(2)];
  const onProgress = () => [later.fill(0), out.pop()];
  const solving = factor(pair(1)).solveMany([b, later], { out, onProgress });
  b.fill(0);
  expect((await solving).flatMap((x) => [...x])).toEqual([1, 1, 1, 2]);
});

it("refuses what onProgress would pull from under a call", () => {
  const factors = factor(pair(1));
  const bs = list(2, () => [2, 3]);
  const onProgress = () => factors.refactorizeSync(pair(4));
  expect(() => factors.solveManySync(bs, { refine: 0, onProgress })).toThrow(failure("INVALID_INPUT"));
  const out = list(2, () => new Float64Array(2));
  const transfer = () => structuredClone(out[1], { transfer: [out[1].buffer] });
  expect(() => factors.solveManySync(bs, { out, onProgress: transfer })).toThrow(failure("INVALID_INPUT"));
  expect([...factors.solveSync([2, 3])]).toEqual([1, 1]);
  expect(() => factors.refactorizeSync(pair(1), { onProgress })).toThrow(failure("INVALID_INPUT"));
});
