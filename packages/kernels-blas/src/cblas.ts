// The CBLAS routines of one scalar type, on addresses in an arena.
import type { Arena, ScalarType } from "@multifront/core/plugin";
import type { PageAdvice } from "./huge-pages.js";
import type { Library, Routine } from "./library.js";

const BY_COLUMNS = 102;
export const PLAIN = 111;
export const TRANSPOSED = 112;
export const ADJOINT = 113;
const LOWER_TRIANGLE = 122;
const STORED_DIAGONAL = 131;
const UNIT_DIAGONAL = 132;
export const LEFT = 141;
export const RIGHT = 142;

const LETTERS = { f64: "d", c128: "z", f32: "s", c64: "c" };

export class Cblas {
  readonly complex: boolean;
  private readonly single: boolean;
  readonly scalarBytes: number;
  private readonly realShift: number;
  private readonly gemm: Routine;
  private readonly trsm: Routine;
  private readonly trmm: Routine;
  private readonly iamax: Routine;
  private readonly realAsum: Routine;
  private readonly realScal: Routine;
  /** Complex factors go by reference. */
  private readonly one: number | Float32Array | Float64Array;
  private readonly minusOne: number | Float32Array | Float64Array;
  /** The address in the process of the arena's first byte. */
  private base = 0;
  private buffer?: ArrayBufferLike;
  private bytes = 0;
  private reals: Float32Array | Float64Array;
  private integers: Int32Array = new Int32Array(0);

  constructor(
    private readonly library: Library,
    private readonly arena: Arena,
    scalar: ScalarType,
    private readonly advise?: PageAdvice,
  ) {
    this.complex = scalar === "c128" || scalar === "c64";
    this.single = scalar === "f32" || scalar === "c64";
    this.realShift = this.single ? 2 : 3;
    this.scalarBytes = (this.complex ? 2 : 1) << this.realShift;
    const Reals = this.single ? Float32Array : Float64Array;
    this.reals = new Reals(0);
    this.one = this.complex ? new Reals([1, 0]) : 1;
    this.minusOne = this.complex ? new Reals([-1, 0]) : -1;

    const [letter, realLetter, real] = [LETTERS[scalar], this.single ? "s" : "d", this.single ? "float" : "double"];
    const count = library.integer;
    const factor = this.complex ? "void *" : real;
    const strided = ["uintptr_t", count];
    const triangular = ["int", "int", "int", "int", "int", count, count, factor, ...strided, ...strided];
    const general = ["int", "int", "int", count, count, count, factor, ...strided, ...strided, factor, ...strided];
    this.gemm = library.routine(`cblas_${letter}gemm`, "void", general);
    this.trsm = library.routine(`cblas_${letter}trsm`, "void", triangular);
    this.trmm = library.routine(`cblas_${letter}trmm`, "void", triangular);
    this.iamax = library.routine(`cblas_i${letter}amax`, "int", [count, ...strided]);
    this.realAsum = library.routine(`cblas_${realLetter}asum`, real, [count, ...strided]);
    this.realScal = library.routine(`cblas_${realLetter}scal`, "void", [count, real, ...strided]);
  }

  /** Starts every operation: an arena that is not shared may move when it grows. */
  locate(): void {
    const { buffer } = this.arena;
    if (buffer === this.buffer) return;
    this.buffer = buffer;
    this.bytes = buffer.byteLength;
    this.reals = this.single ? new Float32Array(buffer) : new Float64Array(buffer);
    this.integers = new Int32Array(buffer);
    this.base = this.library.addressOf(buffer);
    this.advise?.(this.base, this.bytes);
  }

  /** The entry `position` of the list of 32-bit integers at an address. */
  index(list: number, position: number): number {
    this.reach(list + 4 * position);
    return this.integers[(list >>> 2) + position];
  }

  setIndex(list: number, position: number, value: number): void {
    this.reach(list + 4 * position);
    this.integers[(list >>> 2) + position] = value;
  }

  /** |re| + |im| of the scalar at an address. */
  magnitude(address: number): number {
    this.reach(address + this.scalarBytes - 1);
    const at = address >>> this.realShift;
    return Math.abs(this.reals[at]) + (this.complex ? Math.abs(this.reals[at + 1]) : 0);
  }

  /** The sum of the magnitudes of scalars `stride` apart, each times its weight. */
  weighMagnitudes(count: number, x: number, stride: number, weights: Float64Array): number {
    this.reach(x + ((count - 1) * stride + 1) * this.scalarBytes - 1);
    const { reals, complex } = this;
    const step = complex ? 2 * stride : stride;
    let sum = 0;
    for (let k = 0, at = x >>> this.realShift; k < count; k++, at += step) {
      sum += weights[k] * (complex ? Math.abs(reals[at]) + Math.abs(reals[at + 1]) : Math.abs(reals[at]));
    }
    return sum;
  }

  /** Stores 1 in a scalar that is 0. */
  setOne(address: number): void {
    this.reach(address);
    this.reals[address >>> this.realShift] = 1;
  }

  /** Libraries multiply by reciprocals of the diagonal, some by way of squares, which must stay in range. */
  canDivideBy(size: number, triangle: number, stride: number): boolean {
    const limit = this.single ? 1e18 : 1e150;
    for (let k = 0; k < size; k++) {
      const pivot = this.magnitude(triangle + k * (stride + 1) * this.scalarBytes);
      if (!(pivot < limit && pivot * limit > 1)) return false;
    }
    return true;
  }

  /** Whether no magnitude in a run passes `bound`, and none is NaN. */
  isBounded(count: number, x: number, bound: number): boolean {
    // The sum usually settles it, and unlike the search it never overlooks a NaN.
    const sum = this.realAsum(this.complex ? 2 * count : count, this.base + x, 1);
    if (!Number.isFinite(sum)) return false;
    return 2 * sum <= bound || this.magnitude(x + this.iamax(count, this.base + x, 1) * this.scalarBytes) <= bound;
  }

  /** Conjugates a run of complex scalars. */
  conjugate(count: number, x: number): void {
    this.realScal(count, -1, this.base + x + this.scalarBytes / 2, 2);
  }

  /** C -= formA(A)·formB(B). */
  subtractProduct(
    formA: number,
    formB: number,
    rows: number,
    columns: number,
    depth: number,
    c: number,
    cStride: number,
    a: number,
    aStride: number,
    b: number,
    bStride: number,
  ): void {
    const { base, one, minusOne } = this;
    // biome-ignore format: in the groups of the C declaration
    this.gemm(
      BY_COLUMNS, formA, formB, rows, columns, depth,
      minusOne, base + a, aStride, base + b, bStride, one, base + c, cStride,
    );
  }

  /** B = form(T)⁻¹·B on the LEFT, or B·form(T)⁻¹ on the RIGHT, for a lower triangle T. */
  solve(
    side: number,
    form: number,
    unit: boolean,
    rows: number,
    columns: number,
    t: number,
    tStride: number,
    b: number,
    bStride: number,
  ): void {
    const { base, one } = this;
    const diagonal = unit ? UNIT_DIAGONAL : STORED_DIAGONAL;
    this.trsm(
      BY_COLUMNS,
      side,
      LOWER_TRIANGLE,
      form,
      diagonal,
      rows,
      columns,
      one,
      base + t,
      tStride,
      base + b,
      bStride,
    );
  }

  /** B = B·form(T), for a lower triangle T with stride `columns`. */
  multiply(form: number, rows: number, columns: number, t: number, b: number, bStride: number): void {
    const { base, one } = this;
    this.trmm(
      BY_COLUMNS,
      RIGHT,
      LOWER_TRIANGLE,
      form,
      STORED_DIAGONAL,
      rows,
      columns,
      one,
      base + t,
      columns,
      base + b,
      bStride,
    );
  }

  /** The views lag behind an arena that another thread has only just grown. */
  private reach(address: number): void {
    if (address < this.bytes) return;
    this.arena.grow(0);
    this.locate();
  }
}
