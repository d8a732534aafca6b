import { invalidInput } from "../base/errors.js";
import { sendableArray } from "../base/shared-arrays.js";
import type { Symmetry } from "./csc-matrix.js";
import type { Positions } from "./inputs.js";

/** The pattern of a matrix, and where in it each given value goes. Shared by all matrices made by `withValues`. */
export interface Layout {
  readonly rowCount: number;
  readonly columnCount: number;
  readonly symmetry: Symmetry;
  readonly indexBase: number;
  readonly start: Int32Array;
  readonly rows: Int32Array;
  /**
   * The k-th given value belongs at `slots[k]`, or is the mirror image of the entry at `~slots[k]` when that is
   * negative. Null when the values were given in the order in which they are stored.
   */
  readonly slots: Int32Array | null;
  /** Both triangles were given, so mirror images are compared instead of added. */
  readonly full: boolean;
}

type Pattern = Pick<Layout, "start" | "rows" | "slots">;

function accumulate(counts: Int32Array): void {
  for (let j = 1; j < counts.length; j++) counts[j] += counts[j - 1];
}

/** Whether the entries ascend strictly by `major`, and then by `minor`. */
function ascends(major: Int32Array, minor: Int32Array): boolean {
  for (let k = 1; k < major.length; k++) {
    if (major[k] < major[k - 1] || (major[k] === major[k - 1] && minor[k] <= minor[k - 1])) return false;
  }
  return true;
}

function firstAboveDiagonal(rows: Int32Array, cols: Int32Array): number {
  for (let k = 0; k < rows.length; k++) if (rows[k] < cols[k]) return k;
  return -1;
}

function copyShifted(source: Int32Array, target: Int32Array, base: number): void {
  if (base === 0) target.set(source);
  else for (let k = 0; k < source.length; k++) target[k] = source[k] - base;
}

function countColumns(cols: Int32Array, start: Int32Array, base: number): void {
  for (let k = 0; k < cols.length; k++) start[cols[k] - base + 1]++;
}

/** For distinct entries that come column by column, as they are stored. */
function copyPattern({ rows: given, cols, columnCount, indexBase }: Positions): Pattern {
  const start = sendableArray(Int32Array, columnCount + 1);
  const rows = sendableArray(Int32Array, given.length);
  countColumns(cols, start, indexBase);
  accumulate(start);
  copyShifted(given, rows, indexBase);
  return { start, rows, slots: null };
}

/** For distinct entries that come row by row. `start[j + 1]` moves from the start of column j to its end. */
function transposeRowWise({ rows: given, cols, columnCount, indexBase }: Positions): Pattern {
  const start = sendableArray(Int32Array, columnCount + 1);
  const pattern = { start, rows: sendableArray(Int32Array, given.length), slots: new Int32Array(given.length) };
  countColumns(cols, start, indexBase);
  accumulate(start);
  start.copyWithin(1, 0);
  for (let k = 0; k < given.length; k++) {
    const slot = start[cols[k] - indexBase + 1]++;
    pattern.rows[slot] = given[k] - indexBase;
    pattern.slots[k] = slot;
  }
  return pattern;
}

/**
 * Sorts entries into columns by visiting them row by row: each column then receives its rows in ascending order,
 * and a duplicate is an entry whose row is the last that its column received. Entries above the diagonal of a
 * matrix with a symmetry are folded onto their mirror positions first.
 */
class PatternSorter {
  readonly #rows: Int32Array;
  readonly #cols: Int32Array;
  readonly #base: number;
  readonly #folded: boolean;
  /** The given entries, by ascending row. */
  readonly #byRow: Int32Array;
  readonly #rowStart: Int32Array;
  readonly #start: Int32Array;
  /** One number a column: its last row while counting, its next free slot while placing. */
  readonly #cursor: Int32Array;

  constructor({ rows, cols, rowCount, columnCount, symmetry, indexBase }: Positions) {
    this.#rows = rows;
    this.#cols = cols;
    this.#base = indexBase;
    this.#folded = symmetry !== "general";
    this.#byRow = new Int32Array(rows.length);
    this.#rowStart = new Int32Array(rowCount + 1);
    this.#start = sendableArray(Int32Array, columnCount + 1);
    this.#cursor = new Int32Array(columnCount);
  }

  sort(): Pattern {
    this.#countRows();
    accumulate(this.#rowStart);
    this.#groupByRow();
    this.#countDistinct();
    accumulate(this.#start);
    return this.#place();
  }

  #row(k: number): number {
    return (this.#folded ? Math.max(this.#rows[k], this.#cols[k]) : this.#rows[k]) - this.#base;
  }

  #column(k: number): number {
    return (this.#folded ? Math.min(this.#rows[k], this.#cols[k]) : this.#cols[k]) - this.#base;
  }

  #countRows(): void {
    for (let k = 0; k < this.#rows.length; k++) this.#rowStart[this.#row(k) + 1]++;
  }

  #groupByRow(): void {
    for (let k = 0; k < this.#rows.length; k++) this.#byRow[this.#rowStart[this.#row(k)]++] = k;
  }

  #countDistinct(): void {
    const byRow = this.#byRow;
    const lastRow = this.#cursor.fill(-1);
    for (let t = 0; t < byRow.length; t++) {
      const row = this.#row(byRow[t]);
      const column = this.#column(byRow[t]);
      if (lastRow[column] !== row) this.#start[column + 1]++;
      lastRow[column] = row;
    }
  }

  #place(): Pattern {
    const byRow = this.#byRow;
    const start = this.#start;
    const next = this.#cursor;
    next.set(start.subarray(0, next.length));
    const rows = sendableArray(Int32Array, start[next.length]);
    const slots = new Int32Array(byRow.length);
    for (let t = 0; t < byRow.length; t++) {
      const k = byRow[t];
      const row = this.#row(k);
      const column = this.#column(k);
      if (next[column] === start[column] || rows[next[column] - 1] !== row) rows[next[column]++] = row;
      const slot = next[column] - 1;
      slots[k] = this.#folded && this.#rows[k] < this.#cols[k] ? ~slot : slot;
    }
    return { start, rows, slots };
  }
}

/** Files and other libraries nearly always give entries column by column or row by row, which needs no sorting. */
function findPattern(positions: Positions): Pattern {
  const { rows, cols, symmetry } = positions;
  if (symmetry === "general" || firstAboveDiagonal(rows, cols) < 0) {
    if (ascends(cols, rows)) return copyPattern(positions);
    if (ascends(rows, cols)) return transposeRowWise(positions);
  }
  return new PatternSorter(positions).sort();
}

function refuseOtherTriangle({ rows, cols, stored }: Positions): void {
  const k = stored === "lower" ? firstAboveDiagonal(rows, cols) : firstAboveDiagonal(cols, rows);
  if (k < 0) return;
  throw invalidInput(
    `The entry at row ${rows[k]}, column ${cols[k]} lies ${stored === "lower" ? "above" : "below"} the diagonal, ` +
      `but stored is "${stored}". Leave it out, or say "full" if both triangles are given.`,
  );
}

function isGivenOnBothSides({ rows, slots }: Pattern): boolean {
  if (!slots || slots.length === rows.length) return false;
  const given = new Uint8Array(rows.length);
  for (let k = 0; k < slots.length; k++) if (slots[k] >= 0) given[slots[k]] = 1;
  for (let k = 0; k < slots.length; k++) if (slots[k] < 0 && given[~slots[k]] === 1) return true;
  return false;
}

export function layOut(positions: Positions): Layout {
  const { rowCount, columnCount, symmetry, indexBase, stored } = positions;
  const folded = symmetry !== "general";
  if (stored === "lower" || stored === "upper") refuseOtherTriangle(positions);
  const pattern = findPattern(positions);
  const full = folded && (stored === undefined ? isGivenOnBothSides(pattern) : stored === "full");
  return { rowCount, columnCount, symmetry, indexBase, full, ...pattern };
}

/** Names a stored entry, or for `~slot` its mirror image, in the caller's numbering. */
export function describeSlot({ start, rows, indexBase }: Layout, signedSlot: number): string {
  const slot = signedSlot < 0 ? ~signedSlot : signedSlot;
  let column = 0;
  while (start[column + 1] <= slot) column++;
  const [i, j] = signedSlot < 0 ? [column, rows[slot]] : [rows[slot], column];
  return `row ${i + indexBase}, column ${j + indexBase}`;
}
