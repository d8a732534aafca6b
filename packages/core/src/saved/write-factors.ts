import type { FactorSession } from "../api/factor-session.js";
import { Factors } from "../api/factors.js";
import { CALL_RULES, readCall } from "../api/options.js";
import { needAllRecords } from "../api/refusals.js";
import { checkOptions } from "../base/checks.js";
import { invalidInput, MultifrontError } from "../base/errors.js";
import { describeValue } from "../base/values.js";
import type { Factorization } from "../factor/factorization.js";
import type { SparseMatrix } from "../matrix/sparse-matrix.js";
import type { Field } from "../matrix/vector.js";
import { piecesOf } from "./arrays.js";
import { buildManifest, listArrays } from "./build-manifest.js";
import { writeFrames } from "./frames.js";
import { publicMatrix } from "./saved-matrix.js";
import { recordLengths, recordsOf } from "./write-records.js";

export interface WriteFactorsOptions {
  /** Cancels the call, which then fails with the code `ABORTED`. */
  readonly signal?: AbortSignal;
}

function sessionOf(factors: unknown): FactorSession {
  const session = typeof factors === "object" && factors !== null ? Factors.sessionOf(factors) : undefined;
  if (session) return session;
  throw invalidInput(`Expected the Factors that factorize returns, but was given ${describeValue(factors)}.`);
}

/** What the frames of a file hold: the length of the manifest, the manifest, the arrays and the records. */
function* contents({ info, request }: FactorSession, factorization: Factorization): Generator<Uint8Array> {
  const lengths = recordLengths(factorization);
  const arrays = listArrays(factorization, request.settings, lengths);
  const manifest = new TextEncoder().encode(
    JSON.stringify(buildManifest(factorization, info, request.settings, arrays)),
  );
  yield* piecesOf(Int32Array.of(manifest.length));
  yield manifest;
  for (const array of arrays.values()) yield* piecesOf(array);
  yield* recordsOf(factorization, lengths);
}

async function writeToStream(pieces: Iterable<Uint8Array>, stream: WritableStream<Uint8Array>): Promise<void> {
  const writer = stream.getWriter();
  try {
    for (const piece of pieces) await writer.write(piece.slice());
    await writer.close();
  } catch (cause) {
    await writer.abort(cause).catch(() => {});
    if (cause instanceof MultifrontError) throw cause;
    const reason = cause instanceof Error ? cause.message : cause;
    throw new MultifrontError("STORAGE", `The factors could not be written: ${reason}.`, { cause });
  } finally {
    writer.releaseLock();
  }
}

/**
 * Writes factors as a factor file, in little memory whatever their size. Like a solve, it takes its turn among the
 * calls on them.
 *
 * `destination` is a stream or a function. A stream is closed at the end, or aborted on failure. A function must take
 * all the pieces of the file before it settles, and be done with each piece before it takes the next.
 */
export async function writeFactors(
  factors: Factors,
  destination: WritableStream<Uint8Array> | ((pieces: Iterable<Uint8Array>) => unknown),
  options: WriteFactorsOptions = {},
): Promise<void> {
  const session = sessionOf(factors);
  checkOptions(options, { signal: CALL_RULES.signal }, "writeFactors");
  const call = readCall(options);
  if (typeof destination !== "function" && typeof destination?.getWriter !== "function") {
    throw invalidInput(
      `writeFactors needs a WritableStream or a function, but was given ${describeValue(destination)}. For a path, use saveFactors.`,
    );
  }
  await session.lend(call, async (factorization) => {
    needAllRecords("Saving", factorization);
    const pieces = writeFrames(contents(session, factorization), call.signal);
    try {
      await (typeof destination === "function" ? destination(pieces) : writeToStream(pieces, destination));
      if (!pieces.next().done) throw invalidInput("The function given to writeFactors did not take every piece.");
    } finally {
      // Later calls may overwrite the factors.
      pieces.return(undefined);
    }
  });
}

/** A whole factor file in one array. Large factors are better streamed with `writeFactors`. */
export async function factorsToBytes(
  factors: Factors,
  options?: WriteFactorsOptions,
): Promise<Uint8Array<ArrayBuffer>> {
  try {
    let copies: Uint8Array[] = [];
    const collect = (pieces: Iterable<Uint8Array>): void => {
      copies = Array.from(pieces, (piece) => piece.slice());
    };
    await writeFactors(factors, collect, options);
    const bytes = new Uint8Array(copies.reduce((sum, { length }) => sum + length, 0));
    for (let k = 0, at = 0; k < copies.length; at += copies[k++].length) bytes.set(copies[k], at);
    return bytes;
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new MultifrontError("OUT_OF_MEMORY", "These factors do not fit one array. Use writeFactors.", { cause });
  }
}

/**
 * The matrix that these are the factors of. Its `withValues` takes values in the order of `toCsc({ stored: "lower" })`.
 */
export function matrixOf<F extends Field>(factors: Factors<F>): SparseMatrix<F> {
  return publicMatrix(sessionOf(factors).matrix) as SparseMatrix<F>;
}
