import { type ComplexArray, MultifrontError, type SparseMatrix } from "@multifront/core";
import { checkOptions, throwIfAborted } from "@multifront/core/plugin";
import { chunksOf, type Source, snapshot } from "./bytes/source.js";
import { type Gunzip, unwrap, webGunzip } from "./bytes/unwrap.js";
import { type Contents, isOneTriangle, toMatrix, toVectors } from "./contents.js";
import { LineError } from "./format.js";
import { readerByContent } from "./formats.js";
import { type ReadSettings, type Request, SETTING_RULES } from "./settings.js";

export interface ReadOptions extends ReadSettings {
  /** What messages call the file. Default: its path, or the name of a `File`. */
  name?: string;
  /** Stops the reading with an `ABORTED` error. */
  signal?: AbortSignal;
  /** Told how many bytes of the source have been taken, counted before decompression. */
  onProgress?: (bytes: number) => void;
  /** Told of anything that was read, but may not be what its author meant. */
  onWarning?: (message: string) => void;
}

export interface ReadVectorsOptions extends ReadOptions {
  /** The length that each vector must have. With it, a single row is taken as a vector too. */
  length?: number;
}

/** A matrix, and the right-hand sides that its file holds: often none. */
export interface LinearSystem {
  matrix: SparseMatrix;
  rightHandSides: (Float64Array | ComplexArray)[];
}

const RULES = {
  name: "string",
  signal: null,
  onProgress: "function",
  onWarning: "function",
  ...SETTING_RULES,
} as const;
const PIECE = 1 << 20;

async function* watch(source: Source, { signal, onProgress }: ReadOptions): AsyncGenerator<Uint8Array> {
  let bytes = 0;
  throwIfAborted(signal);
  for await (const chunk of chunksOf(source)) {
    for (let from = 0; from < chunk.length; from += PIECE) {
      const piece = chunk.subarray(from, from + PIECE);
      bytes += piece.length;
      onProgress?.(bytes);
      throwIfAborted(signal);
      yield piece;
    }
  }
}

/** The same error, saying where. */
function locate(error: unknown, name: string | undefined): unknown {
  const fault =
    error instanceof RangeError && /alloc|array length/i.test(error.message)
      ? new MultifrontError("OUT_OF_MEMORY", "There is not enough memory to read this file.", { cause: error })
      : error;
  if (!(fault instanceof MultifrontError) || fault.code === "ABORTED") return fault;
  const place = [name, fault instanceof LineError && `line ${fault.line}`].filter(Boolean).join(", ");
  return place ? new MultifrontError(fault.code, `${place}: ${fault.message}`, { cause: fault.cause }) : fault;
}

async function read<T>(
  source: Source,
  given: ReadVectorsOptions,
  gunzip: Gunzip,
  wanted: Request["wanted"],
  shape: (contents: Contents, request: Request) => T,
): Promise<T> {
  checkOptions(given, wanted === "vectors" ? { ...RULES, length: { min: 0, integer: true } } : RULES, "A reader");
  const options = { ...given, ...(given.shape && { shape: [...given.shape] }) };
  const name = options.name ?? (source as Partial<File> | undefined)?.name;
  let raw: AsyncGenerator<Uint8Array> | undefined;
  try {
    raw = watch(snapshot(source), options);
    const { head, chunks } = await unwrap(raw, gunzip);
    const warn = (message: string): void => options.onWarning?.(name ? `${name}: ${message}` : message);
    const request = { ...options, wanted, warn };
    const reader = await readerByContent(head);
    return shape(await reader.read(chunks, request), request);
  } catch (error) {
    // Closes the source. Not awaited: a decompressor may be waiting on it for bytes that never come.
    raw?.return(undefined).catch(() => {});
    throw locate(error, name);
  }
}

function requestedMatrix(contents: Contents, { symmetry, warn }: Request): SparseMatrix {
  if (symmetry === "general" && contents.symmetry !== "general" && isOneTriangle(contents)) {
    warn(`The file lists one triangle of a ${contents.symmetry} matrix. Read as general, the other triangle is zero.`);
  }
  return toMatrix(contents, symmetry);
}

export function readMatrixWith(gunzip: Gunzip, source: Source, options: ReadOptions): Promise<SparseMatrix> {
  return read(source, options, gunzip, "matrix", requestedMatrix);
}

export function readSystemWith(gunzip: Gunzip, source: Source, options: ReadOptions): Promise<LinearSystem> {
  return read(source, options, gunzip, "matrix", (contents, request) => ({
    matrix: requestedMatrix(contents, request),
    rightHandSides: contents.rightHandSides ? toVectors(contents.rightHandSides, contents.shape[0]) : [],
  }));
}

export function readVectorsWith(
  gunzip: Gunzip,
  source: Source,
  options: ReadVectorsOptions,
): Promise<(Float64Array | ComplexArray)[]> {
  return read(source, options, gunzip, "vectors", (contents, { length }) =>
    toVectors(contents.rightHandSides ?? contents, length),
  );
}

/** Reads a matrix with the right-hand sides that a Harwell-Boeing, MUMPS, .mat, .npz or JSON file may hold too. */
export function readSystem(source: Source, options: ReadOptions = {}): Promise<LinearSystem> {
  return readSystemWith(webGunzip, source, options);
}

/**
 * Reads a matrix, telling the format and any gzip compression from the content.
 *
 * @example
 * const A = await readMatrix(await fetch("west0479.mtx.gz"));
 */
export function readMatrix(source: Source, options: ReadOptions = {}): Promise<SparseMatrix> {
  return readMatrixWith(webGunzip, source, options);
}

/** Reads right-hand sides or solutions: one dense vector for each column of the file. */
export function readVectors(
  source: Source,
  options: ReadVectorsOptions = {},
): Promise<(Float64Array | ComplexArray)[]> {
  return readVectorsWith(webGunzip, source, options);
}
