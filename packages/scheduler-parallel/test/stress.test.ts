import { Worker } from "node:worker_threads";
import { parallel } from "@multifront/scheduler-parallel";
import { amd, analyze, factorize, jsKernels, nestedDissection, poisson3d, sequential, wasmKernels } from "multifront";
import { expect, test } from "vitest";
import { backwardError, FAMILIES, Random, randomSystem } from "../../../test-support/index.js";

/** `STRESS_ROUNDS=200 npx vitest run --project unit stress` is the long run. */
const ROUNDS = Number(process.env.STRESS_ROUNDS ?? 8);

const live = new Set<Worker>();
function worker() {
  const started = new Worker(new URL("./entry.js", import.meta.url));
  live.add(started);
  started.on("exit", () => live.delete(started));
  return started;
}

test.each(Array.from({ length: ROUNDS }, (_, seed) => seed))(
  "seed %i: the same bits as one thread, also after a worker is killed",
  async (seed) => {
    const random = new Random(seed);
    const threads = 1 + (seed % 8);
    const scheduler = parallel({ threads, worker, threshold: 0 });
    let delayed = 0;
    for (const family of FAMILIES) {
      const { matrix, dense } = randomSystem(random, family, random.integer(40, 80));
      const b = random.real(dense.n);
      const options = {
        ordering: random.pick([amd(), nestedDissection({ leafSize: 4 })]),
        kernel: random.integer(0, 3) ? wasmKernels() : jsKernels(),
        matching: "none",
        pivotThreshold: 0.5,
        blockSize: random.integer(1, 6),
        taskFlops: random.pick([0, 200_000]),
      } as const;
      const alone = await factorize(matrix, { ...options, scheduler: sequential() });
      const expected = await alone.solve(b, { refine: 0 });
      expect(backwardError(dense, expected, b)).toBeLessThan(1e-12);

      const factors = await factorize(matrix, { ...options, scheduler });
      if (family === FAMILIES[seed % FAMILIES.length]) {
        // Refactors until the death of a worker is noticed. It may strike a task, or a worker between two jobs.
        const victim = random.pick([...live]);
        const killed = new Promise((resolve) => setTimeout(resolve, random.integer(0, 5))).then(() =>
          victim.terminate(),
        );
        while (live.has(victim)) {
          await factors.refactorize(matrix).catch((error) => expect(error.code).toBe("WORKER"));
          await new Promise(setImmediate);
        }
        await killed;
      }
      expect(await factors.solve(b, { refine: 0 })).toEqual(expected);
      expect(factors.solveSync(b, { refine: 0 })).toEqual(expected);
      factors.refactorizeSync(matrix);
      expect(await factors.solve(b, { refine: 0 })).toEqual(expected);
      expect(factors.info).toMatchObject({ threads, flops: alone.info.flops, delayedPivots: alone.info.delayedPivots });
      delayed += factors.info.delayedPivots;
    }
    expect(delayed).toBeGreaterThan(0);
  },
);

test("overlapping calls on one analysis and one set of factors keep their own answers", async () => {
  const A = poisson3d(12);
  const n = A.shape[0];
  const analysis = await analyze(A, {
    ordering: amd(),
    scheduler: parallel({ threads: 3, worker, threshold: 0 }),
    taskFlops: 1e5,
  });
  const { values } = A.toTriplets({ stored: "lower" });
  const b = A.multiply(new Float64Array(n).fill(1));
  const solved = Array.from({ length: 10 }, async (_, k) => {
    const factors = await analysis.factorize(A.withValues(values.map((value) => value * (k + 1))));
    const calls = [
      factors.solve(b),
      factors.solve(b.map((value) => 2 * value)),
      factors.refactorize(A),
      factors.solve(b),
    ];
    const [first, second, , third] = await Promise.all(calls);
    return [first[7] * (k + 1), (second[7] * (k + 1)) / 2, third[7]];
  });
  for (const value of (await Promise.all(solved)).flat()) expect(value).toBeCloseTo(1, 11);
});
