// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { Block } from "../plugins/compression.js";
import type { ScalarType } from "../plugins/kernel.js";
import { alignTo16 } from "./allocator.js";
import type { Heap } from "./heap.js";

export type FactorizationKind = "cholesky" | "ldlt" | "lu";

// The header of a record is these four 32-bit words.
export const ROWS = 0;
export const COLUMNS = 1;
/** 0 in a dense record. In a compressed one, `Block.height`: the rows that are allotted to its dense head. */
export const FORMAT = 2;
/** The bytes of the whole record. */
export const LENGTH = 3;
const HEADER_BYTES = 16;

export function scalarType(complex: boolean, single: boolean): ScalarType {
  return complex ? (single ? "c64" : "c128") : single ? "f32" : "f64";
}

/** Views of the memory that a record lies in. */
export type Views = Pick<Heap, "int32" | "float32" | "float64">;

/**
 * Where things lie in a *record*: a factored block column, with all that is needed to use it wherever it is copied.
 *
 * 1. The header.
 * 2. The variable of each row, and for LU that of each column of U.
 * 3. For LDLᵀ, D: two scalars for each pivot.
 * 4. The block of L, by columns.
 * 5. For LU, the block of Uᵀ. If L has been discarded, this takes its place.
 *
 * Items 3 and 4 begin at multiples of 16 bytes. `DenseOperations` defines the numbers in a dense record, and `Block`
 * those in a compressed one. The blocks of a contribution block are bare numbers, since the plan knows their variables.
 */
export class BlockLayout {
  readonly scalarBytes: number;
  /** The real numbers in one scalar: 2 if it is complex. */
  readonly lanes: 1 | 2;
  /** The triangles in a front: 2 for LU, where part 0 is L and part 1 is Uᵀ. */
  readonly parts: 1 | 2;
  private readonly pivotBytes: number;
  private readonly realShift: 2 | 3;

  constructor(
    readonly kind: FactorizationKind,
    readonly scalar: ScalarType,
  ) {
    this.lanes = scalar === "c128" || scalar === "c64" ? 2 : 1;
    this.realShift = scalar === "f64" || scalar === "c128" ? 3 : 2;
    this.scalarBytes = this.lanes << this.realShift;
    this.parts = kind === "lu" ? 2 : 1;
    this.pivotBytes = kind === "ldlt" ? 2 * this.scalarBytes : 0;
  }

  /** The view of an arena whose elements are this layout's real numbers. */
  numbersOf(heap: Views): Float64Array | Float32Array {
    return this.realShift === 3 ? heap.float64 : heap.float32;
  }

  /** The index of a byte address in the view that `numbersOf` gives. */
  indexOf(address: number): number {
    return address >>> this.realShift;
  }

  /** The address of a list of variables: of the rows for `part` 0, and of the columns of U for `part` 1. */
  variables(record: number, rows: number, part: number): number {
    return record + HEADER_BYTES + 4 * rows * part;
  }

  /** The address of D. */
  pivots(record: number, rows: number): number {
    return record + HEADER_BYTES + alignTo16(4 * rows * this.parts);
  }

  /** The address of the block of L. That of Uᵀ begins `partBytes` later. */
  numbers(record: number, rows: number, columns: number): number {
    return this.pivots(record, rows) + alignTo16(columns * this.pivotBytes);
  }

  block({ int32 }: Views, record: number): Block {
    const rows = int32[(record >>> 2) + ROWS];
    const columns = int32[(record >>> 2) + COLUMNS];
    const height = int32[(record >>> 2) + FORMAT] || rows;
    const pivots = this.kind === "ldlt" ? this.pivots(record, rows) : 0;
    return { rows, columns, height, numbers: this.numbers(record, rows, columns), pivots };
  }

  partBytes(rows: number, columns: number): number {
    return rows * columns * this.scalarBytes;
  }

  numberBytes(rows: number, columns: number): number {
    return this.parts * this.partBytes(rows, columns);
  }

  /** `parts` is 1 where L has been discarded. */
  recordBytes(rows: number, columns: number, parts: number = this.parts): number {
    return this.numbers(0, rows, columns) + parts * this.partBytes(rows, columns);
  }
}
