import { Worker } from "node:worker_threads";
import { portable } from "@multifront/core/plugin";
import { parallel } from "@multifront/scheduler-parallel";
import { expect, test, vi } from "vitest";
import { Pool } from "../src/pool.js";

const entry = new URL("./entry.js", import.meta.url);

/** A scheduler with a pool of its own. */
function fresh(threads: number) {
  const start = vi.fn(() => new Worker(entry));
  return { start, scheduler: parallel({ threads, worker: start }) };
}

test("no worker is started for the calling thread's share, unless the job is long", () => {
  const { start, scheduler } = fresh(2);
  expect(scheduler.workersFor(1e10, [])).toBe(2);
  expect(start).toHaveBeenCalledTimes(1);
  expect(scheduler.workersFor(1e12, [])).toBe(2);
  expect(start).toHaveBeenCalledTimes(2);
});

test.each(["before", "after"])(
  "a plugin announced %s the workers start is built by each, with no job",
  async (when) => {
    const { start, scheduler } = fresh(3);
    const count = new Int32Array(new SharedArrayBuffer(4));
    if (when === "after") scheduler.workersFor(1e10, []);
    expect(scheduler.workersFor(0, [portable({ name: "counted", interfaceVersion: 1 }, { count })])).toBe(0);
    expect(start).toHaveBeenCalledTimes(when === "after" ? 2 : 0);
    scheduler.workersFor(1e10, []);
    await vi.waitFor(() => expect(Atomics.load(count, 0)).toBe(2), { timeout: 20_000 });
  },
);

test("announcing a plugin that cannot be sent does not cost the workers", () => {
  const { scheduler } = fresh(2);
  scheduler.workersFor(0, [portable({ name: "counted", interfaceVersion: 1 }, { count() {} })]);
  scheduler.workersFor(1e10, []);
  expect(scheduler.workersFor(1e10, [])).toBe(2);
});

test("the pool learns that a worker has started without a turn of the event loop", () => {
  const pool = new Pool(entry);
  expect(pool.hasStarted()).toBe(false);
  pool.grow(1);
  const nap = new Int32Array(new SharedArrayBuffer(4));
  for (let naps = 0; naps < 2000 && !pool.hasStarted(); naps++) Atomics.wait(nap, 0, 0, 10);
  expect(pool.hasStarted()).toBe(true);
});
