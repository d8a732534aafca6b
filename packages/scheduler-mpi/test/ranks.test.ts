import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SparseMatrix } from "@multifront/core";
import { problem } from "@multifront/gallery";
import { jsKernels } from "@multifront/kernels-js";
import { outOfCore } from "@multifront/ooc";
import { nestedDissection } from "@multifront/ordering-nd";
import { mpi } from "@multifront/scheduler-mpi";
import { sequential } from "@multifront/scheduler-sequential";
import { describe, expect, onTestFinished, test } from "vitest";
import {
  errorsCase,
  factorOn,
  gridCase,
  methodsCase,
  piecesCase,
  schurCase,
  seededCase,
  solverOn,
} from "./support/cases.js";
import { expectEachUnknownOnce, expectSharedErrors } from "./support/expectations.js";
import { onRanks } from "./support/network.js";

const ROOMY = { messageBytes: 2 ** 15, buffers: 4 };

describe("ranks on a hostile network", () => {
  test.each([0, 1, 2, 3, 4, 5, 6])(
    "pivot as one process does, and solve with the same bits (seed %i)",
    async (seed) => {
      const [alone] = await onRanks(1, {}, (scheduler) => seededCase(scheduler, seed));
      const size = 2 + (seed % 3);
      const results = await onRanks(size, { seed }, (scheduler) => seededCase(scheduler, seed));
      expect(results.map(({ digest }) => digest)).toEqual(Array(size).fill(alone.digest));
      // Even seeds group their fronts into only a few tasks.
      expect(results[0].holders).toBeGreaterThanOrEqual(seed % 2 ? size : 2);
    },
  );

  test("keep up with an arena that moves as it grows", async () => {
    const results = await onRanks(2, { messageBytes: 1000 }, (scheduler) =>
      seededCase(scheduler, 9, { kernel: jsKernels() }),
    );
    expect(results[1]).toEqual(results[0]);
  });

  test.each([1, 2, 5, 6])("return a Schur complement gathered, or by rows (seed %i)", async (seed) => {
    const rows = await onRanks(3, { seed, messageBytes: 400 }, (_, make) => schurCase(make, seed));
    expect(rows.flat()).toEqual([0, 3, 3, 7, 7, 11]);
  });

  test.each(["works", "coordinates"])("take and return pieces, with a host that %s", async (host) => {
    const results = await onRanks(3, { host, messageBytes: 400 }, (scheduler) => piecesCase(scheduler, host.length));
    expectEachUnknownOnce(results);
    expect(results[0].factorBytes.map(Boolean)).toEqual([host === "works", true, true]);
  });

  test("serve the other methods of the factors, or refuse them", () => onRanks(3, { messageBytes: 400 }, methodsCase));

  test("throw the same error on all ranks, and go on working", async () => {
    expectSharedErrors(await onRanks(3, { messageBytes: 400 }, errorsCase));
  });

  test("share the tasks of nested dissection, and get the order of one process", async () => {
    const matrix = problem("poisson2d-160");
    const plain = nestedDissection();
    const { order } = await solverOn(sequential(), { ordering: plain }).analyze(matrix);
    const tasksRun = await onRanks(3, ROOMY, async (scheduler) => {
      const tasks = [];
      const start = (state) => {
        const run = plain.tasks.start(state);
        return (task) => run(tasks[tasks.push(task) - 1]);
      };
      const analysis = await solverOn(scheduler, { ordering: { ...plain, tasks: { ...plain.tasks, start } } }).analyze(
        matrix,
      );
      expect(analysis.order).toEqual(order);
      return tasks;
    });
    for (const tasks of tasksRun) expect(tasks.length).toBeGreaterThan(1);
    expect(tasksRun.flat().sort((a, b) => a - b)).toEqual([...tasksRun.flat().keys()]);
  });

  test("spread a single dense front", async () => {
    const [{ ranks, factorBytes }] = await onRanks(4, ROOMY, async (scheduler) => {
      const rows = Array.from({ length: 200 }, (_, i) => Array.from({ length: 200 }, (_, j) => (i === j ? 200 : 0.5)));
      return (await factorOn(scheduler, SparseMatrix.fromDense(rows), { analyze: { blockSize: 8, taskFlops: 0 } }))
        .info;
    });
    expect(Math.max(...ranks.factorBytes)).toBeLessThan(factorBytes / 3);
  });

  test("write their own factors out of core, with the same bits", async () => {
    const directory = mkdtempSync(join(tmpdir(), "ranks-"));
    onTestFinished(() => rmSync(directory, { recursive: true }));
    const run = (size, plugins) =>
      onRanks(size, ROOMY, (scheduler) => gridCase(scheduler, "poisson3d-14", plugins, { taskFlops: 1e6 }));
    const [[inCore], [stored]] = [await run(3, {}), await run(2, { storage: outOfCore({ directory }) })];
    expect(stored.digest).toBe(inCore.digest);
  });
});

test("mpi checks its options, and says what to install", () => {
  expect(() => mpi({ ranks: 2 })).toThrow(/no option "ranks"/);
  expect(() => mpi({ messageBytes: 8 })).toThrow(/messageBytes must be a whole number from 64/);
  expect(() => mpi({ hugePages: 1 })).toThrow(/hugePages must be/);
  expect(() => mpi({ library: "/nowhere/libmpi.so" })).toThrow(/apt install openmpi-bin/);
});
