import type { Plugins } from "../api/plugins.js";
import { MultifrontError } from "../base/errors.js";
import { sendableArray, sharedMemoryAvailable } from "../base/shared-arrays.js";
import { bookkeepingBytes } from "../budget/footprint.js";
import { describeBytes, type MemoryLimits, USUAL_BUFFER_BYTES } from "../budget/placement.js";
import { FactorBlocks } from "../factor/factor-blocks.js";
import { openWorkspace } from "../factor/factor-run.js";
import type { FactorOutcome } from "../factor/outcome.js";
import type { BlockLayout } from "../memory/block-layout.js";
import { poolFor } from "../memory/workspace-pool.js";
import type { Plan } from "../plan/plan.js";
import type { BlockStore } from "../plugins/storage.js";
import { totalCost } from "../run/task-graph-builder.js";
import type { RecordChecker } from "./check-records.js";
import { demand, type FrameReader, MOST_FRAME_BYTES } from "./frames.js";

/** The records that a file declares. */
export interface SavedRecords {
  readonly plan: Plan;
  readonly layout: BlockLayout;
  readonly parts: number;
  readonly lengths: Int32Array;
  /** Null if the factors were all discarded. */
  readonly checker: RecordChecker | null;
}

export type Loaded = Pick<
  FactorOutcome,
  "blocks" | "kernel" | "heapBytes" | "memoryBytes" | "factorBytes" | "warnings"
>;

/**
 * The arena is shared only if a solve would be worth threads. A large solve is taken to cost this many forward sweeps.
 */
const SWEEPS_PER_SOLVE = 10;

function aligned(bytes: number): number {
  return 16 * Math.ceil(bytes / 16);
}

/** Where the records will be kept, and the memory that this takes. */
interface Footprint {
  /** Whether they go into one arena, and not into the store. */
  readonly resident: boolean;
  /** The bytes of all records, each aligned, and of the longest. */
  readonly total: number;
  readonly longest: number;
  readonly memoryBytes: number;
}

/** Throws if the records do not fit the budget. */
function measureRecords({ plan, layout, lengths }: SavedRecords, memoryLimits: MemoryLimits): Footprint {
  const total = lengths.reduce((sum, length) => sum + aligned(length), 0);
  const longest = lengths.reduce((a, b) => Math.max(a, b), 0);
  const bookkeeping = bookkeepingBytes(plan, layout) + memoryLimits.scratchBytes;
  // Solves allocate in the same arena. Four times the bookkeeping is far more than they need.
  const resident = memoryLimits.inCore && total > 0 && total + 4 * bookkeeping <= memoryLimits.heapLimit;
  // A frame, a chunk of the source, the record being read, and one that a solve reads back.
  const buffers = 2 * MOST_FRAME_BYTES + (resident ? 1 : 2) * longest;
  const memoryBytes = Math.ceil(bookkeeping + buffers + memoryLimits.bufferBytes + (memoryLimits.inCore ? total : 0));
  if (memoryBytes > memoryLimits.budget) {
    const outOfCore = Math.ceil(bookkeeping + 2 * MOST_FRAME_BYTES + 2 * longest + USUAL_BUFFER_BYTES);
    throw refusal(memoryLimits.budget, memoryBytes, memoryLimits.inCore ? outOfCore : memoryBytes);
  }
  return { resident, total, longest, memoryBytes };
}

/** Reads the records into one arena if the storage is main memory and they fit, and otherwise into the store. */
export async function loadRecords(
  reader: FrameReader,
  saved: SavedRecords,
  { memoryLimits, scheduler, kernel: wanted }: Plugins,
  store: BlockStore,
): Promise<Loaded> {
  const { plan, layout, parts, lengths } = saved;
  const { resident, total, longest, memoryBytes } = measureRecords(saved, memoryLimits);
  const cost = SWEEPS_PER_SOLVE * layout.lanes * totalCost(plan.solveTasks.forward);
  const workers = resident && sharedMemoryAvailable ? (scheduler.workersFor?.(cost, [wanted]) ?? 0) : 0;
  const heapBytes = resident ? total : 0;
  await store.ready?.();
  const { workspace, warnings } = openWorkspace(wanted, heapBytes, workers, memoryLimits.budget);
  const { kernel, heap } = workspace;
  const pool = poolFor(kernel);
  const blocks = new FactorBlocks(plan, layout, pool, store, parts);
  try {
    if (resident) {
      const address = sendableArray(Uint32Array, lengths.length);
      let next = heap.allocate(total);
      await readEach(reader, saved, longest, (block, record) => {
        heap.bytes.set(record, next);
        address[block] = next;
        next += aligned(record.length);
      });
      blocks.moveIn(workspace, address);
    } else {
      const tickets = new Float64Array(lengths.length);
      await readEach(reader, saved, longest, (block, record) => {
        tickets[block] = store.write(record);
      });
      store.flush?.();
      blocks.adoptStored(tickets, Uint32Array.from(lengths));
    }
  } finally {
    pool.endFactoring(workspace);
  }
  const factorBytes = lengths.reduce((sum, length) => sum + length, 0);
  return { blocks, kernel, heapBytes, memoryBytes, factorBytes, warnings };
}

/** Reads to the end of the file. Each record is checked before `keep` gets it, and is overwritten by the next. */
async function readEach(
  reader: FrameReader,
  { plan, lengths, checker }: SavedRecords,
  longest: number,
  keep: (block: number, record: Uint8Array) => void,
): Promise<void> {
  const buffer = new ArrayBuffer(aligned(longest));
  const views = { int32: new Int32Array(buffer), float32: new Float32Array(buffer), float64: new Float64Array(buffer) };
  const { start, firstBorder } = plan.blocks;
  for (let front = 0; front < firstBorder.length; front++) {
    for (let block = start[front]; block < start[front + 1]; block++) {
      if (lengths[block] === 0) continue;
      demand(checker && block < firstBorder[front], "it has a record for a block that holds no factors");
      const record = new Uint8Array(buffer, 0, lengths[block]);
      if (!reader.tryRead(record)) await reader.read(record);
      checker.check(front, block, views, record.length);
      keep(block, record);
    }
    checker?.finish(front);
  }
  await reader.end();
}

function refusal(budget: number, needed: number, outOfCore: number): MultifrontError {
  let message = `The saved factors do not fit the memory budget of ${describeBytes(budget)}. It needs at least ${describeBytes(needed)}.`;
  if (outOfCore < needed)
    message += ` Out of core, with the storage outOfCore(), it needs ${describeBytes(outOfCore)}.`;
  return new MultifrontError("OUT_OF_MEMORY", message);
}
