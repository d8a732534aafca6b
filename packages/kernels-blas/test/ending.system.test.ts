import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";

const entry = new URL("./announcing-entry.js", import.meta.url);

/** Ends a factorization as its worker begins to load koffi's binary, and then does `afterwards`. */
async function endWhileLoading(ending: string, afterwards = ""): Promise<string> {
  const script = `
    import { Worker } from "node:worker_threads";
    import { blasKernels } from "@multifront/kernels-blas";
    import { factorize, parallel, poisson3d } from "multifront";
    const state = new Int32Array(new SharedArrayBuffer(8));
    const worker = () => new Worker(new URL(${JSON.stringify(entry)}), { execArgv: [], workerData: state });
    const options = { kernel: blasKernels(), scheduler: parallel({ threads: 1, threshold: 0, worker }) };
    const controller = new AbortController();
    const call = factorize(poisson3d(16), { ...options, signal: controller.signal }).catch(({ code }) => code);
    while (!Atomics.load(state, 0)) await new Promise((resolve) => setTimeout(resolve, 1));
    process.on("exit", () => console.log(state[1] ? "loaded" : "cut short"));
    ${ending};
    ${afterwards}`;
  const options = { cwd: new URL("..", import.meta.url), timeout: 30_000 };
  return (await promisify(execFile)(process.execPath, ["--input-type=module", "-e", script], options)).stdout;
}

test("process.exit() lets a worker finish loading koffi", async () => {
  expect(await endWhileLoading("process.exit(0)")).toBe("loaded\n");
});

test("so does an uncaught error, which keeps its status", async () => {
  await expect(endWhileLoading("throw new Error('mine')")).rejects.toMatchObject({ code: 1, stdout: "loaded\n" });
});

test("so does cancelling, and the next call works", async () => {
  const afterwards = "console.log(await call, state[1], (await factorize(poisson3d(16), options)).info.kernel)";
  expect(await endWhileLoading("controller.abort()", afterwards)).toBe("ABORTED 1 blas\nloaded\n");
});
