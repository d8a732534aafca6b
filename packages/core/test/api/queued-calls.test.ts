import { factorize, SparseMatrix } from "multifront";
import { expect, test } from "vitest";
import { expectClose, expectRejection, Random, shuffledScheduler } from "../../../../test-support/index.js";

const pair = (values) => SparseMatrix.fromTriplets({ shape: [2, 2], rows: [0, 0, 1, 1], cols: [0, 1, 0, 1], values });
const transfer = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });

test("a queued refactorization keeps the options of the one before it, unless that fails", async () => {
  const [regular, singular] = [pair([4, 1, 2, 3]), pair([1, 2, 3, 6])];
  const factors = await factorize(regular);
  await Promise.all([factors.refactorize(regular, { nullPivots: true }), factors.refactorize(singular)]);
  expect(factors.rank).toBe(1);
  const failing = factors.refactorize(singular, { nullPivots: false });
  const next = factors.refactorize(singular);
  await expectRejection(failing, "SINGULAR");
  await next;
  expect(factors.rank).toBe(1);
});

test("a waiting solve has its own copy of b, of its options and of the list of outputs", async () => {
  const factors = await factorize(pair([4, 1, 2, 3]));
  const busy = factors.refactorize(pair([4, 1, 2, 3]));
  const [b, out] = [Float64Array.of(6, 8), new Float64Array(2)];
  const options = { out: [out], transpose: false };
  const solved = factors.solveMany([b], options);
  transfer(b);
  options.out[0] = new Float64Array(2);
  options.transpose = true;
  await busy;
  expect((await solved)[0]).toBe(out);
  expectClose(out, [1, 2]);
});

test.each(["before", "during"])("an output that is transferred %s its solve is named as the cause", async (when) => {
  const factors = await factorize(pair([4, 1, 2, 3]), { scheduler: shuffledScheduler(new Random(1)) });
  const busy = when === "before" && factors.solve([1, 1]);
  const out = new Float64Array(2);
  const solved = factors.solve([6, 8], { out });
  transfer(out);
  await expectRejection(solved, "INVALID_INPUT", /out was transferred/);
  await busy;
  expectClose(await factors.solve([6, 8]), [1, 2]);
});
