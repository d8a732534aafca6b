import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";

/** A copy of the package with nothing else installed, and a function that runs its command. */
function install() {
  const folder = mkdtempSync(join(tmpdir(), "multifront-standalone-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const path of ["bin", "dist", "package.json"]) {
    cpSync(new URL(`../${path}`, import.meta.url), join(folder, path), { recursive: true });
  }
  const run = (args, env = {}) =>
    execFileSync(process.execPath, ["bin/multifront.js", ...args], { cwd: folder, encoding: "utf8", env });
  return { folder, run };
}

it("runs the command, with its workers, where no other package is installed", () => {
  const report = JSON.parse(install().run(["solve", "poisson3d-24", "--threads", "2", "--json"]));
  expect(report).toMatchObject({ threads: 2, warnings: [] });
  expect(report.forwardError).toBeLessThan(1e-10);
});

it("keeps its bytecode, and replaces it once that is damaged or the code has changed", () => {
  const { folder, run } = install();
  const cache = join(folder, "node_modules", ".cache", `multifront-${process.version}-${process.arch}`);
  // Compressed, since that loads modules on demand.
  run(["convert", "poisson2d-3", "A.mtx.gz"]);
  const solve = () => run(["solve", "A.mtx.gz"]);
  solve();
  const { ino } = statSync(cache);
  expect(solve()).toContain("x should be all ones");
  expect(statSync(cache).ino).toBe(ino);

  const damaged = readFileSync(cache).fill(255, 5000, 50_000);
  writeFileSync(cache, damaged);
  expect(solve()).toContain("x should be all ones");
  expect(readFileSync(cache).equals(damaged)).toBe(false);

  // The length stays, which is all that V8 compares.
  const bundle = join(folder, "dist", "standalone-cli-main.cjs");
  writeFileSync(bundle, readFileSync(bundle, "utf8").replace("should be all ones", "should be all ONES"));
  expect(solve()).toContain("x should be all ONES");
});

it("solves without a cache where that is switched off, or cannot be written", () => {
  const { folder, run } = install();
  expect(run(["solve", "poisson2d-3"], { NODE_DISABLE_COMPILE_CACHE: "1" })).toContain("[1, 1, 1,");
  expect(existsSync(join(folder, "node_modules"))).toBe(false);
  writeFileSync(join(folder, "node_modules"), "");
  expect(run(["solve", "poisson2d-3"])).toContain("[1, 1, 1,");
});

it("ships the licence of the third-party code in the command", () => {
  const notices = readFileSync(new URL("../dist/THIRD-PARTY-NOTICES.txt", import.meta.url), "utf8");
  for (const name of ["commander", "papaparse", "@zip.js/zip.js"]) expect(notices).toContain(`\n${name} `);
});
