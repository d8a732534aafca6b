// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { Block, CompressedOperations, Compression } from "../plugins/compression.js";
import type { DenseOperations, ScalarType } from "../plugins/kernel.js";
import { Area } from "./allocator.js";
import type { Heap } from "./heap.js";

export type FactorizationKind = "cholesky" | "ldlt" | "lu";

/** The 32-bit fields that begin a record. */
export const ROWS = 0;
export const COLUMNS = 1;
/** 0 in a dense record, and in a compressed one its `Block.height`. */
export const FORMAT = 2;
/** The bytes of the whole record. */
export const LENGTH = 3;
const HEADER_BYTES = 16;

export function scalarType(complex: boolean, single: boolean): ScalarType {
  return complex ? (single ? "c64" : "c128") : single ? "f32" : "f64";
}

/** Views of the memory that a record lies in. */
export type Views = Pick<Heap, "int32" | "float32" | "float64">;

function aligned(bytes: number): number {
  return (bytes + 15) & ~15;
}

/**
 * Where things lie in a *record*: a block of pivot columns together with all that is needed to use it, wherever it is
 * copied. In order: the header; the variable of each row; for LU, the variable of each column of U; for LDLᵀ, D; the
 * lower block; for LU, the upper block. `DenseOperations` describes the last three. Where L has been discarded, the
 * upper block takes the place of the lower one. In a compressed record, the blocks are as `Block` describes.
 *
 * A block of a contribution block is only the numbers, since the plan knows its variables.
 */
export class BlockLayout {
  readonly scalarBytes: number;
  /** Real numbers in a scalar. */
  readonly lanes: 1 | 2;
  /** Triangles in a front. */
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

  /** The index of an address in that view. */
  indexOf(address: number): number {
    return address >>> this.realShift;
  }

  /** The variables of the rows for `part` 0, and of the columns of U for `part` 1. */
  variables(record: number, rows: number, part: number): number {
    return record + HEADER_BYTES + 4 * rows * part;
  }

  pivots(record: number, rows: number): number {
    return record + HEADER_BYTES + aligned(4 * rows * this.parts);
  }

  /** The lower block. The upper one follows it, `partBytes` later. */
  numbers(record: number, rows: number, columns: number): number {
    return this.pivots(record, rows) + aligned(columns * this.pivotBytes);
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

export function bindCompression(
  plugin: Compression,
  { kind, scalar }: BlockLayout,
  heap: Heap,
  dense: DenseOperations,
  flags: number,
  unit: number,
): CompressedOperations {
  return plugin.bind({ dense, scalar, kind, flags, unit, views: heap, createArea: () => new Area(heap) });
}
