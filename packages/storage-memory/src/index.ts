import { portable, type Storage } from "@multifront/core/plugin";
import { MemoryStore } from "./memory-store.js";
import { SharedBlocks } from "./shared-blocks.js";

/** Node, or a browser, which does not tell its memory. */
interface Host {
  readonly process?: { getBuiltinModule?(name: "node:os"): { totalmem(): number } };
}

/** Keeps factors in ordinary memory, which the garbage collector frees when nobody calls `dispose`. */
export function inCore(): Storage {
  return portable({
    name: "memory",
    interfaceVersion: 1,
    inCore: true,
    capacityBytes: () => (globalThis as Host).process?.getBuiltinModule?.("node:os").totalmem(),
    open: () => new MemoryStore(),
    attach: SharedBlocks.attach,
  });
}
