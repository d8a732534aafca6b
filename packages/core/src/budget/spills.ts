import { sendableArray } from "../base/shared-arrays.js";
import { LARGE_BLOCK_BYTES } from "../memory/extents.js";
import type { Lifetimes } from "./lifetimes.js";

/**
 * Marks the blocks to spill, so that the others never take more than `target` bytes. It assumes that factors leave the
 * arena when their front is finished. A spilled block is written to a store once it is complete, and read back for each
 * use.
 *
 * The oldest contribution blocks are spilled first, since they are needed last and each is read about once. Factored
 * blocks of the current front are the last resort, since every later block of that front reads them.
 */
export function chooseSpills(lifetimes: Lifetimes, target: number): Uint8Array {
  const { bytes, plan } = lifetimes;
  const { start, firstBorder } = plan.blocks;
  const spilled = sendableArray(Uint8Array, bytes.length);
  const inArena = new Uint8Array(bytes.length);
  const contributions: number[] = [];
  let oldest = 0;
  let front = 0;
  let live = 0;
  const spill = (block: number): void => {
    if (!inArena[block] || bytes[block] < LARGE_BLOCK_BYTES) return;
    spilled[block] = 1;
    inArena[block] = 0;
    live -= bytes[block];
  };
  lifetimes.walk("nothing", null, {
    allocate(block, size) {
      while (block >= start[front + 1]) front++;
      live += size;
      while (live > target && oldest < contributions.length) spill(contributions[oldest++]);
      const factored = Math.min(block, firstBorder[front]);
      for (let source = factored - 1; live > target && source >= start[front]; source--) spill(source);
      inArena[block] = 1;
      if (block >= firstBorder[front]) contributions.push(block);
    },
    release(block, size) {
      if (inArena[block]) live -= size;
      inArena[block] = 0;
    },
    keepUpper() {},
  });
  return spilled;
}
