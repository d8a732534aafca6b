import { getEventListeners } from "node:events";
import { expect, test } from "vitest";
import { Turns } from "../../src/run/turns.js";

test.each([1, 3])("%i operations run at once, in the order of their calls, failing or not", async (limit) => {
  const turns = new Turns(limit);
  const started: number[] = [];
  let [running, most] = [0, 0];
  const calls = Array.from({ length: 10 }, (_, k) =>
    turns.take(async () => {
      started.push(k);
      most = Math.max(most, ++running);
      for (let pause = 0; pause < (k * 7) % 5; pause++) await null;
      await null;
      running--;
      if (k % 4 === 1) throw new Error("failed");
      return k;
    }, undefined),
  );
  expect([started.length, turns.idle]).toEqual([limit, false]);
  const results = await Promise.all(calls.map((call) => call.catch(() => "failed")));
  expect(results).toEqual([0, "failed", 2, 3, 4, "failed", 6, 7, 8, "failed"]);
  expect([started, most, turns.idle]).toEqual([[...calls.keys()], limit, true]);
});

test("an aborted wait ends at once, and neither runs nor costs a turn", async () => {
  const turns = new Turns(1);
  const ran: string[] = [];
  let finish = () => {};
  const first = turns.take(
    () =>
      new Promise<void>((resolve) => {
        finish = resolve;
      }),
    undefined,
  );
  const [aborted, kept] = [new AbortController(), new AbortController()];
  const second = turns.take(async () => ran.push("second"), aborted.signal);
  const third = turns.take(async () => ran.push("third"), kept.signal);
  aborted.abort("why");
  await expect(second).rejects.toMatchObject({ code: "ABORTED", cause: "why" });
  expect(ran).toEqual([]);
  finish();
  await Promise.all([first, third]);
  await expect(turns.take(async () => ran.push("late"), aborted.signal)).rejects.toMatchObject({ code: "ABORTED" });
  expect([ran, turns.idle, getEventListeners(kept.signal, "abort")]).toEqual([["third"], true, []]);
});
