/// <reference types="node" />

import { access, constants, type FileHandle, open, realpath, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { MultifrontError } from "@multifront/core";
import { checkOptions, throwIfAborted } from "@multifront/core/plugin";
import type { Format, Output } from "../format.js";
import { formatByExtension, formatByName } from "../formats.js";
import type { WriteOptions } from "../write.js";
import { typedFileError } from "./system-error.js";

export interface WriteFileOptions extends WriteOptions {
  /** Stops the writing with an `ABORTED` error, and leaves the path as it was. */
  signal?: AbortSignal;
}

interface AtomicOptions {
  signal?: AbortSignal;
  /** Waits for the disk before renaming, so that a power cut cannot leave half a file either. */
  durable?: boolean;
}

type Pieces = Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

export function pathText(path: string | URL): string {
  if (typeof path === "string" && path !== "" && !path.includes("\0")) return path;
  if (path instanceof URL && path.protocol === "file:") return fileURLToPath(path);
  throw new MultifrontError("INVALID_INPUT", "Expected the path of a file, or a file: URL.");
}

function copyOfPiece(piece: Uint8Array | string): Uint8Array | string {
  return ArrayBuffer.isView(piece) ? new Uint8Array(piece.buffer, piece.byteOffset, piece.byteLength).slice() : piece;
}

async function pour(pieces: Pieces, file: FileHandle, signal: AbortSignal | undefined, durable = false): Promise<void> {
  try {
    for await (const piece of pieces) {
      throwIfAborted(signal);
      await file.appendFile(piece);
    }
    if (durable) await file.sync();
    throwIfAborted(signal);
  } finally {
    await file.close();
  }
}

async function replace(target: string, mode: number | undefined, pieces: Pieces, { signal, durable }: AtomicOptions) {
  const unique = `${process.pid}-${Math.random().toString(36).slice(2)}`;
  const partial = join(dirname(target), `.${basename(target).slice(0, 40)}.${unique}.partial`);
  const file = await open(partial, "wx", mode);
  try {
    await pour(pieces, file, signal, durable);
    await rename(partial, target);
  } catch (error) {
    await rm(partial, { force: true });
    throw error;
  }
}

/**
 * Writes beside `path` and renames when done, so that it never holds half a file and a failure leaves it as it was.
 * A symbolic link is followed. A device or pipe, such as /dev/stdout, is written to directly.
 */
export async function writeFileAtomically(
  path: string | URL,
  pieces: Pieces,
  options: AtomicOptions = {},
): Promise<void> {
  checkOptions(options, { signal: null, durable: "boolean" }, "writeFileAtomically");
  const name = pathText(path);
  const { signal, durable } = options;
  try {
    // A list is whole when the call is made. Any other source makes its pieces as they are asked for.
    const held = Array.isArray(pieces) ? pieces.map(copyOfPiece) : pieces;
    const existing = await stat(name).catch(() => undefined);
    if (!existing) await replace(name, undefined, held, { signal, durable });
    else if (!existing.isFile() || /^\/dev\/(stdout|stderr|fd\/\d+)$/.test(name)) {
      await pour(held, await open(name, "a"), signal);
    } else {
      await access(name, constants.W_OK);
      await replace(await realpath(name), existing.mode & 0o777, held, { signal, durable });
    }
  } catch (error) {
    throw typedFileError(error, `write ${name}`);
  }
}

/** The format that a path asks for by its extension, looking past a final .gz. */
export function formatOfPath(path: string | URL): Format {
  return formatByExtension(extname(pathText(path).replace(/\.gz$/i, "")));
}

async function* gzipped(output: Output): AsyncGenerator<Uint8Array> {
  const [{ createGzip }, { pipeline }] = await Promise.all([import("node:zlib"), import("node:stream")]);
  yield* pipeline(output, createGzip({ chunkSize: 1 << 18 }), () => {});
}

export async function writeFormatted(
  path: string | URL,
  options: WriteFileOptions,
  output: (format: Format) => Output,
): Promise<void> {
  checkOptions(options, { format: null, gzip: "boolean", signal: null }, "A writer");
  const { format, gzip = /\.gz$/i.test(pathText(path)), signal } = options;
  const bytes = output(format === undefined ? formatOfPath(path) : formatByName(format));
  await writeFileAtomically(path, gzip ? gzipped(bytes) : bytes, { signal });
}
