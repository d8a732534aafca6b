import { Worker } from "node:worker_threads";
import { parallel } from "@multifront/scheduler-parallel";
import { expect, test, vi } from "vitest";
import { Pool } from "../src/pool.js";

const entry = new URL("./entry.js", import.meta.url);

test("no worker is started for the calling thread's share, unless the job is long", () => {
  const start = vi.fn(() => new Worker(entry));
  const scheduler = parallel({ threads: 2, worker: start });
  expect(scheduler.workersFor(1e10, [])).toBe(2);
  expect(start).toHaveBeenCalledTimes(1);
  expect(scheduler.workersFor(1e12, [])).toBe(2);
  expect(start).toHaveBeenCalledTimes(2);
});

test("the pool learns that a worker has started without a turn of the event loop", () => {
  const pool = new Pool(entry);
  expect(pool.hasStarted()).toBe(false);
  pool.grow(1);
  const nap = new Int32Array(new SharedArrayBuffer(4));
  for (let naps = 0; naps < 2000 && !pool.hasStarted(); naps++) Atomics.wait(nap, 0, 0, 10);
  expect(pool.hasStarted()).toBe(true);
});
