import { checkValue, readChoice, readKeys } from "../base/checks.js";
import { invalidInput } from "../base/errors.js";
import { describeValue, isArrayLike } from "../base/values.js";
import type { Symmetry } from "./csc-matrix.js";
import type { Mesh } from "./elements.js";
import { readVector, type Split, type Vector } from "./vector.js";

/** Which entries of a symmetric, Hermitian or skew-symmetric matrix are given. `sum` adds the two sides. */
export type Stored = "lower" | "upper" | "full" | "sum";

/** How the given entries stand for the whole matrix. */
export interface SymmetryOptions {
  /** Default: `general`. */
  symmetry?: Symmetry;
  /**
   * By default either triangle will do, and the matrix is taken as `full` if some position is given on both sides.
   * A `full` matrix must agree with its mirror image to rounding.
   */
  stored?: Stored;
}

/** A matrix as a list of entries, in any order. Duplicates add; explicit zeros stay in the pattern. */
export interface TripletInput<V extends Vector = Vector> extends SymmetryOptions {
  /** The numbers of rows and of columns. */
  shape: readonly number[];
  rows: ArrayLike<number>;
  cols: ArrayLike<number>;
  values: V;
  /** The index of the first row and column: 0 by default, 1 for data from Fortran or MATLAB. */
  indexBase?: 0 | 1;
}

/** A matrix as compressed columns or rows, with SciPy's names. Indices need not be sorted; duplicates add. */
export interface CompressedInput<V extends Vector = Vector> extends SymmetryOptions {
  /** The numbers of rows and of columns. */
  shape: readonly number[];
  /** Column (or row) j holds the entries `indptr[j]` to `indptr[j + 1] - 1`. */
  indptr: ArrayLike<number>;
  indices: ArrayLike<number>;
  values: V;
  /** What `indptr` and `indices` count from: 0 by default, 1 for data from Fortran. */
  indexBase?: 0 | 1;
}

/** What a constructor is told about a matrix besides its entries. */
export interface Declaration {
  readonly rowCount: number;
  readonly columnCount: number;
  readonly symmetry: Symmetry;
  readonly stored: Stored | undefined;
  readonly indexBase: number;
}

/** Checked positions in the order given, counting from `indexBase`. The arrays may be the caller's own. */
export interface Positions extends Declaration {
  readonly rows: Int32Array;
  readonly cols: Int32Array;
}

export interface Entries {
  readonly positions: Positions;
  readonly values: Split;
  /** The elements that the entries were listed from, if any. */
  readonly mesh?: Mesh;
}

const SYMMETRIES = ["general", "symmetric", "hermitian", "skew-symmetric"] as const;
const STORED = ["lower", "upper", "full", "sum"] as const;
const COMMON_KEYS = ["values", "symmetry", "stored", "indexBase"];
const MOST_INDICES = 2 ** 31 - 2;

export function readSize(size: unknown, name: string): number {
  checkValue(size, { min: 0, max: MOST_INDICES, integer: true }, name);
  // Adding 0 turns −0 into 0.
  return (size as number) + 0;
}

export function readDeclaration(input: Record<string, unknown>): Declaration {
  const { shape } = input;
  if (!isArrayLike(shape) || shape.length !== 2) {
    throw invalidInput(`shape must be a pair [rows, columns], but is ${describeValue(shape)}.`);
  }
  const [rowCount, columnCount] = [0, 1].map((axis) => readSize(shape[axis], `shape[${axis}]`));
  const symmetry = readChoice(input.symmetry, SYMMETRIES, "symmetry") ?? "general";
  const stored = readChoice(input.stored, STORED, "stored");
  if (symmetry !== "general" && rowCount !== columnCount) {
    throw invalidInput(`A ${symmetry} matrix must be square, but this one is ${rowCount} × ${columnCount}.`);
  }
  if (symmetry === "general" && stored !== undefined && stored !== "full") {
    throw invalidInput(`stored: "${stored}" needs a symmetry to supply the other side, such as symmetry: "symmetric".`);
  }
  return { rowCount, columnCount, symmetry, stored, indexBase: readChoice(input.indexBase, [0, 1], "indexBase") ?? 0 };
}

function firstOutside(indices: Int32Array, lowest: number, highest: number): number {
  for (let k = 0; k < indices.length; k++) if (indices[k] < lowest || indices[k] > highest) return k;
  return -1;
}

function readIntegers(input: unknown, name: string): Int32Array {
  if (input instanceof Int32Array) return input;
  if (!isArrayLike(input)) throw invalidInput(`${name} must be an array of integers, but is ${describeValue(input)}.`);
  const integers = new Int32Array(input.length);
  for (let k = 0; k < integers.length; k++) {
    const value = input[k];
    if (typeof value !== "number" || (value | 0) !== value) {
      const fault = Number.isInteger(value) ? "out of range" : "not an integer";
      throw invalidInput(`${name}[${k}] is ${describeValue(value)}, which is ${fault}.`);
    }
    integers[k] = value;
  }
  return integers;
}

export function readIndices(input: unknown, name: string, size: number, axis: string, base: number): Int32Array {
  const indices = readIntegers(input, name);
  const bad = firstOutside(indices, base, size - 1 + base);
  if (bad < 0) return indices;
  const range = size === 0 ? `the matrix has no ${axis}` : `${axis} go from ${base} to ${size - 1 + base}`;
  const hint = base === 0 && indices[bad] === size ? " If your indices count from 1, pass indexBase: 1." : "";
  throw invalidInput(`${name}[${bad}] is ${indices[bad]}, which is out of range: ${range}.${hint}`);
}

function withCheckedValues(positions: Positions, values: unknown): Entries {
  const { rows, cols } = positions;
  return { positions, values: readVector(values, rows.length, "values", (k) => `row ${rows[k]}, column ${cols[k]}`) };
}

export function readTriplets(given: unknown): Entries {
  const input = readKeys(given, ["shape", "rows", "cols", ...COMMON_KEYS], "fromTriplets");
  const declared = readDeclaration(input);
  const rows = readIndices(input.rows, "rows", declared.rowCount, "rows", declared.indexBase);
  const cols = readIndices(input.cols, "cols", declared.columnCount, "columns", declared.indexBase);
  if (rows.length !== cols.length) {
    throw invalidInput(`rows has length ${rows.length} and cols ${cols.length}, but each needs one index an entry.`);
  }
  return withCheckedValues({ ...declared, rows, cols }, input.values);
}

/** The column (or row) of each entry. */
function expandPointers(input: unknown, size: number, axis: string, count: number, base: number): Int32Array {
  const pointers = readIntegers(input, "indptr");
  if (pointers.length !== size + 1) {
    throw invalidInput(`indptr has length ${pointers.length}, but ${size} ${axis} need length ${size + 1}.`);
  }
  if (pointers[0] !== base) {
    const hint = pointers[0] === 1 ? " If your indices count from 1, pass indexBase: 1." : "";
    throw invalidInput(`indptr[0] is ${pointers[0]}, but must be ${base}.${hint}`);
  }
  if (pointers[size] !== count + base) {
    throw invalidInput(`indptr[${size}] is ${pointers[size]}, but must be ${count + base} for ${count} indices.`);
  }
  for (let j = 0; j < size; j++) {
    if (pointers[j + 1] < pointers[j]) {
      throw invalidInput(`indptr must not decrease, but indptr[${j + 1}] is ${pointers[j + 1]} after ${pointers[j]}.`);
    }
  }
  const owners = new Int32Array(count);
  for (let j = 0; j < size; j++) for (let k = pointers[j] - base; k < pointers[j + 1] - base; k++) owners[k] = j + base;
  return owners;
}

export function readCompressed(given: unknown, caller: "fromCsc" | "fromCsr"): Entries {
  const input = readKeys(given, ["shape", "indptr", "indices", ...COMMON_KEYS], caller);
  const declared = readDeclaration(input);
  const { rowCount, columnCount, indexBase } = declared;
  if (caller === "fromCsc") {
    const rows = readIndices(input.indices, "indices", rowCount, "rows", indexBase);
    const cols = expandPointers(input.indptr, columnCount, "columns", rows.length, indexBase);
    return withCheckedValues({ ...declared, rows, cols }, input.values);
  }
  const cols = readIndices(input.indices, "indices", columnCount, "columns", indexBase);
  const rows = expandPointers(input.indptr, rowCount, "rows", cols.length, indexBase);
  return withCheckedValues({ ...declared, rows, cols }, input.values);
}

/** The nonzero entries, row by row. */
export function readDense(given: unknown, options: unknown): Entries {
  if (!isArrayLike(given)) throw invalidInput(`fromDense takes an array of rows, not ${describeValue(given)}.`);
  const first = given[0] as { length?: number; re?: { length?: number } } | undefined;
  const width = first?.length ?? first?.re?.length ?? 0;
  const declared = readDeclaration({
    ...readKeys(options, ["symmetry", "stored"], "fromDense"),
    shape: [given.length, width],
  });
  const dense = Array.from(given, (row, i) => readVector(row, width, `rows[${i}]`, (j) => `row ${i}, column ${j}`));
  let count = 0;
  for (const { re, im } of dense) for (let j = 0; j < width; j++) if (re[j] !== 0 || (im && im[j] !== 0)) count++;
  const rows = new Int32Array(count);
  const cols = new Int32Array(count);
  const values = { re: new Float64Array(count), im: dense.some(({ im }) => im) ? new Float64Array(count) : null };
  let k = 0;
  dense.forEach(({ re, im }, i) => {
    for (let j = 0; j < width; j++) {
      if (re[j] === 0 && (!im || im[j] === 0)) continue;
      rows[k] = i;
      cols[k] = j;
      values.re[k] = re[j];
      if (values.im && im) values.im[k] = im[j];
      k++;
    }
  });
  return { positions: { ...declared, rows, cols }, values };
}
