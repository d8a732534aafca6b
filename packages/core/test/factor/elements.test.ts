import {
  analyzeSync,
  factorize,
  factorizeSync,
  natural,
  parallel,
  SparseMatrix,
  sequential,
  supernodalAnalyzer,
} from "multifront";
import { expect, test } from "vitest";
import { backwardError, Dense, expectClose, expectCode, Random } from "../../../../test-support/index.js";
import { setups } from "../support/features.js";

const KINDS = ["general", "symmetric", "hermitian", "skew-symmetric"].flatMap((symmetry) =>
  (symmetry === "hermitian" ? [true] : [false, true]).map((complex) => ({ symmetry, complex })),
);

/** A ring of overlapping elements, with some variables listed twice, and its sum. */
function randomMesh(random, size, { symmetry, complex }, boost = 0) {
  const dense = new Dense(size);
  const [reSign, imSign] = { symmetric: [1, 1], hermitian: [1, -1], "skew-symmetric": [-1, -1] }[symmetry] ?? [0, 0];
  const elements = Array.from({ length: size }, (_, e) => {
    const variables = [(e + 1) % size, e, ...Array.from({ length: e % 4 }, () => random.integer(0, size - 1))];
    const n = variables.length;
    const square = (sign) => {
      const values = Array.from(random.real(n * n));
      return values.map((value: number, k) => value + sign * values[(k % n) * n + Math.floor(k / n)]);
    };
    const re = square(reSign).map((value, k) => value + (k % (n + 1) === 0 ? boost : 0));
    const im = square(imSign).map((value) => (complex ? value : 0));
    for (let k = 0; k < n * n; k++) {
      const at = variables[Math.floor(k / n)] * size + variables[k % n];
      dense.re[at] += re[k];
      dense.im[at] += im[k];
    }
    return { variables, values: complex ? { re, im } : re };
  });
  return { matrix: SparseMatrix.fromElements({ size, elements, symmetry }), dense };
}

test.each(KINDS)("$symmetry elements (complex: $complex) factor like their sum", (kind) => {
  const random = new Random(KINDS.indexOf(kind));
  let [taken, delayed] = [0, 0];
  for (const boost of kind.symmetry === "skew-symmetric" ? [0, 0] : [0, 20]) {
    const { matrix, dense } = randomMesh(random, 24, kind, boost);
    expectClose(Dense.fromRows(matrix.toDense()), dense);
    const assembled = SparseMatrix.fromCsc(matrix.toCsc());
    const b = random.real(24);
    // So small a mesh has fronts to delay pivots to only if they are not merged.
    const unmerged = { analyzer: supernodalAnalyzer({ amalgamation: false }) };
    for (const options of [...setups(boost), unmerged, { kind: "general", blockSize: 2 }, { precision: "single" }]) {
      const factors = factorizeSync(matrix, { ...options, matching: "none", pivotThreshold: 1 });
      const error = backwardError(dense, factors.solveSync(b, { refine: 0 }), b);
      expect(error).toBeLessThan(options.precision ? 1e-5 : 1e-14);
      taken += +(factors.info.elements === 24);
      delayed += factors.info.elements && factors.info.delayedPivots;
      const [ours, theirs] = [matrix, assembled].map((A) =>
        Dense.fromRows(factorizeSync(A, { ...options, schur: [7, 2, 8, 20] }).schurComplementSync()),
      );
      expectClose(ours, theirs, options.precision ? 1e-2 : 1e-10);
    }
  }
  expect(taken).toBe(12);
  expect(delayed).toBeGreaterThan(0);
});

test("the terms of an entry are added in the front, and so in its precision", () => {
  const elements = [1, 2 ** -24, 2 ** -24].map((term) => ({ variables: [0, 1], values: [0.25, 0, 0, term] }));
  const matrix = SparseMatrix.fromElements({ size: 2, elements });
  const corner = (A) => factorizeSync(A, { precision: "single", schur: [1] }).schurComplementSync()[0][0];
  expect(corner(matrix)).toBe(1);
  expect(corner(SparseMatrix.fromCsc(matrix.toCsc()))).toBe(1 + 2 ** -23);
});

test("worker threads assemble elements to the same bits", async () => {
  const side = 25;
  const elements = Array.from({ length: (side - 1) ** 2 }, (_, e) => {
    const corner = e + Math.floor(e / (side - 1));
    const values = Array.from({ length: 16 }, (_, k) => (k % 5 === 0 ? 4 + (e % 7) : -1 - k / 100));
    return { variables: [corner, corner + 1, corner + side, corner + side + 1], values };
  });
  const matrix = SparseMatrix.fromElements({ size: side ** 2, elements });
  const b = matrix.multiply(new Float64Array(side ** 2).fill(1));
  const [one, two] = await Promise.all(
    [sequential(), parallel({ threads: 2, threshold: 0 })].map((scheduler) =>
      factorize(matrix, { scheduler, taskFlops: 1e4 }),
    ),
  );
  expect(two.info).toMatchObject({ threads: 2, elements: elements.length });
  expect(await two.solve(b, { refine: 0 })).toEqual(await one.solve(b, { refine: 0 }));
  expectClose(await two.solve(b, { refine: 0 }), new Float64Array(side ** 2).fill(1), 1e-12);
});

test("one analysis serves new values, another mesh and the assembled form of its pattern", () => {
  const elements = [
    { variables: [2, 1], values: [3, 1, 2, 4] },
    { variables: [], values: [] },
    { variables: [2, 3], values: [1, 0, 1, 5] },
  ];
  const matrix = SparseMatrix.fromElements({ size: 3, elements, indexBase: 1 });
  const analysis = analyzeSync(matrix, { ordering: natural() });
  const cases = [
    [matrix, [8, 9, 17], 3],
    [matrix.withValues([5, 0, 1, 2, 1, 1, 0, 3]), [4, 15, 9], 3],
    [SparseMatrix.fromElements({ size: 3, elements: [elements[2], elements[0]], indexBase: 1 }), [8, 9, 17], 2],
    [SparseMatrix.fromCsc(matrix.toCsc()), [8, 9, 17], 0],
  ];
  for (const [A, b, count] of cases) {
    const factors = analysis.factorizeSync(A);
    expect(factors.info).toMatchObject({ elements: count, reanalyzed: false });
    expectClose(factors.solveSync(b, { refine: 0 }), [1, 2, 3]);
  }
});

test("the assembled form is used where a matching moves rows, or terms cancel", () => {
  const whole = (...squares) =>
    SparseMatrix.fromElements({ size: 2, elements: squares.map((values) => ({ variables: [0, 1], values })) });
  for (const [matrix, b] of [
    [whole([0, 2, 3, 0]), [4, 3]],
    [whole([1e30, 0, 0, 1], [-1e30, 0, 0, 1], [1, 1, 0, 0]), [3, 4]],
  ]) {
    const factors = factorizeSync(matrix);
    expect(factors.info.elements).toBe(0);
    expectClose(factors.solveSync(b, { refine: 0 }), [1, 2]);
  }
});

test.each([
  [{ size: -1 }, /size must be a whole number/],
  [{ elements: 3 }, /elements must be an array/],
  [{ elements: [null] }, /elements\[0\] takes an object/],
  [{ elements: [{ variables: [0, 2], values: [1, 2, 3, 4] }] }, /elements\[0\].variables\[1\] is 2.*indexBase/],
  [{ elements: [{ variables: [0, 1], values: [1, 2, 3] }] }, /elements\[0\].values has length 3.*length 4/],
  [{ elements: [{ variables: [1, 0], values: [1, Number.NaN, 3, 4] }] }, /values\[1\], at row 1, column 0/],
  [{ symmetry: "symmetric" }, /elements\[0\] is not symmetric.*row 1, column 0/],
  [{ symmetry: "hermitian", elements: [{ variables: [1], values: { re: [1], im: [1] } }] }, /row 1, column 1/],
])("bad elements are refused: %j", (change, message) => {
  const input = { size: 2, elements: [{ variables: [0, 1], values: [1, 2, 3, 4] }], ...change };
  expectCode(() => SparseMatrix.fromElements(input), "INVALID_INPUT", message);
});
