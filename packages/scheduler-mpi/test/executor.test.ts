import { problem } from "@multifront/gallery";
import { sequential } from "@multifront/scheduler-sequential";
import { expect, test } from "vitest";
import { backwardError, factorOn, solverOn } from "./support/cases.js";
import { onRanks } from "./support/network.js";

const matrix = problem("poisson2d-6");
const b = new Float64Array(36).fill(1);

test("a scheduler that wraps a distributed one still spreads the factors", async () => {
  const counts = await onRanks(2, { messageBytes: 400 }, async (scheduler) => {
    const factors = await factorOn({ ...scheduler, name: "wrapped", run: (job) => scheduler.run(job) }, matrix);
    expect(backwardError(matrix, b, await factors.solve(b))).toBeLessThan(1e-14);
    return factors.info.ranks.count;
  });
  expect(counts).toEqual([2, 2]);
});

test("a distribution that distribute did not make is refused", () => {
  expect(() => solverOn({ ...sequential(), distribution: {} })).toThrow(/not made by distribute/);
});

test("a bad option of any method on one rank fails on all, and they go on working", async () => {
  await onRanks(2, { messageBytes: 400 }, async (scheduler) => {
    const solver = solverOn(scheduler);
    const analysis = await solver.analyze(matrix);
    const factors = await analysis.factorize(matrix);
    const options = scheduler.rank === 1 ? { misspelt: true } : {};
    const calls = [
      () => solver.analyze(matrix, options),
      () => analysis.factorize(matrix, options),
      () => factors.refactorize(matrix, options),
      () => factors.solve(b, options),
      () => factors.solveDetailed(b, options),
      () => factors.solveMany([b], options),
      () => factors.solveSparse({ indices: [0], values: [1] }, options),
      () => factors.inverseEntries([0], [0], options),
      () => factors.errorAnalysis(b, b, options),
      () => scheduler.solveDistributed(factors, { indices: [0], values: [1] }, options),
    ];
    for (const call of calls) {
      await expect(call()).rejects.toMatchObject({ code: "INVALID_INPUT", message: expect.stringMatching(/misspelt/) });
      await factors.refactorize(matrix);
      expect(backwardError(matrix, b, await factors.solve(b))).toBeLessThan(1e-14);
    }
  });
});
