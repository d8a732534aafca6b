import { MultifrontError } from "@multifront/core";
import { checkOptions, portable, type Storage } from "@multifront/core/plugin";
import { DiskAccess, isHandle } from "./disk-access.js";
import { DiskStore } from "./disk-store.js";
import { FramePool, roundBufferBytes, SMALLEST_BUFFER_BYTES } from "./frame-pool.js";
import { builtin } from "./platform.js";
import { StoreHeader } from "./store-header.js";

export interface OutOfCoreOptions {
  /**
   * Where scratch files go. In Node, a directory that exists: by default the system's temporary one. In a browser, a
   * path in the origin-private file system, made if need be: by default "multifront".
   */
  readonly directory?: string;
  /** Main memory for buffers: at least 256 KiB, and by default 16 MiB. Rounded down to a power of two, up to 256 MiB. */
  readonly bufferBytes?: number;
}

/** Keeps factors in scratch files, which a background thread writes and reads ahead while others compute. */
export function outOfCore(options: OutOfCoreOptions = {}): Storage {
  checkOptions(
    options,
    {
      directory: { test: (value) => typeof value === "string" && value !== "", expected: "a path" },
      bufferBytes: { min: SMALLEST_BUFFER_BYTES },
    },
    "outOfCore",
  );
  const { directory: given, bufferBytes: allowed = 16 * 2 ** 20 } = options;
  // Resolved now, since the working directory may change before a file is made.
  const directory = builtin?.("node:path").resolve(given ?? builtin("node:os").tmpdir()) ?? given ?? "multifront";
  const bufferBytes = roundBufferBytes(allowed);
  const storage: Storage = {
    name: "disk",
    interfaceVersion: 1,
    bufferBytes,
    open: () => new DiskStore(directory, bufferBytes),
    attach(handle) {
      if (!isHandle(handle)) throw new MultifrontError("STORAGE", "That is no handle of an out-of-core store.");
      return new DiskAccess(new FramePool(handle.pool), new StoreHeader(handle.header));
    },
  };
  return portable(storage, { directory, bufferBytes });
}
