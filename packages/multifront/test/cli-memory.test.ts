import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { factorize, loadFactors, poisson2d, saveFactors } from "multifront";
import { afterEach, beforeEach, expect, test } from "vitest";
import { pack, unpack } from "../../../test-support/factor-file.js";
import { expectClose, expectRejection } from "../../../test-support/index.js";
import { run } from "./support/cli.js";

const BIN = fileURLToPath(new URL("../bin/multifront.js", import.meta.url));
let folder = "";
const at = (name) => join(folder, name);
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "multifront-memory-"));
});
afterEach(() => rmSync(folder, { recursive: true }));

async function expectFailure(status, message, ...args) {
  expect(await run(...args)).toMatchObject({ status, stderr: expect.stringMatching(message) });
}

test("factor --save and solve --factors give the solution of solve, with the matrix or without", async () => {
  const saved = await run("factor", "stokes3d-4", "--save", at("f"), "--analyzer", "flexible", "--json");
  expect(saved.report).toMatchObject({ factorization: "ldlt", saved: at("f"), seconds: { save: expect.any(Number) } });
  await run("solve", "stokes3d-4", "--analyzer", "flexible", "--out", at("direct.mtx"));
  for (const more of [[], ["stokes3d-4", "--out-of-core", folder, "--threads", "1"]]) {
    const { report } = await run("solve", ...more, "--factors", at("f"), "--out", at("x.mtx"), "--json");
    expect(report).toMatchObject({ factorEntries: saved.report.factorEntries, seconds: { ordering: 0 } });
    expect(readFileSync(at("x.mtx"), "utf8")).toBe(readFileSync(at("direct.mtx"), "utf8"));
  }
  const piped = spawnSync(process.execPath, [BIN, "solve", "--factors", "-"], { input: readFileSync(at("f")) });
  expect(String(piped.stdout)).toMatch(/loaded from -\n.*\nMemory .* of factors in core/);
});

test("each fault has its message and its exit status", async () => {
  await run("factor", "poisson2d-5", "--save", at("f"));
  const good = readFileSync(at("f"));
  writeFileSync(at("short"), good.subarray(0, 900));
  writeFileSync(at("flipped"), good.with(900, good[900] ^ 1));
  writeFileSync(at("newer"), pack({ ...unpack(good), version: 2 }));
  await expectFailure(2, /short: .*cut short after 900 bytes/, "solve", "--factors", at("short"));
  await expectFailure(2, /checksum/, "solve", "--factors", at("flipped"));
  await expectFailure(2, /version 2/, "solve", "--factors", at("newer"));
  await expectFailure(2, /missing: .*no such file/, "solve", "--factors", at("missing"));
  await expectFailure(2, /not the one whose factors were saved/, "solve", "poisson2d-6", "--factors", at("f"));
  await expectFailure(2, /cannot be used with/, "solve", "--factors", at("f"), "--ordering", "amd");
  await expectFailure(2, /would replace/, "solve", "--factors", at("f"), "--out", at("f"));
  await expectFailure(2, /Name a matrix/, "solve");
  await expectFailure(2, /--save/, "factor", "poisson2d-5");
  await expectFailure(2, /no folder/, "factor", "poisson2d-5", "--save", at("none/f"));
  await expectFailure(2, /such as 512M/, "solve", "poisson2d-5", "--memory", "lots");
  await expectFailure(4, /1536 bytes.*at least/, "solve", "poisson2d-5", "--memory", "1.5k");
  await expectFailure(4, /at least/, "solve", "--factors", at("f"), "--memory", "1K");
  await expectFailure(4, /none/, "solve", "poisson2d-5", "--out-of-core", at("none"));
  if (existsSync("/dev/full")) await expectFailure(4, /no space/, "factor", "poisson2d-5", "--save", "/dev/full");
});

test("--memory is kept out of core and reported, and no scratch file stays", async () => {
  const flags = ["poisson3d-16", "--out-of-core", folder, "--memory", "40M", "--json"];
  for (const command of ["analyze", "solve"]) {
    const { report } = await run(command, ...flags);
    expect(report).toMatchObject({ memoryBudget: 40 * 2 ** 20, outOfCore: true, warnings: [] });
    expect(report.memoryBytes).toBeLessThan(40 * 2 ** 20);
  }
  expect((await run("analyze", "poisson2d-9", "--memory", "1K")).stderr).toMatch(/more than --memory allows/);
  await expectFailure(3, /positive/, "solve", "stokes3d-4", "--kind", "spd", "--out-of-core", folder);
  expect(readdirSync(folder)).toEqual([]);
});

test.runIf(process.platform === "linux")(
  "Ctrl-C while a scratch file is open leaves none",
  async () => {
    const child = spawn(process.execPath, [
      BIN,
      "solve",
      "poisson3d-30",
      "--ordering",
      "rcm",
      "--kernel",
      "js",
      "--out-of-core",
      folder,
    ]);
    const exit = once(child, "exit");
    const descriptors = `/proc/${child.pid}/fd`;
    const inFolder = (name) => {
      try {
        return readlinkSync(join(descriptors, name)).startsWith(folder);
      } catch {
        return false;
      }
    };
    // The check of the directory holds a file only for a moment.
    for (let seen = 0; seen < 3; await sleep(10)) seen = readdirSync(descriptors).some(inFolder) ? seen + 1 : 0;
    child.kill("SIGINT");
    expect([await exit, readdirSync(folder)]).toEqual([[130, null], []]);
  },
  30_000,
);

test("a save that is killed, fails or is cancelled half way leaves the earlier file whole", async () => {
  const A = poisson2d(6);
  await saveFactors(await factorize(A), at("f"));
  const earlier = readFileSync(at("f"));
  // The store dies at its last reads, when much of the new file has been written.
  const script = `
    import { factorize, inCore, poisson3d, saveFactors, sequential } from "multifront";
    let left = Infinity;
    const storage = { name: "dying", interfaceVersion: 1, open() {
      const store = inCore().open();
      const read = store.read.bind(store);
      return Object.assign(store, { read(ticket, into) {
        if ((left -= into.length) <= 0) process.kill(process.pid, "SIGKILL");
        read(ticket, into);
      } });
    } };
    const factors = await factorize(poisson3d(14), { storage, scheduler: sequential() });
    left = factors.info.factorBytes;
    await saveFactors(factors, process.argv[1]);`;
  const cwd = fileURLToPath(new URL("..", import.meta.url));
  const child = spawnSync(process.execPath, ["--input-type=module", "-e", script, at("f")], { cwd });
  expect(child.signal, String(child.stderr)).toBe("SIGKILL");
  const [partial] = readdirSync(folder).filter((name) => name.endsWith(".partial"));
  expect(readFileSync(at(partial)).length).toBeGreaterThan(2 ** 20);
  await expectRejection(loadFactors(at(partial)), "INVALID_INPUT", /cut short/);
  rmSync(at(partial));

  const controller = new AbortController();
  const other = await factorize(poisson2d(7));
  const saving = saveFactors(other, at("f"), { signal: controller.signal });
  setImmediate(() => controller.abort());
  await expectRejection(saving, "ABORTED");
  mkdirSync(at("folder"));
  await expectRejection(saveFactors(other, at("folder")), "INVALID_INPUT", /folder/);
  expect([readdirSync(folder).sort(), readFileSync(at("f"))]).toEqual([["f", "folder"], earlier]);
  const ones = new Float64Array(36).fill(1);
  expectClose(await (await loadFactors(at("f"))).solve(A.multiply(ones)), ones);
}, 30_000);
