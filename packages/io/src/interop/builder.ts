import { SparseMatrix, type SymmetryOptions, type Vector } from "@multifront/core";
import { checkOptions } from "@multifront/core/plugin";
import { joinParts } from "../contents.js";
import { invalid, isShape } from "../settings.js";
import { checkedParts } from "./checks.js";

export interface BuilderOptions extends SymmetryOptions {
  /** The numbers of rows and of columns. */
  shape: readonly number[];
}

function doubled<T extends Int32Array | Float64Array>(array: T): T {
  const larger = new (array.constructor as new (length: number) => T)(2 * array.length);
  larger.set(array);
  return larger;
}

/**
 * Assembles a matrix entry by entry, or element by element. Entries at one position add. With a symmetry, give either
 * one triangle or both throughout; an element gives both.
 *
 * @example
 * const builder = new SparseMatrixBuilder({ shape: [3, 3], symmetry: "symmetric" });
 * for (const ends of [[-1, 0], [0, 1], [1, 2]]) builder.addElement(ends, [1, -1, -1, 1]);
 * const K = builder.build();
 */
export class SparseMatrixBuilder {
  readonly #options: BuilderOptions;
  #rows = new Int32Array(256);
  #cols = new Int32Array(256);
  #re = new Float64Array(256);
  #im: Float64Array | null = null;
  #count = 0;
  /** The last matrix built, for as long as its positions stand unchanged at the start of the arrays. */
  #built: { matrix: SparseMatrix; count: number } | null = null;

  constructor(options: BuilderOptions) {
    checkOptions(options, { shape: null, symmetry: null, stored: null }, "SparseMatrixBuilder");
    if (!isShape(options.shape)) throw invalid("shape must be a pair [rows, columns].");
    this.#options = { ...options, shape: [...options.shape] };
  }

  /** Adds `value`, with its imaginary part if any, at a position counted from 0. */
  add(row: number, column: number, value: number, imaginary?: number): this {
    this.#checkIndex(row, 0);
    this.#checkIndex(column, 1);
    if (!Number.isFinite(value) || !Number.isFinite(imaginary ?? 0)) {
      throw invalid(`The value for row ${row}, column ${column} is not a finite number.`);
    }
    if (this.#count === this.#rows.length) this.#grow();
    const k = this.#count++;
    if (this.#rows[k] !== row || this.#cols[k] !== column) this.#built = null;
    this.#rows[k] = row;
    this.#cols[k] = column;
    this.#re[k] = value;
    if (imaginary !== undefined) this.#im ??= new Float64Array(this.#re.length);
    if (this.#im) this.#im[k] = imaginary ?? 0;
    return this;
  }

  /** Adds a full square, given row by row. A variable of −1 is constrained: its row and column are left out. */
  addElement(variables: ArrayLike<number>, values: Vector): this {
    const size = variables?.length;
    if (!Number.isInteger(size)) throw invalid("The variables of an element must be an array.");
    const [re, im] = checkedParts(values, size * size, `The values of an element of ${size} variables`);
    const before = this.#count;
    try {
      for (let i = 0, k = 0; i < size; i++) {
        for (let j = 0; j < size; j++, k++) {
          if (variables[i] !== -1 && variables[j] !== -1) this.add(variables[i], variables[j], re[k], im?.[k]);
        }
      }
    } catch (error) {
      this.#count = before;
      throw error;
    }
    return this;
  }

  /** The sum so far. After `clear` and the same positions in the same order, nothing is sorted again. */
  build(): SparseMatrix {
    const count = this.#count;
    const values = joinParts(this.#re.subarray(0, count), this.#im?.subarray(0, count));
    if (this.#built?.count === count) return this.#built.matrix.withValues(values);
    const [rows, cols] = [this.#rows.subarray(0, count), this.#cols.subarray(0, count)];
    this.#built = { matrix: SparseMatrix.fromTriplets({ ...this.#options, rows, cols, values }), count };
    return this.#built.matrix;
  }

  /** Forgets the entries, and keeps the memory for the next assembly. */
  clear(): this {
    this.#count = 0;
    this.#im = null;
    return this;
  }

  #checkIndex(index: number, axis: number): void {
    const size = this.#options.shape[axis];
    if (Number.isInteger(index) && index >= 0 && index < size) return;
    throw invalid(`The ${axis ? "column" : "row"} ${index} is not a whole number from 0 to ${size - 1}.`);
  }

  #grow(): void {
    this.#rows = doubled(this.#rows);
    this.#cols = doubled(this.#cols);
    this.#re = doubled(this.#re);
    this.#im &&= doubled(this.#im);
  }
}
