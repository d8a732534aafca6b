import { workBytes } from "../budget/footprint.js";
import { Allocator } from "../memory/allocator.js";
import { BlockLayout } from "../memory/block-layout.js";
import type { Heap } from "../memory/heap.js";
import { bindThread } from "../memory/workspace.js";
import type { Compression } from "../plugins/compression.js";
import type { DenseOperations } from "../plugins/kernel.js";
import type { Plugin } from "../plugins/plugin.js";
import type { BlockAccess } from "../plugins/storage.js";
import { CompletedBlocks } from "./completed-blocks.js";
import { bindCompression } from "./compressed/bind.js";
import { CompressedFronts } from "./compressed/fronts.js";
import { COMPRESSED_WORK, CompressedSweeps } from "./compressed/sweeps.js";
import { COUNT_FIELDS, type FactorInput } from "./factor-state.js";
import { DenseFronts, type FrontStrategy } from "./front-strategy.js";
import { unpackPlugins } from "./job-plugins.js";
import { DenseSweeps, type RecordSweeps } from "./record-sweeps.js";
import { Records } from "./records.js";
import { transposeFlag, Update } from "./update.js";

/** What one thread of a factorization allocates and computes with. */
export interface ThreadTools {
  readonly input: FactorInput;
  readonly layout: BlockLayout;
  readonly heap: Heap;
  readonly dense: DenseOperations;
  readonly allocator: Allocator;
  readonly records: Records;
  /** This thread's row of the counts. */
  readonly counts: Float64Array;
}

/** All that the steps of a factorization know of compression. */
interface Strategies {
  strategyOf(front: number): FrontStrategy;
  readonly sweeps: RecordSweeps;
  /** The scalars of work area that `sweeps` need, for each row and right-hand side. */
  readonly sweepWork: number;
  /** The first step that works from compressed blocks, if any does. */
  readonly compressedFrom?: Compression["from"];
}

/** What the steps of a factorization share on one thread. */
export interface FactorThread extends ThreadTools, Strategies {
  readonly completed: CompletedBlocks;
  readonly update: Update;
}

/** With a storage among the plugins, the input's stores are handles for it to attach to. */
export function joinFactorization(input: FactorInput, plugins: readonly Plugin[], thread: number): FactorThread {
  const { kernel, storage, compression } = unpackPlugins(input.roles, plugins);
  const layout = new BlockLayout(input.kind, input.scalar);
  const { heap, dense } = bindThread(input.arenaAccess, kernel, input.scalar, thread);
  const allocator = new Allocator(heap);
  allocator.work(workBytes(input.plan, layout));
  const records = new Records(layout, heap, allocator, dense, input.state, input.placement.keptInArena === "record");
  const counts = input.state.counts.subarray(thread * COUNT_FIELDS, (thread + 1) * COUNT_FIELDS);
  const attach = (store: unknown) => (storage && store !== undefined ? storage.attach?.(store) : store) as BlockAccess;
  const tools = { input, layout, heap, dense, allocator, records, counts };
  const completed = new CompletedBlocks(tools, {
    factors: attach(input.stores.factors),
    spills: attach(input.stores.spills),
  });
  const update = new Update(tools);
  return { ...tools, completed, update, ...chooseStrategies(tools, update, completed, compression) };
}

function chooseStrategies(
  tools: ThreadTools,
  update: Update,
  completed: CompletedBlocks,
  compression: Compression | undefined,
): Strategies {
  const { input, layout, heap, dense } = tools;
  const denseFronts = new DenseFronts(update, completed);
  const denseSweeps = new DenseSweeps(layout, heap, dense);
  if (!compression) return { strategyOf: () => denseFronts, sweeps: denseSweeps, sweepWork: 1 };
  const operations = bindCompression(compression, tools, { flags: transposeFlag(tools), unit: input.unit });
  const compressedFronts = new CompressedFronts(tools, compression, operations, update, completed);
  return {
    strategyOf: (front) => (input.plan.blocks.tiled[front] ? compressedFronts : denseFronts),
    sweeps: new CompressedSweeps(layout, heap, operations, denseSweeps),
    sweepWork: COMPRESSED_WORK,
    compressedFrom: compression.from,
  };
}
