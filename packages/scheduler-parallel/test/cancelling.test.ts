import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { Worker } from "node:worker_threads";
import type { Job, Scheduler } from "@multifront/core/plugin";
import { parallel } from "@multifront/scheduler-parallel";
import { factorize, outOfCore, poisson3d, sequential, wasmKernels } from "multifront";
import { expect, test, vi } from "vitest";
import { expectClose, expectRejection } from "../../../test-support/index.js";
import { findUnseen, holdsSharedArena } from "../src/shared-memory.js";

const entry = new URL("./stalling-entry.js", import.meta.url);
const A = poisson3d(12);
const ones = new Float64Array(12 ** 3).fill(1);
const b = A.multiply(ones);

/** A scheduler whose worker stalls at `place` in the call that `cancel` makes, which is cancelled just then. */
function stalling(place: string) {
  const state = new Int32Array(new SharedArrayBuffer(12));
  const worker = () => new Worker(entry, { workerData: { state, place } });
  const inner = parallel({ threads: 1, threshold: 0, worker });
  const jobs: Job[] = [];
  const run: Scheduler["run"] = (job) => {
    jobs.push(job);
    return inner.run(job);
  };
  async function cancel(call: (signal: AbortSignal) => Promise<unknown>): Promise<void> {
    const controller = new AbortController();
    state.set([1, 0, 0]);
    const rejected = expectRejection(call(controller.signal), "ABORTED");
    await vi.waitUntil(() => Atomics.load(state, 1), { interval: 2, timeout: 20_000 });
    controller.abort();
    await rejected;
  }
  return {
    options: { scheduler: { ...inner, run }, kernel: wasmKernels() },
    jobs,
    cancel,
    gotThrough: () => state[2] === 1,
  };
}

/** The heap's table of extents, without its high-water mark and the unused entries. */
function extentsOf({ input }: Job): number[] {
  const { buffer } = findUnseen(input, new WeakSet()).find((memory) => memory instanceof WebAssembly.Memory);
  const [top, , holes, ...rest] = new Int32Array(buffer, 12, 1000);
  return [top, ...rest.slice(0, 2 * holes)];
}

test.each([
  ["holds the heap's lock", "heap", true],
  ["is in a product that never ends", "product", false],
])("cancelling an inversion whose worker %s leaves the factors and their heap whole", async (_, place, waits) => {
  const { options, jobs, cancel, gotThrough } = stalling(place);
  const factors = await factorize(A, options);
  const diagonal = await factors.inverseDiagonal();
  const inversion = jobs.findLast(({ program }) => program.name === "inversion");
  const before = extentsOf(inversion);
  await cancel((signal) => factors.inverseDiagonal({ signal }));
  expectClose(await factors.solve(b), ones, 1e-12);
  expect(gotThrough()).toBe(waits);
  expect(extentsOf(inversion)).toEqual(before);
  expect(await factors.inverseDiagonal()).toEqual(diagonal);
});

test("cancelling a factorization whose worker holds a disk buffer leaves other factors on disk readable", async () => {
  const { options, cancel, gotThrough } = stalling("frame");
  const storage = outOfCore({ bufferBytes: 2 ** 18 });
  const others = await factorize(A, { storage, scheduler: sequential() });
  await cancel((signal) => factorize(A, { ...options, storage, signal }));
  expect(gotThrough()).toBe(true);
  expectClose(await others.solve(b), ones, 1e-12);
});

test("a worker that dies in an uninterrupted section is not waited for", async () => {
  const stdout = await runNode(`
    const worker = () => new Worker(entry, { execArgv: [], workerData: { place: "death" } });
    const scheduler = parallel({ threads: 1, threshold: 0, worker });
    await factorize(poisson3d(12), { scheduler, kernel: wasmKernels() }).catch(({ code }) => console.log(code));
  `);
  expect(stdout).toBe("WORKER\n");
});

test("exiting waits for an uninterrupted section, and later listeners can still solve", async () => {
  const stdout = await runNode(`
    const state = new Int32Array(new SharedArrayBuffer(12));
    state[0] = 1;
    const worker = () => new Worker(entry, { execArgv: [], workerData: { state, place: "section" } });
    const options = { scheduler: parallel({ threads: 2, threshold: 0, worker }), kernel: wasmKernels() };
    factorize(poisson3d(12), options);
    while (!Atomics.load(state, 1)) await new Promise((resolve) => setTimeout(resolve, 2));
    process.on("exit", () => console.log(state[2], factorizeSync(poisson3d(12), options).info.threads));
    process.exit(0);
  `);
  expect(stdout).toBe("1 1\n");
});

test("the jobs that a browser must not end are told by their arena", async () => {
  const { options, jobs } = stalling("nowhere");
  await (await factorize(A, options)).inverseDiagonal();
  const names = new Set(jobs.filter(({ input }) => holdsSharedArena(input)).map(({ program }) => program.name));
  expect(names).toContain("factor");
  expect(names).toContain("inversion");
  expect(holdsSharedArena(jobs[0].input)).toBe(false);
});

async function runNode(body: string): Promise<string> {
  const script = `
    import { Worker } from "node:worker_threads";
    import { factorize, factorizeSync, parallel, poisson3d, wasmKernels } from "multifront";
    const entry = new URL(${JSON.stringify(entry)});
    ${body}`;
  const options = { cwd: new URL("..", import.meta.url), timeout: 20_000 };
  return (await promisify(execFile)(process.execPath, ["--input-type=module", "-e", script], options)).stdout;
}
