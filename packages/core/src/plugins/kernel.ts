import type { Plugin } from "./plugin.js";

/** Real or complex, in double or single precision. A complex scalar is its real part, then its imaginary part. */
export type ScalarType = "f64" | "c128" | "f32" | "c64";

/** Arenas grow by pages of this many bytes. */
export const PAGE_BYTES = 65536;

/** The memory that a kernel computes in. A `WebAssembly.Memory` is one. It stays below 4 GiB. */
export interface Arena {
  /** Replaced when the arena grows, so views of it have to be renewed. */
  readonly buffer: ArrayBufferLike;
  /** Adds zeroed pages and returns how many there were before. Throws when it cannot. */
  grow(pages: number): number;
}

/** Dense arithmetic on fronts. A kernel knows nothing of trees. */
export interface FrontKernel extends Plugin {
  /** Takes this kernel's place, with a warning, where `createArena` throws. */
  readonly fallback?: FrontKernel;
  /** The bytes of an arena that each call of `bind` needs for itself. */
  readonly scratchBytes: number;
  /** The most bytes that an arena can grow to, if that is less than 4 GiB. */
  readonly arenaBytes?: number;
  /** True if `bind` asks the system for huge pages. Touching an arena early would rule them out, so core does not. */
  readonly hugePages?: boolean;
  /** A shared arena survives structured cloning, as the same memory. Throws where the kernel cannot run. */
  createArena(pages: number, shared: boolean): Arena;
  /** The operations of one thread. `scratch` is a multiple of 64; nothing there has to survive between operations. */
  bind(arena: Arena, scalar: ScalarType, scratch: number): DenseOperations;
}

/** Only entries with row ≥ column matter; the others of the same rectangle may be overwritten. */
export const LOWER = 1;
/** Conjugate wherever the operation transposes: the matrix is Hermitian. Ignored for real scalars. */
export const CONJUGATE = 2;
/** The triangle has ones on its diagonal, whatever is stored there. */
export const UNIT = 4;
/** The first operand of a product is stored transposed, as depth × rows. */
export const TRANSPOSE_A = 8;
/** The second operand of a product is stored transposed, as depth × columns. */
export const TRANSPOSE_B = 16;

/**
 * Addresses are byte offsets into the arena, aligned to one real number, and may pass 2³¹. Matrices are stored by
 * columns; strides and counts are in scalars, and any count may be 0; index lists are 32-bit integers. Results must
 * not depend on addresses, on earlier calls, or on what lies above the diagonal of a block.
 *
 * A *block* is `rows` × `columns` with stride `rows`, of which only entries with row ≥ column mean anything. Its top
 * square lies on the diagonal of a front. An unsymmetric front has two for the same variables: `lower` holds entry
 * (i, j) at (i, j) for i ≥ j, and `upper` holds entry (j, i) at (i, j) for i > j.
 *
 * `pivots` is the block-diagonal D of LDLᵀ, as two scalars for column k: D(k, k), then D(k + 1, k), which is nonzero
 * exactly where a 2×2 pivot starts. The *magnitude* of a scalar is |re| + |im|.
 */
export interface DenseOperations {
  zero(target: number, count: number): void;

  /** Copies a rectangle to one that it does not overlap. */
  copy(rows: number, columns: number, target: number, targetStride: number, source: number, sourceStride: number): void;

  /** target(map[i], map[j]) += source(i, j) for j < columns and j ≤ i < rows. `map` is strictly increasing. */
  extendAdd(
    rows: number,
    columns: number,
    target: number,
    targetStride: number,
    source: number,
    sourceStride: number,
    map: number,
  ): void;

  /** C -= A·Bᵀ, where A is rows × depth and B is columns × depth. Flags: LOWER, CONJUGATE (B), TRANSPOSE_A and _B. */
  product(
    flags: number,
    rows: number,
    columns: number,
    depth: number,
    c: number,
    cStride: number,
    a: number,
    aStride: number,
    b: number,
    bStride: number,
  ): void;

  /** target = source·D, with stride `rows`. `columns` splits no 2×2 pivot. Flags: CONJUGATE (D is Hermitian). */
  scaleByPivots(
    flags: number,
    rows: number,
    columns: number,
    target: number,
    source: number,
    sourceStride: number,
    pivots: number,
  ): void;

  /**
   * Overwrites a panel with its columns of L in L·Lᴴ. Stops at the first pivot that is not above `tiny`, leaving that
   * column and the later ones undefined, and returns how many columns it finished.
   */
  factorCholesky(rows: number, columns: number, panel: number, stride: number, tiny: number): number;

  /**
   * Eliminates more pivots of L·D·Lᵀ from a block. `state` holds two 32-bit integers, which the call advances: `done`,
   * the columns already eliminated and applied to all the rest, and `cursor` ≥ `done`, the next candidate. It returns
   * when `limit` pivots are new (one more if the last is 2×2), or when the cursor reaches `columns`.
   *
   * A candidate, updated by the new pivots, is a 1×1 pivot if its diagonal entry is above `tiny` and at least
   * `threshold` times every other entry of its column, in magnitude. Failing that, it is paired with its largest entry
   * among the uneliminated variables of the block, if that entry is above `tiny`, the determinant of the pair keeps at
   * least half the magnitude of its larger term, and the pair passes Duff and Reid's test with `threshold`. Failing
   * that too, the cursor moves on. A pivot is swapped symmetrically to position `done`, through all columns of the
   * block and in `variables`, and its columns are overwritten by those of L, which are zero within a 2×2 pivot and
   * undefined on the diagonal. The columns that remain are **not** updated by the new pivots.
   *
   * `work` has room for 2·(rows + limit + 2) scalars. Flags: CONJUGATE (L·D·Lᴴ, with a real diagonal).
   */
  factorSymmetric(
    flags: number,
    rows: number,
    columns: number,
    block: number,
    pivots: number,
    variables: number,
    state: number,
    limit: number,
    threshold: number,
    tiny: number,
    work: number,
  ): void;

  /**
   * As `factorSymmetric`, for L·U. The pivot of a candidate column is its diagonal entry if that passes the 1×1 test,
   * or else its largest entry among the uneliminated rows of the block, if that does. The candidate is swapped
   * symmetrically to position `done`, and then the pivot's row alone. Column k of `lower` becomes that of L, undefined
   * on the diagonal; column k of `upper` becomes row k of U, with the pivot on the diagonal.
   */
  factorUnsymmetric(
    rows: number,
    columns: number,
    lower: number,
    upper: number,
    rowVariables: number,
    columnVariables: number,
    state: number,
    limit: number,
    threshold: number,
    tiny: number,
    work: number,
  ): void;

  /**
   * One step of a forward sweep with the factored block [L₁; L₂]. `y` holds `count` consecutive scalars, one for each
   * right-hand side, for every variable; `variables` splits into v₁ and v₂ as the block does.
   * y[v₁] = L₁⁻¹·y[v₁], then y[v₂] -= L₂·y[v₁]. `work` has room for rows·count scalars. Flags: UNIT.
   */
  forward(
    flags: number,
    rows: number,
    columns: number,
    block: number,
    variables: number,
    y: number,
    count: number,
    work: number,
  ): void;

  /**
   * One step of a backward sweep: x[v₁] = L₁⁻ᵀ·(D⁻¹·y[sources] - L₂ᵀ·x[v₂]), with D = I when `pivots` is 0. `sources`
   * lists `columns` variables. `x` and `y` may be the same. Flags: UNIT, CONJUGATE.
   */
  backward(
    flags: number,
    rows: number,
    columns: number,
    block: number,
    pivots: number,
    sources: number,
    y: number,
    variables: number,
    x: number,
    count: number,
    work: number,
  ): void;
}
