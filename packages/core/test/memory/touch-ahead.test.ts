import { afterEach, expect, test, vi } from "vitest";
import { allowTouching, beginTouching, touchAhead } from "../../src/memory/touch-ahead.js";
import { poolFor } from "../../src/memory/workspace-pool.js";

const MIB = 2 ** 20;
const kernelOf = (maximum = 1024) => ({
  name: "test",
  interfaceVersion: 1,
  scratchBytes: 64,
  createArena: (initial, shared) => new WebAssembly.Memory({ initial, maximum, shared }),
});

afterEach(() => vi.restoreAllMocks());

/** Plays the thread that builds the tree: it allows each of `steps` once the other has caught up, and then dies. */
function touch(touching, ...steps) {
  allowTouching(touching, steps.shift());
  vi.spyOn(Atomics, "wait").mockImplementation(() => {
    if (steps.length === 0) return "timed-out";
    allowTouching(touching, steps.shift());
    return "ok";
  });
  touchAhead(touching);
}

test("the next factorization gets the arena, touched as far as was allowed and with its heap intact", () => {
  const kernel = kernelOf();
  const { touching, end } = beginTouching(kernel);
  const below = new Uint8Array(touching.arena.buffer).slice(0, touching.floor);
  touch(touching, MIB, 3 * MIB, undefined, 9 * MIB);
  expect(Buffer.compare(new Uint8Array(touching.arena.buffer, 0, touching.floor), below)).toBe(0);
  end();
  const workspace = poolFor(kernel).beginFactoring(0, true, Infinity);
  expect(workspace.heap.arena).toBe(touching.arena);
  expect([workspace.users, workspace.usedBytes, workspace.touchedBytes]).toEqual([1, 0, 3 * MIB + 4096]);
});

test("a task that runs before or after the tree touches nothing, and one whose partner dies returns", () => {
  const { touching } = beginTouching(kernelOf());
  touchAhead(touching);
  allowTouching(touching);
  touchAhead(touching);
  expect(touching.state[0]).toBe(0);
  touch(touching, MIB);
  expect(touching.state[0]).toBe(257);
});

test("an arena that cannot grow is asked once, and is not counted as touched", () => {
  const { touching } = beginTouching(kernelOf(256));
  const grow = vi.spyOn(touching.arena, "grow");
  touch(touching, 20 * MIB);
  expect(grow.mock.calls.filter(([pages]) => pages > 0)).toHaveLength(1);
  expect(touching.state[0]).toBe(0);
});

test("nobody else is given the arena meanwhile, and factors in it move out first", () => {
  const kernel = kernelOf();
  const pool = poolFor(kernel);
  const moved = [];
  for (let k = 0; k < 4; k++) {
    const workspace = pool.beginFactoring(0, true, Infinity);
    workspace.resident = { moveOut: () => moved.push(workspace.heap.arena) };
    pool.endFactoring(workspace);
  }
  const { arena } = beginTouching(kernel).touching;
  expect(moved.map((one) => one === arena)).toEqual([true]);
  const others = [pool.enter(null), pool.beginFactoringAhead()].map(({ heap }) => heap.arena);
  expect([...others, beginTouching(kernel).touching.arena].includes(arena)).toBe(false);
});

test("a large arena that no factorization claims is let go", () => {
  const kernel = kernelOf();
  const { touching, end } = beginTouching(kernel);
  touching.state[0] = (40 * MIB) / 4096;
  vi.useFakeTimers();
  end();
  vi.runAllTimers();
  vi.useRealTimers();
  expect(beginTouching(kernel).touching.arena === touching.arena).toBe(false);
});

test("there is no touching where the kernel has no shared arena", () => {
  expect(beginTouching(kernelOf(0))).toBeUndefined();
});
