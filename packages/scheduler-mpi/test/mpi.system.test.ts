import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { natural, SparseMatrix, supernodalAnalyzer } from "@multifront/core";
import { outOfCore } from "@multifront/ooc";
import { afterAll, describe, expect, test } from "vitest";
import { allExamples } from "../../../test-support/examples.js";
import { factorOn, seededCase } from "./support/cases.js";
import { expectEachUnknownOnce, expectSharedErrors } from "./support/expectations.js";
import { onRanks } from "./support/network.js";

const RANK = fileURLToPath(new URL("./support/rank.js", import.meta.url));
const CLI = fileURLToPath(new URL("../../multifront/bin/multifront.js", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "mpi-test-"));
afterAll(() => rmSync(scratch, { recursive: true }));

// Every launcher keeps to shared memory and the loopback interface.
const asRoot = process.getuid() === 0 ? ["--allow-run-as-root"] : [];
const OPEN_MPI = ["mpirun", ...asRoot, ..."--oversubscribe --mca oob_tcp_if_include lo".split(" ")];
const SHARED_MEMORY = [...OPEN_MPI, ..."--mca btl self,vader".split(" ")];
const TCP = [...OPEN_MPI, ..."--mca btl self,tcp --mca btl_tcp_if_include lo".split(" ")];
const MPICH = "mpiexec.mpich -launcher fork -iface lo -hosts 127.0.0.1 -genv UCX_TLS self,sm".split(" ");

function launch([program, ...flags], ranks, ...command) {
  const options = { encoding: "utf8", timeout: 300_000 };
  const ended = spawnSync(program, [...flags, "-n", String(ranks), process.execPath, ...command], options);
  if (ended.error) throw new Error(`${program}: ${ended.error.message}. These tests need openmpi-bin and mpich.`);
  return ended;
}

function attempt(launcher, ranks, scenario) {
  const directory = mkdtempSync(join(scratch, "run-"));
  const { status, stderr } = launch(launcher, ranks, RANK, scenario, directory);
  const files = readdirSync(directory).sort();
  return { status, stderr, results: files.map((file) => JSON.parse(readFileSync(join(directory, file), "utf8"))) };
}

function run(launcher, ranks, scenario) {
  const { status, stderr, results } = attempt(launcher, ranks, scenario);
  expect(status, stderr).toBe(0);
  expect(results).toHaveLength(ranks);
  return results;
}

describe("forced delays and tiny buffers", async () => {
  const expected = [];
  for (let seed = 0; seed < 7; seed++) expected.push((await onRanks(1, {}, (one) => seededCase(one, seed)))[0].digest);

  test.each([
    ...[1, 2, 3, 4, 7].map((ranks) => [ranks, "Open MPI", SHARED_MEMORY]),
    [3, "Open MPI over TCP", TCP],
    [3, "MPICH", MPICH],
  ])("give the same bits on %i ranks of %s", (ranks, _, launcher) => {
    for (const cases of run(launcher, ranks, "seeded")) {
      expect(cases.map(({ digest }) => digest)).toEqual(expected);
      expect(Math.max(...cases.map(({ holders }) => holders))).toBe(ranks);
    }
  });
});

test("pieces, Schur complements, blocking calls and errors work across ranks", () => {
  const results = run(SHARED_MEMORY, 3, "features");
  expect(results.flatMap(({ schurRows }) => schurRows)).toEqual([0, 3, 3, 7, 7, 11]);
  expectEachUnknownOnce(results.map(({ pieces }) => pieces));
  expect(results[0].pieces.indices).toEqual([]);
  expectSharedErrors(results.map(({ errors }) => errors));
});

test("ranks combine with threads, out-of-core storage and compression", () => {
  for (const { plain, threads, stored, compressed, everything } of run(SHARED_MEMORY, 2, "plugins")) {
    expect([threads.threads, stored.threads, everything.threads]).toEqual([2, 2, 2]);
    expect([threads.digest, stored.digest]).toEqual([plain.digest, plain.digest]);
    expect(compressed.factorEntries).toBeLessThan(compressed.compression.fullRankEntries);
    expect(everything.digest).toBe(compressed.digest);
  }
});

test.runIf(existsSync("/sys/kernel/mm/transparent_hugepage"))("a rank asks for huge pages unless told not to", () => {
  expect([...run(SHARED_MEMORY, 1, "hugePages"), ...run(SHARED_MEMORY, 1, "smallPages")]).toEqual([1, 0]);
});

test("ranks spill waiting contribution blocks to keep within a budget, or refuse it", async () => {
  // Forty pieces that each leave a dense block on one shared interface.
  const [pieces, own, shared] = [40, 8, 400];
  const n = pieces * own + shared;
  const entries = Array.from({ length: n }, (_, k) => [k, k, 1000]);
  for (let k = 0; k < pieces * own; k++) {
    for (let row = k + 1; row % own > 0; row++) entries.push([row, k, 1]);
    for (let row = n - shared; row < n; row++) entries.push([row, k, Math.sin(row * k)]);
  }
  const [rows, cols, values] = [0, 1, 2].map((field) => entries.map((entry) => entry[field]));
  const matrix = SparseMatrix.fromTriplets({ shape: [n, n], rows, cols, values, symmetry: "symmetric" });
  const plugins = {
    ordering: natural(),
    analyzer: supernodalAnalyzer({ amalgamation: false, allocation: "terminal" }),
    storage: outOfCore({ directory: scratch, bufferBytes: 2 ** 18 }),
  };
  const within = async (memory) => {
    const [result] = await onRanks(2, { messageBytes: 2 ** 16, buffers: 4 }, async (scheduler) => {
      const options = { plugins: { ...plugins, memory }, analyze: { blockSize: 32, taskFlops: 0 } };
      const factors = await factorOn(scheduler, matrix, options);
      return { ...factors.info, x: await factors.solve(new Float64Array(n).fill(1), { refine: 0 }) };
    });
    return result;
  };
  const free = await within(undefined);
  const budget = Math.floor(0.8 * free.memoryBytes);
  const bound = await within(budget);
  expect(bound.memoryBytes).toBeLessThanOrEqual(budget + 1024);
  expect(bound.spilledBytes).toBeGreaterThan(0);
  expect(bound.x).toEqual(free.x);
  await expect(within(budget / 4)).rejects.toMatchObject({ code: "OUT_OF_MEMORY" });
});

test.each(allExamples().filter(({ mark }) => mark === "mpi"))("the example at $name runs", ({ code }) => {
  const { status, stderr } = launch(SHARED_MEMORY, 3, "--input-type=module", "--eval", code);
  expect(status, stderr).toBe(0);
});

describe("a rank that", () => {
  test.each([
    ["is killed", "killed", SHARED_MEMORY],
    ["is killed under MPICH", "killed", MPICH],
    ["exits in the middle of a call", "exitsInCall", SHARED_MEMORY],
  ])("%s ends the job", (_, scenario, launcher) => {
    const { status, results } = attempt(launcher, 3, scenario);
    expect(status).toBeGreaterThan(0);
    expect(results).toEqual([]);
  });

  test("leaves early fails the calls of the others", () => {
    const told = "WORKER: Rank 2 has exited, so the job cannot go on.";
    expect(run(SHARED_MEMORY, 3, "leavesEarly")).toEqual([told, told, "left"]);
  });
});

describe("the command line", () => {
  test("solves, and prints once", () => {
    const out = join(scratch, "x.csv");
    const flags = ["--mpi", "--idle-host", "--json", "--out", out];
    const { status, stdout, stderr } = launch(SHARED_MEMORY, 3, CLI, "solve", "convection3d-14", ...flags);
    expect(status, stderr).toBe(0);
    expect(JSON.parse(stdout).ranks.factorBytes.map(Boolean)).toEqual([false, true, true]);
    const x = readFileSync(out, "utf8").trim().split("\n").slice(1).map(Number);
    expect(x).toHaveLength(14 ** 3);
    expect(Math.max(...x.map((value) => Math.abs(value - 1)))).toBeLessThan(1e-10);
  });

  const singular = join(scratch, "singular.mtx");
  writeFileSync(singular, "%%MatrixMarket matrix coordinate real general\n2 2 4\n1 1 2\n1 2 4\n2 1 1\n2 2 2\n");
  test.each([
    ["SINGULAR", 3, singular],
    ["INVALID_INPUT", 2, join(scratch, "missing.mtx")],
  ])("reports %s once, with the status %i", (code, expected, path) => {
    const { status, stdout, stderr } = launch(SHARED_MEMORY, 2, CLI, "solve", path, "--mpi", "--json");
    expect(status).toBe(expected);
    expect(JSON.parse(stdout).error.code).toBe(code);
    expect(stderr.match(/error \(/g)).toHaveLength(1);
  });
});
