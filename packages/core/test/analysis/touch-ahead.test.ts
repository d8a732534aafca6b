import { analyze, parallel, poisson2d, sequential, wasmKernels } from "multifront";
import { expect, test } from "vitest";

/** Large enough for the arena to be touched while its tree is built. */
const A = poisson2d(300);

/** A kernel that is not portable, and lists whether each arena that it made is shared. */
function watchedKernel() {
  const { scratchBytes, bind, createArena } = wasmKernels();
  const made = [];
  const create = (pages, shared) => made.push(shared) && createArena(pages, shared);
  return { made, kernel: { name: "local", interfaceVersion: 1, scratchBytes, bind, createArena: create } };
}

test("the arena is given back when the analysis is cancelled, fails or ends, and the factorization takes it", async () => {
  const { made, kernel } = watchedKernel();
  const local = sequential();
  const controller = new AbortController();
  let touched = 0;
  // The scheduler claims two workers, but runs every task on the calling thread.
  const attempt = (beforeTree, signal) => {
    const run = async (job) => {
      if (job.program.name === "tree" && job.tasks.size === 2) beforeTree(touched++);
      return local.run(job);
    };
    return analyze(A, { kernel, signal, scheduler: { name: "own", interfaceVersion: 1, workersFor: () => 2, run } });
  };
  await expect(attempt(() => controller.abort(), controller.signal)).rejects.toMatchObject({ code: "ABORTED" });
  await expect(attempt(() => JSON.parse("a worker died"))).rejects.toThrow("JSON");
  const factors = await (await attempt(() => {})).factorize(A);
  const x = await factors.solve(A.multiply(new Float64Array(A.shape[0]).fill(1)));
  expect(x.every((value) => Math.abs(value - 1) < 1e-8)).toBe(true);
  expect([touched, made]).toEqual([3, [true]]);
});

test("a kernel that cannot go to workers is not asked for a shared arena", async () => {
  const { made, kernel } = watchedKernel();
  await analyze(A, { kernel, scheduler: parallel({ threads: 2 }) });
  expect(made).toEqual([]);
});

test.each([false, true])("with hugePages: %s, the arena is made during the analysis or not", async (hugePages) => {
  const { made, kernel } = watchedKernel();
  const scheduler = { ...sequential(), workersFor: () => 2 };
  await analyze(A, { kernel: { ...kernel, hugePages }, scheduler });
  expect(made).toEqual(hugePages ? [] : [true]);
});
