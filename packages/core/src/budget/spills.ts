import { sendableArray } from "../base/shared-arrays.js";
import { LEAST_ALLOCATION } from "../memory/extents.js";
import type { Lifetimes } from "./lifetimes.js";

/**
 * Marks the blocks that must wait in a store for the rest to stay within `target` bytes, when factors leave the arena
 * with their front. A spilled block is written once it is complete, and read back for each use. Contribution blocks
 * go first, from the bottom of the stack, since each is read about once and those are needed last. Only then do the
 * factored blocks of the current front, which every later block of it reads.
 */
export function chooseSpills(lifetimes: Lifetimes, target: number): Uint8Array {
  const { bytes, plan } = lifetimes;
  const { start, firstBorder } = plan.blocks;
  const spilled = sendableArray(Uint8Array, bytes.length);
  const held = new Uint8Array(bytes.length);
  const contributions: number[] = [];
  let oldest = 0;
  let front = 0;
  let live = 0;
  const spill = (block: number): void => {
    if (!held[block] || bytes[block] < LEAST_ALLOCATION) return;
    spilled[block] = 1;
    held[block] = 0;
    live -= bytes[block];
  };
  lifetimes.walk("nothing", null, {
    allocate(block, size) {
      while (block >= start[front + 1]) front++;
      live += size;
      while (live > target && oldest < contributions.length) spill(contributions[oldest++]);
      const factored = Math.min(block, firstBorder[front]);
      for (let source = factored - 1; live > target && source >= start[front]; source--) spill(source);
      held[block] = 1;
      if (block >= firstBorder[front]) contributions.push(block);
    },
    release(block, size) {
      if (held[block]) live -= size;
      held[block] = 0;
    },
    keep() {},
  });
  return spilled;
}
