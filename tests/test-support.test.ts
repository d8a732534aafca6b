import { expect, test } from "vitest";
import { backwardError, Dense, expectClose, FAMILIES, Random, Reference, randomSystem } from "../test-support/index.js";

test("the dense reference knows a real and a complex inverse and determinant", () => {
  const real = new Reference(
    Dense.fromRows([
      [1, 4],
      [2, 3],
    ]),
  );
  expectClose(real.inverse.re, [-0.6, 0.8, 0.4, -0.2]);
  expect(real.determinant.sign.re * Math.exp(real.determinant.log)).toBeCloseTo(-5, 13);
  const complex = new Reference(Dense.fromRows([{ re: [0, 0], im: [0, 2] }, [4, 0]]));
  expectClose(complex.inverse, { re: [0, 0.25, 0, 0], im: [0, 0, -0.5, 0] });
  expect(complex.determinant.sign.im * Math.exp(complex.determinant.log)).toBeCloseTo(-8, 13);
  expect(
    new Reference(
      Dense.fromRows([
        [2, 4],
        [1, 2],
      ]),
    ).condition,
  ).toBe(Number.POSITIVE_INFINITY);
});

test("the backward error sees a wrong solution", () => {
  const dense = Dense.fromRows([
    [1, 2],
    [0, 1],
  ]);
  expect(backwardError(dense, [1, 1], [3, 1])).toBe(0);
  expect(backwardError(dense, [1, 1], [3, 1], true)).toBe(2 / 6);
});

test.each(FAMILIES)("a random $name matrix is the same in its sparse and dense forms", (family) => {
  const random = new Random(1);
  const { matrix, dense, reference } = randomSystem(random, family, 12);
  const b = random.complex(12);
  for (const transpose of [false, true, "conjugate"] as const) {
    expectClose(matrix.multiply(reference.solve(b, transpose), { transpose }), b, 1e-9);
  }
  expectClose(Dense.fromRows(matrix.toDense()), dense, 0);
});
