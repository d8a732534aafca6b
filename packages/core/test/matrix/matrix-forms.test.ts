import fc from "fast-check";
import { expect, it } from "vitest";
import { patternDifference, samePattern, toGeneral, toLowerTriangle } from "../../src/matrix/forms.js";
import { infinityNorm } from "../../src/matrix/multiply.js";
import { cscOf, SparseMatrix } from "../../src/matrix/sparse-matrix.js";

const dense = (rows, symmetry?) => cscOf(SparseMatrix.fromDense(rows, { symmetry }));

function nonzeroEntries({ start, rows, re, im, columnCount }) {
  const entries = {};
  for (let j = 0; j < columnCount; j++) {
    for (let k = start[j]; k < start[j + 1]; k++) {
      if (re[k] || im?.[k]) entries[`${rows[k]} ${j}`] = [re[k] + 0, (im?.[k] ?? 0) + 0];
    }
  }
  return entries;
}

it("compares patterns, and names the first difference", () => {
  const diagonal = dense([
    [1, 0],
    [0, 1],
  ]);
  const upper = dense([
    [1, 2],
    [0, 1],
  ]);
  expect(
    samePattern(
      diagonal,
      dense([
        [7, 0],
        [0, 8],
      ]),
    ),
  ).toBe(true);
  expect(
    samePattern(
      diagonal,
      dense([
        [0, 1],
        [1, 0],
      ]),
    ),
  ).toBe(false);
  expect(
    samePattern(
      diagonal,
      dense([
        [1, 0],
        [0, 1],
        [0, 0],
      ]),
    ),
  ).toBe(false);
  expect(patternDifference(diagonal, upper)).toBe("it has a new entry at row 0, column 1");
  expect(
    patternDifference(
      upper,
      dense([
        [1, 2],
        [0, 0],
      ]),
    ),
  ).toBe("it lacks the entry at row 1, column 1");
  expect(patternDifference(diagonal, dense([[1]]))).toBe("it is 1 × 1, not 2 × 2");
});

it("finds symmetry to a few ulps and no further", () => {
  expect(
    toLowerTriangle(
      dense([
        [1, 0.1 + 0.2],
        [0.3, 1],
      ]),
    )?.symmetry,
  ).toBe("symmetric");
  expect(
    toLowerTriangle(
      dense([
        [1, 0.3 + 1e-14],
        [0.3, 1],
      ]),
    ),
  ).toBeNull();
  expect(
    toLowerTriangle(
      dense([
        [1, 1e-300],
        [0, 0],
      ]),
    ),
  ).toBeNull();
  expect(toLowerTriangle(dense([[1, 2]]))).toBeNull();
  expect(
    toLowerTriangle(
      dense(
        [
          [0, -1],
          [1, 0],
        ],
        "skew-symmetric",
      ),
    ),
  ).toBeNull();
});

it("copies nothing that is in the right form already, nor a pattern that it has seen", () => {
  const A = SparseMatrix.fromDense([
    [4, 1],
    [1, 3],
  ]);
  const lower = toLowerTriangle(cscOf(A));
  expect(toGeneral(cscOf(A))).toBe(cscOf(A));
  expect(toLowerTriangle(lower)).toBe(lower);
  const doubled = toLowerTriangle(cscOf(A.withValues([8, 2, 2, 6])));
  expect(doubled.rows).toBe(lower.rows);
  expect([...doubled.re]).toEqual([8, 2, 6]);
});

it("takes the lower triangle exactly when the values are symmetric or Hermitian, whatever the explicit zeros", () => {
  const index = fc.nat(4);
  const part = fc.integer({ min: -2, max: 2 });
  const entry = fc.tuple(index, index, part, part);
  const seen = new Set();
  const check = (pairs, sign, zeros, strays) => {
    const mirrors = pairs.map(([i, j, re, im]) => [j, i, re, sign * im]);
    const list = [...pairs, ...mirrors, ...zeros.map(([i, j]) => [i, j, 0, 0]), ...strays];
    const [rows, cols, re, im] = [0, 1, 2, 3].map((k) => list.map((item) => item[k]));
    const m = cscOf(SparseMatrix.fromTriplets({ shape: [5, 5], rows, cols, values: sign ? { re, im } : re }));
    const entries = nonzeroEntries(m);
    const mirrored = (imSign) =>
      Object.entries(entries).every(([key, [a, b]]) => {
        const other = entries[key.split(" ").reverse().join(" ")];
        return other?.[0] === a && other[1] === imSign * b;
      });
    const lower = toLowerTriangle(m);
    expect(lower?.symmetry).toBe(mirrored(1) ? "symmetric" : mirrored(-1) ? "hermitian" : undefined);
    if (lower) expect(nonzeroEntries(toGeneral(lower))).toEqual(entries);
    seen.add(lower?.symmetry);
  };
  const inputs = [fc.array(entry), fc.constantFrom(0, 1, -1), fc.array(entry), fc.array(entry, { maxLength: 1 })];
  fc.assert(fc.property(...inputs, check), { seed: 2, numRuns: 500 });
  expect(seen.size).toBe(3);
});

it("finds the norm of complex entries whose squares overflow or underflow", () => {
  for (const scale of [1e200, 1e-200]) {
    expect(infinityNorm(dense([{ re: [3 * scale], im: [4 * scale] }]), false) / scale).toBeCloseTo(5, 14);
  }
});
