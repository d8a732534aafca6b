import { FactorSession } from "../api/factor-session.js";
import { Factors } from "../api/factors.js";
import type { FactorInfo } from "../api/info.js";
import { CALL_RULES } from "../api/options.js";
import { type Plugins, readPlugins, SOLVER_RULES, type SolverOptions } from "../api/plugins.js";
import { checkOptions } from "../base/checks.js";
import { invalidInput, MultifrontError } from "../base/errors.js";
import { describeValue } from "../base/values.js";
import type { Doubt, Warning } from "../base/warnings.js";
import type { Factored } from "../driver/examine.js";
import { Factorization } from "../factor/factorization.js";
import { cscOf, type SparseMatrix } from "../matrix/sparse-matrix.js";
import type { Compression } from "../plugins/compression.js";
import { throwIfAborted } from "../run/steps.js";
import { SavedArrays } from "./arrays.js";
import { bytesOf, damaged, demand, FrameReader } from "./frames.js";
import { type Loaded, loadRecords } from "./load-records.js";
import { type Manifest, parseManifest, type SavedCompression } from "./manifest.js";
import { type Restored, restore } from "./restore.js";
import { checkSameMatrix } from "./saved-matrix.js";

/** The bytes of a factor file. A chunk of a stream may be overwritten once the next is asked for. */
export type FactorSource =
  ArrayBuffer | ArrayBufferView | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

/** The plugins need not be those that made the factors. The ordering and the analyzer serve only `refactorize`. */
export interface ReadFactorsOptions extends Omit<SolverOptions, "compression"> {
  /** For compressed factors only: a plugin of the name that made them, or a function that finds one. */
  readonly compression?:
    | Compression
    | ((saved: SavedCompression) => Compression | undefined | Promise<Compression | undefined>);
  /** If given, the factors must be of this very matrix. */
  readonly matrix?: SparseMatrix;
  /** Cancels the call, which then fails with the code `ABORTED`. */
  readonly signal?: AbortSignal;
  /** Called with each warning of the saved factorization, and of later ones. Without it, doubts go to the console. */
  readonly onWarning?: (message: string) => void;
}

const MOST_MANIFEST_BYTES = 2 ** 26;

async function* chunksOf(source: FactorSource): AsyncGenerator<Uint8Array> {
  const object = (typeof source === "object" && source) || {};
  if (ArrayBuffer.isView(source)) yield bytesOf(source);
  else if ("byteLength" in object) yield new Uint8Array(source as ArrayBuffer);
  else if ("getReader" in object) {
    // Safari's streams are not async iterable.
    const reader = (source as ReadableStream<Uint8Array>).getReader();
    try {
      for (let step = await reader.read(); !step.done; step = await reader.read()) yield* chunksOf(step.value);
    } finally {
      await reader.cancel().catch(() => {});
    }
  } else if (Symbol.asyncIterator in object) {
    for await (const chunk of source as AsyncIterable<Uint8Array>) yield* chunksOf(chunk);
  } else if ("stream" in object) yield* chunksOf((source as Blob).stream());
  else {
    throw invalidInput(
      `readFactors needs bytes, a Blob or a stream of bytes, but was given ${describeValue(source)}. For a path, use loadFactors.`,
    );
  }
}

/** Bytes are copied, since their owner may change or transfer them while they are read. */
function snapshot(source: FactorSource): FactorSource {
  if (typeof source !== "object" || source === null || !("byteLength" in source)) return source;
  try {
    return (ArrayBuffer.isView(source) ? bytesOf(source) : new Uint8Array(source)).slice();
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw invalidInput("The bytes given to readFactors have been transferred.");
    throw new MultifrontError("OUT_OF_MEMORY", "There is no memory to copy these bytes. Give a stream.", { cause });
  }
}

async function* chunksWithStorageErrors(source: FactorSource): AsyncGenerator<Uint8Array> {
  try {
    yield* chunksOf(source);
  } catch (cause) {
    if (cause instanceof MultifrontError) throw cause;
    const reason = cause instanceof Error ? cause.message : cause;
    throw new MultifrontError("STORAGE", `The factors could not be read: ${reason}.`, { cause });
  }
}

async function readManifest(reader: FrameReader): Promise<Manifest> {
  await reader.begin();
  const length = new Uint32Array(1);
  await reader.read(bytesOf(length));
  demand(length[0] <= MOST_MANIFEST_BYTES, "its manifest is too long");
  const bytes = new Uint8Array(length[0]);
  await reader.read(bytes);
  return parseManifest(bytes);
}

async function withCompression(solverOptions: object, given: unknown, saved: SavedCompression): Promise<Plugins> {
  const plugins = readPlugins({
    ...solverOptions,
    compression: typeof given === "function" ? await given(saved) : given,
  });
  if (plugins.compression?.name === saved.name) return plugins;
  throw new MultifrontError(
    "UNSUPPORTED",
    `These factors were compressed by the plugin "${saved.name}", with a tolerance of ${saved.tolerance}. ` +
      "Give that plugin as the option compression to read them.",
  );
}

/**
 * A file holds only the message of a warning, so its kind of doubt is recognized by words that the message contains.
 */
const DOUBTS: readonly (readonly [Doubt, string])[] = [
  ["singular", "singular"],
  ["unstable", "are unstable"],
  ["rank", "rank is in doubt"],
  ["compression", "as accurate as the compression"],
  ["digits", "lost many digits"],
];

function savedWarning(message: string): Warning {
  return { message, doubt: DOUBTS.find(([, words]) => message.includes(words))?.[0] };
}

/** Restoring reuses the checks of options and trees. Their errors blame a caller or a plugin, so they are reworded. */
function restoreOrBlameFile(manifest: Manifest, arrays: SavedArrays, plugins: Plugins): Restored {
  try {
    return restore(manifest, arrays, plugins);
  } catch (error) {
    if (!(error instanceof MultifrontError) || error.message.startsWith("The factor file")) throw error;
    if (error.code === "INVALID_INPUT") throw damaged(`its settings are refused (${error.message.slice(0, -1)})`);
    throw error.code === "PLUGIN" ? damaged("its assembly tree does not suit its matrix") : error;
  }
}

function joinFactors(manifest: Manifest, restored: Restored, loaded: Loaded): Factored {
  const { analyzed, matrix, operand, scaled, outcome, request } = restored;
  const { precision, pivoting = "ordinary" } = manifest;
  const whole = { ...outcome, ...loaded };
  return {
    factorization: new Factorization(analyzed, matrix, operand, scaled, whole, precision, request.settings, pivoting),
    warnings: [...new Set([...manifest.warnings, ...loaded.warnings])].map(savedWarning),
  };
}

/** The elements are not saved, and the plugin that reads compressed factors may have another tolerance than made them. */
function withSavedInfo(info: FactorInfo, { elements, compression }: Manifest): FactorInfo {
  return {
    ...info,
    elements,
    compression: info.compression && { ...info.compression, tolerance: compression?.tolerance ?? 0 },
  };
}

/**
 * Reads a factor file of this release or any earlier one, as a stream, into the given storage and within `memory`.
 * A damaged file is an `INVALID_INPUT` error, and one of a later format version is `UNSUPPORTED`.
 */
export async function readFactors(source: FactorSource, options: ReadFactorsOptions): Promise<Factors> {
  const began = performance.now();
  const own = { matrix: null, signal: CALL_RULES.signal, onWarning: "function" } as const;
  checkOptions(options, { ...SOLVER_RULES, ...own }, "readFactors");
  const { matrix: expected, signal, onWarning: warn, compression, ...solverOptions } = options;
  let plugins = readPlugins(solverOptions);
  if (expected !== undefined) cscOf(expected);
  throwIfAborted(signal);
  const chunks = chunksWithStorageErrors(snapshot(source));
  let session: FactorSession | undefined;
  try {
    const reader = new FrameReader(chunks, signal);
    const manifest = await readManifest(reader);
    if (manifest.compression) plugins = await withCompression(solverOptions, compression, manifest.compression);
    const arrays = new SavedArrays();
    await arrays.read(reader, manifest.arrays);
    const restored = restoreOrBlameFile(manifest, arrays, plugins);
    if (expected !== undefined) checkSameMatrix(restored.matrix, expected as SparseMatrix);
    session = new FactorSession(plugins, restored.analyzed);
    const loaded = await loadRecords(reader, restored.records, plugins, session.store);
    const factored = joinFactors(manifest, restored, loaded);
    session.adopt(factored, manifest.reanalyzed, began);
    session.info = withSavedInfo(session.info, manifest);
    session.matrix = restored.matrix;
    session.request = { ...restored.request, onWarning: warn };
    session.listener.announce(factored.warnings, warn);
    return new Factors(session);
  } catch (cause) {
    session?.dispose();
    if (!(cause instanceof RangeError)) throw cause;
    throw new MultifrontError("OUT_OF_MEMORY", "There is not enough memory for the saved factors.", { cause });
  } finally {
    await chunks.return(undefined);
  }
}
