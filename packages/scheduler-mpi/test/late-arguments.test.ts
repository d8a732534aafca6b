import { expect, test } from "vitest";
import { solverOn } from "./support/cases.js";
import { onRanks } from "./support/network.js";

test("calls that wait for the ranks keep their arguments and their place", async () => {
  const results = await onRanks(2, {}, async (scheduler) => {
    const { rank } = scheduler;
    const shared = Float64Array.of(3);
    const earlier = scheduler.fromHost(() => shared);
    const piece = { shape: [2, 2], rows: [rank], cols: [rank], values: Float64Array.of(4) };
    const joined = scheduler.fromPieces(piece);
    shared[0] = piece.values[0] = piece.shape[0] = 9;
    const matrix = await joined;

    const solver = solverOn(scheduler);
    const schur = [1];
    const analyses = [solver.analyze(matrix), solver.analyze(matrix, { schur })];
    schur.push(0);
    const [analysis, partial] = await Promise.all(analyses);

    const factors = await analysis.factorize(matrix);
    const b = { indices: [rank], values: [8] };
    const solves = [scheduler.solveDistributed(factors, b), scheduler.solveDistributed(factors, b)];
    b.values[0] = 0;
    const later = factors.refactorize(matrix.withValues([1, 1]));
    const solved = await Promise.all(solves);
    await later;
    return {
      host: (await earlier)[0],
      schurSize: partial.info.schurSize,
      x: solved.flatMap(({ values }) => [...values]),
    };
  });
  for (const result of results) expect(result).toMatchObject({ host: 3, schurSize: 1 });
  expect(results.flatMap(({ x }) => x)).toEqual([2, 2, 2, 2]);
});
