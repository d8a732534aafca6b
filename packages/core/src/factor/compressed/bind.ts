import { Area } from "../../memory/allocator.js";
import type { BlockLayout } from "../../memory/block-layout.js";
import type { Heap } from "../../memory/heap.js";
import type { CompressedOperations, Compression, CompressionHost } from "../../plugins/compression.js";
import type { DenseOperations } from "../../plugins/kernel.js";

/** The operations of a compression plugin for one thread. */
export function bindCompression(
  plugin: Compression,
  { layout, heap, dense }: { readonly layout: BlockLayout; readonly heap: Heap; readonly dense: DenseOperations },
  { flags, unit }: Pick<CompressionHost, "flags" | "unit">,
): CompressedOperations {
  const { kind, scalar } = layout;
  return plugin.bind({ dense, scalar, kind, flags, unit, views: heap, createArea: () => new Area(heap) });
}
