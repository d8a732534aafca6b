import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import * as esbuild from "esbuild";
import * as vite from "vite";
import { expect, it } from "vitest";

const entry = fileURLToPath(new URL("fixtures/small-stack.js", import.meta.url));

/** Each is told only where to start, and to write nothing. Vite minifies unasked. */
const bundlers = {
  async esbuild() {
    const { outputFiles } = await esbuild.build({ entryPoints: [entry], bundle: true, minify: true, write: false });
    return outputFiles.map(({ text }) => text);
  },
  async vite() {
    const build = { write: false, rolldownOptions: { input: entry } };
    const { output } = await vite.build({ configFile: false, logLevel: "error", build });
    return output.map(({ code }) => code);
  },
};

const LIMIT = 120_000;

it.each(Object.keys(bundlers))(`%s bundles a working WASM solver to at most ${LIMIT} bytes gzipped`, async (name) => {
  const files = await bundlers[name]();
  expect(files).toHaveLength(1);
  const bytes = gzipSync(files[0]).length;
  console.log(`${name}: ${bytes} bytes gzipped`);
  expect(bytes).toBeLessThanOrEqual(LIMIT);

  const printed = execFileSync(process.execPath, ["--input-type=module"], { input: files[0], encoding: "utf8" });
  expect(JSON.parse(printed)).toEqual({ kernel: "wasm", x: [expect.closeTo(1, 12), expect.closeTo(2, 12)] });
});
