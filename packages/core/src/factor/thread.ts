import { workBytes } from "../budget/footprint.js";
import { Allocator } from "../memory/allocator.js";
import { BlockLayout } from "../memory/block-layout.js";
import type { Heap } from "../memory/heap.js";
import { bindThread } from "../memory/workspace.js";
import type { DenseOperations } from "../plugins/kernel.js";
import type { Plugin } from "../plugins/plugin.js";
import type { BlockAccess } from "../plugins/storage.js";
import { CompletedBlocks } from "./completed-blocks.js";
import { Compressor } from "./compressor.js";
import { COUNT_FIELDS, type FactorInput } from "./factor-state.js";
import { unpackPlugins } from "./job-plugins.js";
import { Records } from "./records.js";

/** What the steps of a factorization share on one thread. */
export interface FactorThread {
  readonly input: FactorInput;
  readonly layout: BlockLayout;
  readonly heap: Heap;
  readonly dense: DenseOperations;
  readonly allocator: Allocator;
  readonly records: Records;
  readonly completed: CompletedBlocks;
  /** Null unless some front is tiled. */
  readonly compressor: Compressor | null;
  /** This thread's row of the counts. */
  readonly counts: Float64Array;
}

/** With a storage among the plugins, the input's stores are handles for it to attach to. */
export function joinFactorization(input: FactorInput, plugins: readonly Plugin[], thread: number): FactorThread {
  const { kernel, storage, compression } = unpackPlugins(input.roles, plugins);
  const layout = new BlockLayout(input.kind, input.scalar);
  const { heap, dense } = bindThread(input.arenaAccess, kernel, input.scalar, thread);
  const allocator = new Allocator(heap);
  allocator.work(workBytes(input.plan, layout));
  const records = new Records(layout, heap, allocator, dense, input.state, input.placement.stays === "record");
  const counts = input.state.counts.subarray(thread * COUNT_FIELDS, (thread + 1) * COUNT_FIELDS);
  const attach = (store: unknown) => (storage && store !== undefined ? storage.attach?.(store) : store) as BlockAccess;
  const tools = { input, layout, heap, dense, allocator, records, counts };
  const completed = new CompletedBlocks(tools, {
    factors: attach(input.stores.factors),
    spills: attach(input.stores.spills),
  });
  const compressor = compression ? new Compressor(tools, compression) : null;
  return { input, layout, heap, dense, allocator, records, counts, completed, compressor };
}
