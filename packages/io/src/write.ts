import { MultifrontError, SparseMatrix, type Vector } from "@multifront/core";
import { checkOptions } from "@multifront/core/plugin";
import { toStream } from "./bytes/unwrap.js";
import { partsOf, type Values } from "./contents.js";
import type { Format, FormatName, Output, Writer } from "./format.js";
import { formatByName } from "./formats.js";

export interface WriteOptions {
  /** Default: by the extension when writing to a path, else `matrix-market`. */
  format?: FormatName;
  /** Default: whether the path ends in .gz. */
  gzip?: boolean;
}

function checkPart(part: unknown, name: string): Float64Array {
  const numbers = part as ArrayLike<number> | null;
  if (typeof numbers !== "object" || !Number.isInteger(numbers?.length) || numbers === null) {
    throw new MultifrontError("INVALID_INPUT", `${name} is not an array of numbers. To write one vector x, pass [x].`);
  }
  for (let k = 0; k < numbers.length; k++) {
    if (!Number.isFinite(numbers[k])) {
      throw new MultifrontError("INVALID_INPUT", `${name}[${k}] is ${String(numbers[k])}, not a finite number.`);
    }
  }
  // A copy, since the numbers are written after the call has returned.
  return new Float64Array(numbers);
}

function checkVector(vector: Vector, name: string): Values {
  if (typeof vector !== "object" || vector === null || !("re" in vector)) return checkPart(vector, name);
  const [re, im] = [checkPart(vector.re, `${name}.re`), checkPart(vector.im, `${name}.im`)];
  if (re.length === im.length) return { re, im };
  throw new MultifrontError("INVALID_INPUT", `${name}.re has length ${re.length}, but ${name}.im ${im.length}.`);
}

async function* loaded(format: Format, write: (writer: Writer) => Output): Output {
  yield* write(await format.load());
}

export function matrixOutput(matrix: SparseMatrix, format: Format): Output {
  if (matrix instanceof SparseMatrix) return loaded(format, (writer) => writer.writeMatrix(matrix));
  throw new MultifrontError("INVALID_INPUT", "Expected a SparseMatrix to write.");
}

export function vectorsOutput(vectors: readonly Vector[], format: Format): Output {
  if (!Array.isArray(vectors)) {
    throw new MultifrontError("INVALID_INPUT", "Expected an array of vectors. To write one vector x, pass [x].");
  }
  const columns = vectors.map((vector, j) => checkVector(vector, `vectors[${j}]`));
  const lengths = columns.map((column) => partsOf(column).re.length);
  const odd = lengths.findIndex((length) => length !== lengths[0]);
  if (odd < 0) return loaded(format, (writer) => writer.writeVectors(columns));
  throw new MultifrontError(
    "INVALID_INPUT",
    `vectors[${odd}] has length ${lengths[odd]}, but vectors[0] ${lengths[0]}.`,
  );
}

function stream(options: WriteOptions, output: (format: Format) => Output): ReadableStream<Uint8Array<ArrayBuffer>> {
  checkOptions(options, { format: null, gzip: "boolean" }, "A writer");
  const bytes = toStream(output(formatByName(options.format)));
  return options.gzip ? bytes.pipeThrough(new CompressionStream("gzip")) : bytes;
}

/**
 * The bytes of a file that holds the matrix exactly.
 *
 * @example
 * const blob = await new Response(writeMatrix(A)).blob();
 */
export function writeMatrix(matrix: SparseMatrix, options: WriteOptions = {}): ReadableStream<Uint8Array<ArrayBuffer>> {
  return stream(options, (format) => matrixOutput(matrix, format));
}

/** The bytes of a file that holds the vectors exactly, as the columns of a dense table. */
export function writeVectors(
  vectors: readonly Vector[],
  options: WriteOptions = {},
): ReadableStream<Uint8Array<ArrayBuffer>> {
  return stream(options, (format) => vectorsOutput(vectors, format));
}
