import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";

const GIB = 2 ** 20;

/** Solves under a limit of `kib` on address space, with `options` as source text. */
async function solveUnder(kib: number, options: string): Promise<{ error: number; threads: number }> {
  const script = `
    import { factorize, outOfCore, parallel, poisson3d } from "multifront";
    const A = poisson3d(24);
    const factors = await factorize(A, { onWarning() {}, ${options} });
    const x = await factors.solve(A.multiply(new Float64Array(24 ** 3).fill(1)));
    const error = x.reduce((most, value) => Math.max(most, Math.abs(value - 1)), 0);
    console.log(JSON.stringify({ error, threads: factors.info.threads }));`;
  const command = `ulimit -c 0 && ulimit -v ${kib} && exec "$0" --input-type=module -e "$1"`;
  const cwd = new URL("..", import.meta.url);
  return JSON.parse((await promisify(execFile)("sh", ["-c", command, process.execPath, script], { cwd })).stdout);
}

describe.runIf(process.platform === "linux")("under a limit on address space", () => {
  test.each([1_300_000, 1_500_000, 2_000_000, 4_000_000])("of %i KiB, the calling thread solves alone", async (kib) => {
    const { error, threads } = await solveUnder(kib, "");
    expect(error).toBeLessThan(1e-12);
    expect(threads).toBe(1);
  });

  test.each([6, 12, 22, 32])("of %d GiB, 16 threads become as many as fit", async (gib) => {
    const { error } = await solveUnder(gib * GIB, "scheduler: parallel({ threads: 16 })");
    expect(error).toBeLessThan(1e-12);
  });

  test("with room to spare, every thread works", async () => {
    expect((await solveUnder(256 * GIB, "scheduler: parallel({ threads: 4 })")).threads).toBe(4);
  });

  test("the worker of out-of-core storage starts", async () => {
    expect((await solveUnder(1_500_000, "storage: outOfCore({ bufferBytes: 2 ** 20 })")).error).toBeLessThan(1e-12);
  });
});
