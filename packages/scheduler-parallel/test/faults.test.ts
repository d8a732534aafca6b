import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { Worker } from "node:worker_threads";
import { portable } from "@multifront/core/plugin";
import { parallel } from "@multifront/scheduler-parallel";
import { amd, factorize, factorizeSync, poisson2d, poisson3d, solve, solveSync, wasmKernels } from "multifront";
import { expect, test, vi } from "vitest";
import { expectClose, expectCode, expectRejection } from "../../../test-support/index.js";

const worker = new URL("./entry.js", import.meta.url);
const A = poisson3d(16);
const ones = new Float64Array(16 ** 3).fill(1);
const b = A.multiply(ones);
const options = { ordering: amd(), scheduler: parallel({ threads: 2, worker, threshold: 0 }) };

/** Sound on this thread, though it may dawdle; `entry.js` builds the broken one. */
function faulty(fault: string, dawdle = 0) {
  const base = wasmKernels();
  const bind: typeof base.bind = (...given) => {
    const dense = base.bind(...given);
    const product: typeof dense.product = (...operands) => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, dawdle);
      dense.product(...operands);
    };
    return { ...dense, product };
  };
  return portable({ ...base, name: "faulty", bind }, { fault, dawdle });
}

function runNode(script: string) {
  const cwd = new URL("..", import.meta.url);
  return promisify(execFile)(process.execPath, ["--input-type=module", "-e", script], { cwd });
}

test.each([
  ["throw", /a bug in a kernel/],
  ["exit", /died/],
])("a worker that does %s fails the call, and the next call works", async (fault, message) => {
  await expectRejection(factorize(A, { ...options, kernel: faulty(fault) }), "WORKER", message);
  expectClose(await solve(A, b, options), ones, 1e-12);
});

test("an array that a worker cannot allocate is OUT_OF_MEMORY", async () => {
  await expectRejection(factorize(A, { ...options, kernel: faulty("allocate") }), "OUT_OF_MEMORY");
});

test.each(["throw", "exit"])("a worker that does %s fails a blocking call too", (fault) => {
  // The calling thread dawdles, so that a worker is sure to start in time and take a task.
  expectCode(() => factorizeSync(A, { ...options, kernel: faulty(fault, 50) }), "WORKER");
  expectClose(solveSync(A, b, options), ones, 1e-12);
});

test("cancelling ends a task that would never finish", async () => {
  const controller = new AbortController();
  const onProgress = ({ phase, done, total }) => {
    if (phase === "analyze" && done === total) setTimeout(() => controller.abort(), 300);
  };
  const stuck = factorize(A, { ...options, kernel: faulty("spin"), signal: controller.signal, onProgress });
  await expectRejection(stuck, "ABORTED");
  expectClose(await solve(A, b, options), ones, 1e-12);
});

test("an error in onProgress fails the call with that error", async () => {
  const onProgress = ({ phase }) => {
    if (phase === "factor") throw new RangeError("mine");
  };
  await expect(factorize(A, { ...options, onProgress })).rejects.toThrow("mine");
});

test("a numerical error on a worker keeps its code and message", async () => {
  const negative = A.withValues(A.toTriplets({ stored: "lower" }).values.map((value) => -value));
  await expectRejection(factorize(negative, { ...options, kind: "spd" }), "NOT_POSITIVE_DEFINITE", /variable \d+/);
});

test("plugins that the workers do not have run on the calling thread", async () => {
  const order = vi.fn(amd().order);
  const inline = { name: "inline", interfaceVersion: 1, order };
  for (const ordering of [inline, portable({ ...inline, name: "unlisted" }), { ...amd(), order }]) {
    order.mockClear();
    const factors = await factorize(A, { ...options, ordering });
    expect(order).toHaveBeenCalledOnce();
    expect(factors.info.threads).toBe(2);
    expectClose(await factors.solve(b), ones, 1e-12);
  }
});

test("an entry that cannot load gives one warning, and the right answer", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const scheduler = parallel({ threads: 2, worker: new URL("./absent.js", import.meta.url), threshold: 0 });
  expectClose(await solve(A, b, { ...options, scheduler }), ones, 1e-12);
  expect((await factorize(A, { ...options, scheduler })).info.threads).toBe(1);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/workers could not start/)]]);
  warn.mockRestore();
});

test("a small problem starts no worker", async () => {
  const start = vi.fn(() => new Worker(worker));
  const factors = await factorize(poisson2d(40), { scheduler: parallel({ threads: 4, worker: start }) });
  await factors.solve(new Float64Array(1600).fill(1));
  expect(start).not.toHaveBeenCalled();
  expect(factors.info.threads).toBe(1);
});

test("the default entry loads installed plugins, and idle workers let the process end", async () => {
  const { stdout, stderr } = await runNode(`
    import { parallel, TaskTrace } from "@multifront/scheduler-parallel";
    import { factorize, nestedDissection, poisson3d } from "multifront";
    const trace = new TaskTrace();
    await factorize(poisson3d(12), { ordering: nestedDissection(), scheduler: parallel({ threads: 1, threshold: 0, trace }) });
    let idleTimersFired = false;
    setTimeout(() => { idleTimersFired = true; }, 4000).unref();
    process.on("exit", () => console.log(trace.tasks().some(({ program }) => program === "factor"), idleTimersFired));
  `);
  expect([stdout, stderr]).toEqual(["true false\n", ""]);
});

test.each([
  [{ threads: 0 }],
  [{ threads: 1.5 }],
  [{ thread: 2 }],
  [{ worker: "entry.js" }],
  [{ threshold: -1 }],
  [{ trace: {} }],
])("refuses the options %j", (given) => {
  expectCode(() => parallel(given), "INVALID_INPUT", new RegExp(Object.keys(given)[0]));
});
