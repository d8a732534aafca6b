import { sendableArray } from "../base/shared-arrays.js";
import { bookkeepingBytes } from "../budget/footprint.js";
import type { MemoryLimits, Placement } from "../budget/placement.js";
import type { FactorProblem } from "../factor/factor-state.js";
import type { BlockLayout } from "../memory/block-layout.js";
import { LEAST_ALLOCATION } from "../memory/extents.js";
import { Mapping } from "./mapping.js";
import type { NodeTree } from "./node-tree.js";

/** The share of its heap that a rank plans to fill, at first and after an overflow. The rest is for imports and holes. */
const FILL_SHARES = [0.7, 0.3];

/** One way to lay a factorization out over the ranks, and in the memory of each. */
export interface Layout {
  readonly mapping: Mapping;
  /** Its forecasts are those of the fullest rank. */
  readonly placement: Placement;
  readonly mayUseThreads: boolean;
}

/** The layouts to try when `memoryLimits` is what each rank has, fastest first. The same on all ranks. */
export function* layouts(
  tree: NodeTree,
  [first, end]: readonly [number, number],
  problem: FactorProblem,
  layout: BlockLayout,
  memoryLimits: MemoryLimits,
): Generator<Layout> {
  const bookkeeping =
    bookkeepingBytes({ ...tree.plan, schurSize: 0 }, layout) +
    memoryLimits.scratchBytes +
    (memoryLimits.elementBytes ?? 0);
  const kept = problem.discarded === "none";
  const allFactors = kept ? tree.factorBytes.reduce((sum, bytes) => sum + bytes, 0) : 0;
  const evenFactors = allFactors / (end - first);

  function place(toStore: boolean, spills: boolean, fill: number): Layout {
    const stored = toStore && kept;
    const buffers = memoryLimits.bufferBytes * (+stored + +spills);
    const otherBytes = bookkeeping + buffers + (stored && memoryLimits.inCore ? evenFactors : 0);
    const heapLimit = Math.min(memoryLimits.heapLimit, memoryLimits.budget - otherBytes);
    const mapping = new Mapping(tree, first, end, fill * (heapLimit - (toStore ? 0 : evenFactors)));
    const { factors, active } = mapping.forecastBytes();
    const spilled = spills ? largeContributions(tree) : null;
    const spilledSizes = tree.blockBytes.filter((_, block) => spilled?.[block]);
    const fetchBytes = spilledSizes.reduce((most, bytes) => Math.max(most, bytes), 0);
    const heapBytes = active.reduce(
      (most, bytes, rank) => Math.max(most, bytes + (toStore || !kept ? 0 : factors[rank])),
      0,
    );
    const placement: Placement = {
      stored,
      stays: toStore || !kept ? "nothing" : "record",
      spilled,
      heapBytes,
      otherBytes,
      storedBytes: stored ? allFactors : 0,
      spilledBytes: spilledSizes.reduce((sum, bytes) => sum + bytes, 0),
      fetchBytes,
      heapLimit,
    };
    return { mapping, placement, mayUseThreads: fill === FILL_SHARES[0] };
  }

  const usual = place(!memoryLimits.inCore, false, FILL_SHARES[0]);
  const bound = usual.placement.heapLimit < memoryLimits.heapLimit;
  // In core, only the size of an arena is a reason to leave it, since the store is main memory too.
  const stays = memoryLimits.inCore && bound;
  if (stays || problem.compressed || usual.placement.heapBytes <= usual.placement.heapLimit) yield usual;
  if (memoryLimits.inCore && !bound) yield place(true, false, FILL_SHARES[0]);
  yield place(!stays, !stays, FILL_SHARES[1]);
}

function largeContributions({ plan, blockBytes }: NodeTree): Uint8Array {
  const { start, firstBorder, count } = plan.blocks;
  const spilled = sendableArray(Uint8Array, count);
  for (let front = 0; front < firstBorder.length; front++) {
    for (let block = firstBorder[front]; block < start[front + 1]; block++) {
      spilled[block] = +(blockBytes[block] >= LEAST_ALLOCATION);
    }
  }
  return spilled;
}
