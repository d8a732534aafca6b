import { invalidInput, MultifrontError } from "../base/errors.js";
import { readTriplets, type TripletInput } from "../matrix/inputs.js";
import { SparseMatrix } from "../matrix/sparse-matrix.js";
import { publicVector, type Split } from "../matrix/vector.js";
import type { Steps } from "../run/steps.js";
import type { SparseSplit } from "../solve/sparse-solve.js";
import { zeros } from "../solve/split-vectors.js";
import { decode, encode, pack, unpack, viewAs } from "./bytes.js";
import type { Team } from "./team.js";

const ARRAYS = { Float64Array, Float32Array, Int32Array, Uint32Array, Uint8Array };

/** Takes the place of a value that JSON cannot hold. An array is its type, and its index among the packed parts. */
interface Marker {
  readonly $array?: [keyof typeof ARRAYS, number];
  readonly $matrix?: ReturnType<SparseMatrix["toCsc"]>;
  readonly $number?: string;
}

/** Plain data, typed arrays and matrices as bytes. */
export function serialize(value: unknown): Uint8Array {
  const arrays: ArrayBufferView[] = [];
  const text = JSON.stringify({ value }, (_, part: unknown): Marker | unknown => {
    if (typeof part === "number" && !Number.isFinite(part)) return { $number: String(part) };
    if (part instanceof SparseMatrix) return { $matrix: part.toCsc({ stored: "lower" }) };
    const type = Object.entries(ARRAYS).find(([, type]) => part instanceof type)?.[0];
    if (type) return { $array: [type, arrays.push(part as ArrayBufferView)] };
    const plain = typeof part !== "object" || !part || Array.isArray(part) || part.constructor === Object;
    if (plain && typeof part !== "function") return part;
    throw invalidInput(
      `Ranks can pass matrices, plain data and ${Object.keys(ARRAYS).join(", ")}, but no ${(part as object).constructor?.name}.`,
    );
  });
  return pack([encode(text), ...arrays]);
}

export function deserialize<T>(bytes: Uint8Array): T {
  const parts = unpack(bytes);
  return JSON.parse(decode(parts[0]), (_, part: Marker | null) => {
    if (part?.$number) return Number(part.$number);
    if (part?.$array) return viewAs<ArrayBufferView>(ARRAYS[part.$array[0]], parts[part.$array[1]]);
    if (!part?.$matrix) return part;
    return SparseMatrix.fromCsc({ ...part.$matrix, ...(part.$matrix.symmetry !== "general" && { stored: "lower" }) });
  }).value;
}

/** Checks one rank's part of some input, and names the rank in the error. */
export function readPiece<T>({ rank }: Team, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof MultifrontError)) throw error;
    throw new MultifrontError(error.code, `In the piece of rank ${rank}: ${error.message}`);
  }
}

/** One rank's entries, as they travel. */
interface Piece {
  readonly declaration: string;
  readonly rows: Int32Array;
  readonly cols: Int32Array;
  readonly values: Split;
}

/** The matrix of all ranks' entries together. This rank's are read at once, and not when the steps run. */
export function joinPieces(team: Team, given: TripletInput): Steps<SparseMatrix> {
  const { positions, values } = readPiece(team, () => readTriplets(given));
  const { rowCount, columnCount, symmetry, stored, indexBase } = positions;
  const piece: Piece = {
    declaration: `${rowCount} × ${columnCount}, ${symmetry}${stored ? `, stored ${stored}` : ""}, from ${indexBase}`,
    rows: Int32Array.from(given.rows),
    cols: Int32Array.from(given.cols),
    values,
  };
  return gatherPieces(team, serialize(piece), {
    shape: [rowCount, columnCount],
    symmetry,
    stored,
    indexBase: indexBase as 0 | 1,
  });
}

function* gatherPieces(
  team: Team,
  own: Uint8Array,
  declared: Omit<TripletInput, "rows" | "cols" | "values">,
): Steps<SparseMatrix> {
  const pieces = (yield* team.gather("joining the pieces of a matrix", own)).map(deserialize<Piece>);
  const other = pieces.findIndex(({ declaration }) => declaration !== pieces[0].declaration);
  if (other >= 0) {
    throw invalidInput(
      `Each piece must declare the whole matrix, but that of rank 0 is ${pieces[0].declaration}, ` +
        `and that of rank ${other} is ${pieces[other].declaration}.`,
    );
  }
  const count = pieces.reduce((sum, { rows }) => sum + rows.length, 0);
  const [rows, cols] = [new Int32Array(count), new Int32Array(count)];
  const whole = zeros(
    count,
    pieces.some(({ values }) => values.im),
  );
  let at = 0;
  for (const next of pieces) {
    rows.set(next.rows, at);
    cols.set(next.cols, at);
    whole.re.set(next.values.re, at);
    if (next.values.im) whole.im?.set(next.values.im, at);
    at += next.rows.length;
  }
  return SparseMatrix.fromTriplets({ ...declared, rows, cols, values: publicVector(whole) });
}

/** The vector of length `n` that is the sum of all ranks' entries. */
export function* sumPieces(team: Team, n: number, own: SparseSplit): Steps<Split> {
  const pieces = (yield* team.gather("joining a right-hand side", serialize(own))).map(deserialize<SparseSplit>);
  const complex = pieces.some(({ values }) => values.im);
  const sum = zeros(n, complex);
  for (const { indices, values } of pieces) {
    for (let k = 0; k < indices.length; k++) {
      sum.re[indices[k]] += values.re[k];
      if (sum.im && values.im) sum.im[indices[k]] += values.im[k];
    }
  }
  return sum;
}
