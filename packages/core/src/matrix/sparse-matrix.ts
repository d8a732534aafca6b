import { readChoice, readKeys } from "../base/checks.js";
import { invalidInput, MultifrontError } from "../base/errors.js";
import { describeValue } from "../base/values.js";
import type { CscMatrix, Symmetry } from "./csc-matrix.js";
import {
  type ElementsInput,
  elementsOf,
  type Mesh,
  readElements,
  symmetrizeElements,
  termsCancel,
} from "./elements.js";
import { fillLayout } from "./fill.js";
import { countEntries, toGeneral } from "./forms.js";
import {
  type CompressedInput,
  type Entries,
  readCompressed,
  readDense,
  readTriplets,
  type SymmetryOptions,
  type TripletInput,
} from "./inputs.js";
import { describeSlot, type Layout, layOut } from "./layout.js";
import { multiplyInto } from "./multiply.js";
import {
  type Field,
  type FieldOf,
  publicVector,
  type RealVector,
  type Result,
  readVector,
  type Split,
  type Vector,
} from "./vector.js";

/** How much of a matrix to copy out. */
export interface ExportOptions {
  /** `lower` leaves out what the symmetry implies, and so nothing of a general matrix. Default: `full`. */
  stored?: "full" | "lower";
}

/** What every copy of a matrix holds besides its indices. */
interface Exported<F extends Field> {
  shape: [rows: number, columns: number];
  values: Result<F, RealVector>;
  symmetry: Symmetry;
}

function copyValues<F extends Field>({ re, im }: Split): Result<F, RealVector> {
  return publicVector({ re: re.slice(), im: im?.slice() ?? null }) as Result<F, RealVector>;
}

/**
 * A sparse matrix of real or complex doubles. It never changes, and keeps no reference to the arrays it was made from.
 *
 * @example
 * const A = SparseMatrix.fromTriplets({ shape: [2, 2], rows: [0, 1, 1], cols: [0, 0, 1], values: [4, 1, 3], symmetry: "symmetric" });
 * A.multiply([1, 2]); // Float64Array [6, 7]
 */
export class SparseMatrix<F extends Field = Field> {
  /** The numbers of rows and of columns. */
  readonly shape: readonly [rows: number, columns: number];
  /** The symmetry that was declared. */
  readonly symmetry: Symmetry;
  readonly field: F;
  /** The positions in the pattern of the whole matrix: both triangles, explicit zeros included. */
  readonly nonzeros: number;
  readonly #layout: Layout;
  readonly #mesh: Mesh | undefined;
  readonly #compressed: CscMatrix;

  /** @internal */
  static storageOf(matrix: object): CscMatrix | undefined {
    return #compressed in matrix ? matrix.#compressed : undefined;
  }

  private constructor(layout: Layout, values: Split, mesh?: Mesh) {
    if (!layout?.start || !values?.re) {
      throw invalidInput("Make a matrix with SparseMatrix.fromTriplets, fromCsc, fromCsr or fromDense, not with new.");
    }
    this.#layout = layout;
    this.#mesh = mesh;
    const elements = mesh && symmetrizeElements(mesh, layout, values);
    this.#compressed = fillLayout(layout, elements ?? values);
    if (elements && !termsCancel(layout, this.#compressed, elements)) elementsOf.set(this.#compressed, elements);
    this.shape = Object.freeze([layout.rowCount, layout.columnCount] as const);
    this.symmetry = layout.symmetry;
    this.field = (values.im ? "complex" : "real") as F;
    this.nonzeros = countEntries(this.#compressed);
  }

  static #from<F extends Field>(read: () => Entries): SparseMatrix<F> {
    try {
      const { positions, values, mesh } = read();
      return new SparseMatrix(layOut(positions), values, mesh);
    } catch (cause) {
      if (!(cause instanceof RangeError)) throw cause;
      throw new MultifrontError("OUT_OF_MEMORY", "There is not enough memory to hold this matrix.", { cause });
    }
  }

  /** The matrix with `values[k]` at row `rows[k]`, column `cols[k]`. */
  static fromTriplets<V extends Vector>(input: TripletInput<V>): SparseMatrix<FieldOf<V>> {
    return SparseMatrix.#from(() => readTriplets(input));
  }

  /** From compressed sparse columns: `indices` holds rows. */
  static fromCsc<V extends Vector>(input: CompressedInput<V>): SparseMatrix<FieldOf<V>> {
    return SparseMatrix.#from(() => readCompressed(input, "fromCsc"));
  }

  /** From compressed sparse rows: `indices` holds columns. */
  static fromCsr<V extends Vector>(input: CompressedInput<V>): SparseMatrix<FieldOf<V>> {
    return SparseMatrix.#from(() => readCompressed(input, "fromCsr"));
  }

  /** From one vector for each row. Zeros are left out, so `withValues` takes the other entries, row by row. */
  static fromDense<V extends Vector>(rows: readonly V[], options: SymmetryOptions = {}): SparseMatrix<FieldOf<V>> {
    return SparseMatrix.#from(() => readDense(rows, options));
  }

  /** The sum of small dense elements. `withValues` takes the values of all the elements, one after another. */
  static fromElements(input: ElementsInput<RealVector>): SparseMatrix<"real">;
  static fromElements<V extends Vector>(input: ElementsInput<V>): SparseMatrix<FieldOf<V>>;
  static fromElements(input: ElementsInput): SparseMatrix {
    return SparseMatrix.#from(() => readElements(input));
  }

  /** A matrix with this pattern and other values, in the order first given, duplicates included. Nothing is sorted. */
  withValues<V extends Vector>(values: V): SparseMatrix<FieldOf<V>> {
    const layout = this.#layout;
    const { slots, rows } = layout;
    const locate = (k: number): string => describeSlot(layout, slots ? slots[k] : k);
    return new SparseMatrix(layout, readVector(values, (slots ?? rows).length, "values", locate), this.#mesh);
  }

  /** A·x; with `transpose`, Aᵀ·x or (`"conjugate"`) Aᴴ·x. */
  multiply<V extends Vector>(x: V, options: { transpose?: boolean | "conjugate" } = {}): Result<F, V> {
    const given = readKeys(options, ["transpose"], "multiply").transpose;
    const transpose = readChoice(given, [true, false, "conjugate"] as const, "transpose") ?? false;
    const [rowCount, columnCount] = this.shape;
    const vector = readVector(x, transpose ? rowCount : columnCount, "x");
    const length = transpose ? columnCount : rowCount;
    const complex = vector.im !== null || this.field === "complex";
    const product = { re: new Float64Array(length), im: complex ? new Float64Array(length) : null };
    multiplyInto(this.#compressed, transpose, vector, product);
    return publicVector(product) as Result<F, V>;
  }

  /** A copy as compressed columns with ascending rows, counting from 0, in the form that `fromCsc` takes. */
  toCsc(options: ExportOptions = {}): Exported<F> & { indptr: Int32Array; indices: Int32Array } {
    const m = this.#storedAs(options, "toCsc");
    const { shape, symmetry } = this;
    return { shape: [...shape], indptr: m.start.slice(), indices: m.rows.slice(), values: copyValues<F>(m), symmetry };
  }

  /** A copy as a list of entries, column by column, counting from 0, in the form that `fromTriplets` takes. */
  toTriplets(options: ExportOptions = {}): Exported<F> & { rows: Int32Array; cols: Int32Array } {
    const m = this.#storedAs(options, "toTriplets");
    const cols = new Int32Array(m.rows.length);
    for (let j = 0; j < m.columnCount; j++) for (let k = m.start[j]; k < m.start[j + 1]; k++) cols[k] = j;
    return { shape: [...this.shape], rows: m.rows.slice(), cols, values: copyValues<F>(m), symmetry: this.symmetry };
  }

  /** A copy as one vector for each row. */
  toDense(): Result<F, RealVector>[] {
    const { rowCount, columnCount, start, rows, re, im } = toGeneral(this.#compressed);
    const dense = Array.from({ length: rowCount }, () => ({
      re: new Float64Array(columnCount),
      im: im && new Float64Array(columnCount),
    }));
    for (let j = 0; j < columnCount; j++) {
      for (let k = start[j]; k < start[j + 1]; k++) {
        const row = dense[rows[k]];
        row.re[j] = re[k];
        if (row.im && im) row.im[j] = im[k];
      }
    }
    return dense.map(publicVector) as Result<F, RealVector>[];
  }

  #storedAs(options: ExportOptions, caller: string): CscMatrix {
    const stored = readChoice(readKeys(options, ["stored"], caller).stored, ["full", "lower"], "stored");
    return stored === "lower" ? this.#compressed : toGeneral(this.#compressed);
  }
}

/** The solver's view of a caller's matrix. @internal */
export function cscOf(matrix: unknown): CscMatrix {
  const compressed = typeof matrix === "object" && matrix !== null ? SparseMatrix.storageOf(matrix) : undefined;
  if (compressed) return compressed;
  throw invalidInput(
    `Expected a SparseMatrix, but was given ${describeValue(matrix)}. ` +
      "Make one with SparseMatrix.fromTriplets, fromCsc, fromCsr or fromDense.",
  );
}
