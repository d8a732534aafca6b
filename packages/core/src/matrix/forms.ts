// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { sendableArray } from "../base/shared-arrays.js";
import type { CscMatrix, Symmetry } from "./csc-matrix.js";
import { roundingOfPair } from "./rounding.js";

/**
 * Assembly rounds the two sides of a symmetric matrix differently. A relative difference this small is always allowed.
 */
const FEW_ULPS = 4 * Number.EPSILON;

/** What the real and imaginary parts of an entry are multiplied by to give its mirror image. */
export function mirrorSigns(symmetry: Symmetry): [re: number, im: number] {
  return [symmetry === "skew-symmetric" ? -1 : 1, symmetry === "skew-symmetric" || symmetry === "hermitian" ? -1 : 1];
}

function sameIntegers(a: Int32Array, b: Int32Array): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}

type Pattern = Pick<CscMatrix, "rowCount" | "columnCount" | "start" | "rows">;

/** Whether the shapes and the stored positions are the same. Symmetry and values are not compared. */
export function samePattern(a: Pattern, b: Pattern): boolean {
  return a.rowCount === b.rowCount && sameIntegers(a.start, b.start) && sameIntegers(a.rows, b.rows);
}

/** How `changed` first departs from `original`, as a clause: "it has a new entry at row 2, column 0". */
export function patternDifference(original: Pattern, changed: Pattern): string {
  if (original.rowCount !== changed.rowCount || original.columnCount !== changed.columnCount) {
    return `it is ${changed.rowCount} × ${changed.columnCount}, not ${original.rowCount} × ${original.columnCount}`;
  }
  for (let j = 0; j < original.columnCount; j++) {
    const end = Math.max(original.start[j + 1], changed.start[j + 1]);
    for (let k = original.start[j]; k < end; k++) {
      const was = k < original.start[j + 1] ? original.rows[k] : original.rowCount;
      const now = k < changed.start[j + 1] ? changed.rows[k] : original.rowCount;
      if (now < was) return `it has a new entry at row ${now}, column ${j}`;
      if (was < now) return `it lacks the entry at row ${was}, column ${j}`;
    }
  }
  return "it has the same pattern";
}

/** The entries of the whole matrix, mirror images included. */
export function countEntries({ symmetry, start, rows, columnCount }: CscMatrix): number {
  if (symmetry === "general") return rows.length;
  let diagonal = 0;
  for (let j = 0; j < columnCount; j++) if (start[j] < start[j + 1] && rows[start[j]] === j) diagonal++;
  return 2 * rows.length - diagonal;
}

function generalStart({ start, rows, columnCount }: CscMatrix): Int32Array {
  const result = sendableArray(Int32Array, columnCount + 1);
  for (let j = 0; j < columnCount; j++) {
    for (let k = start[j]; k < start[j + 1]; k++) if (rows[k] !== j) result[rows[k] + 1]++;
    result[j + 1] += result[j] + start[j + 1] - start[j];
  }
  return result;
}

/** The same matrix with both triangles stored. */
export function toGeneral(m: CscMatrix): CscMatrix {
  if (m.symmetry === "general") return m;
  const { rowCount, columnCount } = m;
  const [reSign, imSign] = mirrorSigns(m.symmetry);
  const start = generalStart(m);
  const rows = sendableArray(Int32Array, start[columnCount]);
  const re = sendableArray(Float64Array, rows.length);
  const im = m.im && sendableArray(Float64Array, rows.length);
  // Column j has received all its mirror images, in order, by the time its own entries are appended.
  const next = start.slice(0, columnCount);
  for (let j = 0; j < columnCount; j++) {
    for (let k = m.start[j]; k < m.start[j + 1]; k++) {
      const i = m.rows[k];
      const own = next[j]++;
      rows[own] = i;
      re[own] = m.re[k];
      if (im && m.im) im[own] = m.im[k];
      if (i === j) continue;
      const mirror = next[i]++;
      rows[mirror] = j;
      // Adding 0 turns −0 into 0.
      re[mirror] = reSign * m.re[k] + 0;
      if (im && m.im) im[mirror] = imSign * m.im[k] + 0;
    }
  }
  return { rowCount, columnCount, symmetry: "general", start, rows, re, im };
}

/** Stands for a mirror image that is not stored. */
const ABSENT = -1;

/** Compares a general matrix with its transpose, conjugated if `imSign` is -1. */
class SymmetryTest {
  /** Whether some pair agreed only to the rounding of its diagonal entries, and not to that of its own size. */
  loose = false;
  /** After a success, the first entry of each column on or below the diagonal. */
  readonly next: Int32Array;

  constructor(
    private readonly matrix: CscMatrix,
    readonly imSign: number,
    private readonly symmetry: "claimed" | "guessed",
  ) {
    this.next = matrix.start.slice(0, matrix.columnCount);
  }

  /** Sweeping the columns meets the mirror images within any one column in ascending order, so a cursor finds them. */
  holds(): boolean {
    const { start, rows, columnCount } = this.matrix;
    const { next } = this;
    for (let j = 0; j < columnCount; j++) {
      const end = start[j + 1];
      let k = next[j];
      for (; k < end && rows[k] < j; k++) if (!this.agree(k, ABSENT, j)) return false;
      next[j] = k;
      if (k < end && rows[k] === j && !this.agree(k, k++, j)) return false;
      for (; k < end; k++) {
        const i = rows[k];
        const stop = start[i + 1];
        let mirror = next[i];
        for (; mirror < stop && rows[mirror] < j; mirror++) if (!this.agree(mirror, ABSENT, i)) return false;
        if (!this.agree(k, mirror < stop && rows[mirror] === j ? mirror++ : ABSENT, j)) return false;
        next[i] = mirror;
      }
    }
    return true;
  }

  private agree(k: number, mirror: number, column: number): boolean {
    const { re, im } = this.matrix;
    let gap = Math.abs(mirror === ABSENT ? re[k] : re[k] - re[mirror]);
    if (im) gap = Math.max(gap, Math.abs(mirror === ABSENT ? im[k] : im[k] - this.imSign * im[mirror]));
    if (gap === 0 || gap <= FEW_ULPS * Math.max(Math.abs(re[k]), im ? Math.abs(im[k]) : 0)) return true;
    this.loose = true;
    return gap <= roundingOfPair(this.matrix, this.matrix.rows[k], column, this.symmetry);
  }
}

/** What a caller has said of a matrix's symmetry: nothing, that it has one, or that it is Hermitian. */
export type Claim = "none" | "either" | "hermitian";

/** Where imaginary parts are tiny, both symmetries hold. Then the claimed one wins, or else the closer. */
function findSymmetry(m: CscMatrix, claim: Claim): SymmetryTest | null {
  let found: SymmetryTest | null = null;
  const imSigns = !m.im ? [1] : claim === "hermitian" ? [-1, 1] : [1, -1];
  for (const imSign of imSigns) {
    const test = new SymmetryTest(m, imSign, claim === "none" ? "guessed" : "claimed");
    if (!test.holds()) continue;
    if (!test.loose || claim === "hermitian") return test;
    found ??= test;
  }
  return found;
}

function gatherLower<T extends Int32Array | Float64Array>(source: T, first: Int32Array, start: Int32Array, target: T) {
  for (let j = 0; j < first.length; j++) {
    for (let k = start[j], from = first[j]; k < start[j + 1]; k++) target[k] = source[from++];
  }
  return target;
}

/**
 * Keyed by the `rows` of the general pattern. New values then get the same arrays, which `samePattern` sees at once.
 */
const lowerPatterns = new WeakMap<Int32Array, Pick<CscMatrix, "start" | "rows">>();

function lowerPattern(m: CscMatrix, first: Int32Array): Pick<CscMatrix, "start" | "rows"> {
  let pattern = lowerPatterns.get(m.rows);
  if (!pattern) {
    const start = sendableArray(Int32Array, m.columnCount + 1);
    for (let j = 0; j < m.columnCount; j++) start[j + 1] = start[j] + m.start[j + 1] - first[j];
    pattern = { start, rows: gatherLower(m.rows, first, start, sendableArray(Int32Array, start[m.columnCount])) };
    lowerPatterns.set(m.rows, pattern);
  }
  return pattern;
}

/**
 * The lower triangle of a matrix that is symmetric or Hermitian, by declaration or to rounding; otherwise null.
 * The pattern of the result depends on the pattern of `m` alone.
 */
export function toLowerTriangle(m: CscMatrix, claim: Claim = "none"): CscMatrix | null {
  if (m.symmetry !== "general") return m.symmetry === "skew-symmetric" ? null : m;
  const { rowCount, columnCount } = m;
  if (rowCount !== columnCount) return null;
  const passed = findSymmetry(m, claim);
  if (!passed) return null;
  const first = passed.next;
  const symmetric = passed.imSign === 1;
  const { start, rows } = lowerPattern(m, first);
  const re = gatherLower(m.re, first, start, sendableArray(Float64Array, rows.length));
  const im = m.im && gatherLower(m.im, first, start, sendableArray(Float64Array, rows.length));
  if (im && !symmetric) {
    for (let j = 0; j < columnCount; j++) if (start[j] < start[j + 1] && rows[start[j]] === j) im[start[j]] = 0;
  }
  return { rowCount, columnCount, symmetry: symmetric ? "symmetric" : "hermitian", start, rows, re, im };
}
