import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { SourceMap } from "node:module";
import { tmpdir } from "node:os";
import { isAbsolute, join } from "node:path";
import * as esbuild from "esbuild";
import { expect, it, onTestFinished } from "vitest";
import { findPublishedPackages, root } from "../scripts/workspace.js";

const multifront = join(root, "packages", "multifront");

function node(...args) {
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: root, encoding: "utf8", env: {} });
  return stdout + stderr;
}

function scratchFile(name) {
  const folder = mkdtempSync(join(tmpdir(), "multifront-maps-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, name);
}

/** Matches the frame of a stack trace at the first line of a source of core that holds `text`. */
function frameAt(file, text) {
  const lines = readFileSync(join(root, "packages", "core", "src", file), "utf8").split("\n");
  return new RegExp(`core/src/${file}:${lines.findIndex((line) => line.includes(text)) + 1}:`);
}

const NOT_SQUARE = `import { analyzeSync, SparseMatrix } from "multifront";
try { analyzeSync(SparseMatrix.fromDense([[1, 2]])); } catch (error) { console.log(error.stack); }`;
const THROW = frameAt("analysis/analyze.ts", "only a square one");

it("names the functions in a stack trace, and with source maps their lines of TypeScript", () => {
  const program = ["--input-type=module", "--eval", NOT_SQUARE];
  expect(node(...program)).toMatch(/at checkSquare \(.*core\/dist\//);
  expect(node("--enable-source-maps", ...program)).toMatch(THROW);
});

it("leads through a user's bundler to the TypeScript", async () => {
  const outfile = scratchFile("bundle.mjs");
  const stdin = { contents: NOT_SQUARE, resolveDir: root };
  await esbuild.build({ stdin, outfile, bundle: true, minify: true, sourcemap: true, format: "esm", platform: "node" });
  expect(node("--enable-source-maps", outfile)).toMatch(THROW);
});

it("does the same in the command, whether or not its bytecode is cached", () => {
  // The command prints no stack, so one is taken from a function that the analysis calls.
  const spy = scratchFile("spy.cjs");
  writeFileSync(
    spy,
    `const now = performance.now.bind(performance);
    performance.now = () => (console.log(new Error().stack), now());`,
  );
  const command = ["--require", spy, join(multifront, "bin", "multifront.js"), "solve", "poisson2d-3"];
  expect(node(...command)).toMatch(/at analyzeMatrix \(.*standalone-cli-main\.cjs/);
  expect(node("--enable-source-maps", ...command)).toMatch(frameAt("analysis/analyze.ts", "const began ="));
});

it("maps the worker's bundle to the TypeScript, and keeps the names of its inner functions", () => {
  const file = join(multifront, "dist", "standalone-worker.cjs");
  const before = readFileSync(file, "utf8").split("function takePart(")[0].split("\n");
  const map = new SourceMap(JSON.parse(readFileSync(`${file}.map`, "utf8")));
  const { originalSource, originalLine } = map.findEntry(before.length - 1, before.at(-1).length);
  expect(originalSource).toBe("../../scheduler-parallel/src/serve.ts");
  const source = map.payload.sourcesContent[map.payload.sources.indexOf(originalSource)];
  expect(source.split("\n")[originalLine]).toContain("function takePart(");
});

it.each(findPublishedPackages().map(({ folder, manifest }) => [manifest.name, join(folder, "dist")]))(
  "ships maps in %s that hold their sources, and no path of the machine that built them",
  (_, dist) => {
    const maps = readdirSync(dist, { recursive: true }).filter((file) => file.endsWith(".map"));
    expect(maps.length).toBeGreaterThan(0);
    for (const file of maps) {
      const text = readFileSync(join(dist, file), "utf8");
      const { sources, sourcesContent } = JSON.parse(text);
      expect(text.includes(root), file).toBe(false);
      expect(sources.filter(isAbsolute), file).toEqual([]);
      expect(sourcesContent.filter(Boolean), file).toHaveLength(sources.length);
    }
  },
);
