import { sendableArray } from "../base/shared-arrays.js";
import { bookkeepingBytes } from "../budget/footprint.js";
import type { MemoryLimits, Placement } from "../budget/placement.js";
import type { FactorProblem } from "../factor/factor-state.js";
import { LARGE_BLOCK_BYTES } from "../memory/extents.js";
import { Mapping } from "./mapping.js";
import type { NodeTree } from "./node-tree.js";

/** The share of its heap that a rank plans to fill, at first and after an overflow. The rest is for imports and holes. */
const USUAL_FILL = 0.7;
const CAUTIOUS_FILL = 0.3;

/** One way to spread a factorization over the ranks, and to place it in the memory of each. */
export interface Arrangement {
  readonly mapping: Mapping;
  /** Its forecasts are those of the fullest rank. */
  readonly placement: Placement;
  readonly mayUseThreads: boolean;
}

interface Choices {
  /** Whether records leave the arena for the store, and whether large contribution blocks do. */
  readonly toStore: boolean;
  readonly spills: boolean;
  /** Whether to leave most of the heap free, and do without threads, since all else has overflowed. */
  readonly cautious?: boolean;
}

/**
 * The arrangements to try on the ranks from `first` up to `end`, fastest first, when `memoryLimits` is what each has.
 * They are the same on all ranks.
 */
export function* arrangements(
  tree: NodeTree,
  [first, end]: readonly [number, number],
  problem: FactorProblem,
  memoryLimits: MemoryLimits,
): Generator<Arrangement> {
  const { inCore, scratchBytes, elementBytes = 0 } = memoryLimits;
  const bookkeeping = bookkeepingBytes(tree.plan, tree.layout, { schur: false }) + scratchBytes + elementBytes;
  const kept = problem.discarded === "none";
  const allFactors = kept ? tree.factorBytes.reduce((sum, bytes) => sum + bytes, 0) : 0;
  const evenFactors = allFactors / (end - first);

  function arrange({ toStore, spills, cautious }: Choices): Arrangement {
    const stored = toStore && kept;
    const recordsStay = kept && !toStore;
    const buffers = memoryLimits.bufferBytes * (+stored + +spills);
    const otherBytes = bookkeeping + buffers + (stored && inCore ? evenFactors : 0);
    const heapLimit = Math.min(memoryLimits.heapLimit, memoryLimits.budget - otherBytes);
    const fill = cautious ? CAUTIOUS_FILL : USUAL_FILL;
    const mapping = new Mapping(tree, first, end, fill * (heapLimit - (toStore ? 0 : evenFactors)));
    const { factors, active } = mapping.forecastBytes();
    const spilled = spills ? largeContributions(tree) : null;
    const spilledSizes = tree.blockBytes.filter((_, block) => spilled?.[block]);
    const placement: Placement = {
      stored,
      keptInArena: recordsStay ? "record" : "nothing",
      spilled,
      heapBytes: active.reduce((most, bytes, rank) => Math.max(most, bytes + (recordsStay ? factors[rank] : 0)), 0),
      otherBytes,
      storedBytes: stored ? allFactors : 0,
      spilledBytes: spilledSizes.reduce((sum, bytes) => sum + bytes, 0),
      readBackBytes: spilledSizes.reduce((most, bytes) => Math.max(most, bytes), 0),
      heapLimit,
    };
    return { mapping, placement, mayUseThreads: !cautious };
  }

  const usual = arrange({ toStore: !inCore, spills: false });
  const budgetBinds = usual.placement.heapLimit < memoryLimits.heapLimit;
  // An in-core store is main memory too, so it helps against the size of an arena, but not against a budget.
  const storeHelps = !(inCore && budgetBinds);
  if (!storeHelps || problem.compressed || usual.placement.heapBytes <= usual.placement.heapLimit) yield usual;
  if (inCore && storeHelps) yield arrange({ toStore: true, spills: false });
  yield arrange({ toStore: storeHelps, spills: storeHelps, cautious: true });
}

function largeContributions({ plan, blockBytes }: NodeTree): Uint8Array {
  const { start, firstBorder, count } = plan.blocks;
  const spilled = sendableArray(Uint8Array, count);
  for (let front = 0; front < firstBorder.length; front++) {
    for (let block = firstBorder[front]; block < start[front + 1]; block++) {
      spilled[block] = +(blockBytes[block] >= LARGE_BLOCK_BYTES);
    }
  }
  return spilled;
}
