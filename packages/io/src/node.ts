import type { ComplexArray, SparseMatrix, Vector } from "@multifront/core";
import { fileChunks, nodeGunzip } from "./files/read-file.js";
import { formatOfPath, pathText, type WriteFileOptions, writeFormatted } from "./files/write-file.js";
import type { FormatName } from "./format.js";
import {
  type LinearSystem,
  type ReadOptions,
  type ReadVectorsOptions,
  readMatrixWith,
  readSystemWith,
  readVectorsWith,
} from "./read.js";
import { matrixOutput, vectorsOutput } from "./write.js";

export { readFactorsFile, writeFactorsFile } from "./files/factor-file.js";
export { type WriteFileOptions, writeFileAtomically } from "./files/write-file.js";
export * from "./index.js";

/** Reads a matrix from a file, telling the format and any gzip compression from the content. */
export async function readMatrixFile(path: string | URL, options: ReadOptions = {}): Promise<SparseMatrix> {
  return readMatrixWith(nodeGunzip, fileChunks(pathText(path)), { name: pathText(path), ...options });
}

/** Reads a matrix with the right-hand sides that its file may hold too. */
export async function readSystemFile(path: string | URL, options: ReadOptions = {}): Promise<LinearSystem> {
  return readSystemWith(nodeGunzip, fileChunks(pathText(path)), { name: pathText(path), ...options });
}

/** Reads right-hand sides or solutions: one dense vector for each column of the file. */
export async function readVectorsFile(
  path: string | URL,
  options: ReadVectorsOptions = {},
): Promise<(Float64Array | ComplexArray)[]> {
  return readVectorsWith(nodeGunzip, fileChunks(pathText(path)), { name: pathText(path), ...options });
}

/** Writes a matrix exactly and atomically, in the format that the extension names. */
export function writeMatrixFile(path: string | URL, matrix: SparseMatrix, options: WriteFileOptions = {}) {
  return writeFormatted(path, options, (format) => matrixOutput(matrix, format));
}

/** Writes vectors exactly and atomically, as the columns of a dense table. */
export function writeVectorsFile(path: string | URL, vectors: readonly Vector[], options: WriteFileOptions = {}) {
  return writeFormatted(path, options, (format) => vectorsOutput(vectors, format));
}

/** The format that would be written to a path. Throws `UNSUPPORTED` if there is none, so ask before a long solve. */
export function formatForPath(path: string | URL): FormatName {
  return formatOfPath(path).name;
}
