// Crosses options with hard matrices: every output must be right, warned of or refused. See sweep/bounds.ts for "right".
//
// MULTIFRONT_SWEEP is the number of cases, and MULTIFRONT_SWEEP_FIRST the seed of the first. To replay the seed 123:
//   MULTIFRONT_SWEEP=1 MULTIFRONT_SWEEP_FIRST=123 npx vitest run --project unit packages/core/test/driver/sweep.test.ts
import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { Random } from "../../../../test-support/random.js";
import { denseTruth } from "./sweep/dense-truth.js";
import { largest, minus } from "./sweep/entries.js";
import { runCase } from "./sweep/judge.js";
import { line, ring, spectral } from "./sweep/spectral-truth.js";
import { Tally } from "./sweep/tally.js";

const COUNT = Number(process.env.MULTIFRONT_SWEEP ?? 500);
const FIRST = Number(process.env.MULTIFRONT_SWEEP_FIRST ?? 0);

test.each([
  ["a shifted Laplacian", spectral([line(5, false), line(4, true)], -3.3)],
  ["damped periodic convection", spectral([ring(7, -3, 1), line(3, false)], 0.4, 0.2)],
])("the dense reference and the closed form agree on %s", (_, { matrix, truth }) => {
  const dense = denseTruth(matrix);
  const b = new Random(1).complex(matrix.n);
  for (const transpose of [false, true, "conjugate"]) {
    expect(largest(minus(dense.solve(b, transpose), truth.solve(b, transpose)))).toBeLessThan(1e-12);
  }
  expect(largest(minus(dense.diagonal(), truth.diagonal()))).toBeLessThan(1e-12);
  expect(dense.determinant.log).toBeCloseTo(truth.determinant.log, 11);
  expect(Math.sin((dense.determinant.angle - truth.determinant.angle) / 2)).toBeCloseTo(0, 11);
  if (matrix.symmetry === "hermitian") expect(dense.inertia()).toEqual(truth.inertia());
});

test(`no wrong answer is silent in ${COUNT} cases from the seed ${FIRST}`, {
  timeout: 120_000 + 100 * COUNT,
}, async () => {
  expect(Number.isInteger(COUNT) && COUNT > 0 && Number.isInteger(FIRST), "the range of seeds is valid").toBe(true);
  const tally = new Tally();
  for (let seed = FIRST; seed < FIRST + COUNT; seed++) {
    tally.add(await runCase(seed));
    // The test runner must get its messages through.
    if (seed % 20 === 0) await setImmediate();
  }
  process.stdout.write(`${tally}\n`);
  expect(tally.failures.length, "cases that failed, which are listed above").toBe(0);
});
