import {
  type FactorSource,
  type Factors,
  MultifrontError,
  type ReadFactorsOptions,
  readFactors as readFactorsWith,
  type SavedCompression,
  type WriteFactorsOptions,
  writeFactors,
} from "@multifront/core";
import { defaultPlugins } from "./defaults.js";

/** The options of `readFactors`, with any plugin in place of its default. */
export type LoadFactorsOptions = Partial<ReadFactorsOptions>;

// For Node only. Put together at run time, so that a bundler for browsers does not follow it.
const NODE_FILES = /* @__PURE__ */ ["@multifront", "io", "node"].join("/");

async function nodeFiles(): Promise<typeof import("@multifront/io/node")> {
  if (globalThis.process?.versions?.node) return import(/* @vite-ignore */ /* webpackIgnore: true */ NODE_FILES);
  throw new MultifrontError("UNSUPPORTED", "Paths need Node. Use writeFactors or factorsToBytes, and readFactors.");
}

function copyOfPath(path: string | URL): string | URL {
  return path instanceof URL ? new URL(path) : path;
}

async function findCompression({ name, tolerance, options }: SavedCompression) {
  return name === "blr" ? (await import("@multifront/blr")).blr({ ...(options as object), tolerance }) : undefined;
}

export function withDefaults(options: LoadFactorsOptions = {}): ReadFactorsOptions {
  if (typeof options !== "object" || options === null) {
    throw new MultifrontError("INVALID_INPUT", "The options for reading factors must be an object.");
  }
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return { ...defaultPlugins(), compression: findCompression, ...Object.fromEntries(given) };
}

/** Reads a factor file from bytes, a Blob or a stream. */
export async function readFactors(source: FactorSource, options?: LoadFactorsOptions): Promise<Factors> {
  return readFactorsWith(source, withDefaults(options));
}

/** In Node, reads a factor file from a path, into any storage and within `memory`. */
export async function loadFactors(path: string | URL, options?: LoadFactorsOptions): Promise<Factors> {
  const given = [copyOfPath(path), withDefaults(options)] as const;
  return (await nodeFiles()).readFactorsFile(...given);
}

/** In Node, writes a factor file atomically: whatever happens, the path holds the earlier file or the new one. */
export async function saveFactors(factors: Factors, path: string | URL, options?: WriteFactorsOptions): Promise<void> {
  const target = copyOfPath(path);
  // The factors' turn is taken at once, before the import, so that a later call cannot change what is saved.
  const save = async (pieces: Iterable<Uint8Array>): Promise<void> =>
    (await nodeFiles()).writeFileAtomically(target, pieces, { durable: true });
  return writeFactors(factors, save, options);
}
