// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { MultifrontError } from "../base/errors.js";
import { sendableArray } from "../base/shared-arrays.js";
import type { Clustering } from "../plugins/compression.js";
import { type Fronts, frontSize, lowerBound, pivotCount } from "./fronts.js";

/**
 * The block columns of every front: first those of its pivots, then those of its contribution block. The cuts depend
 * on the front alone, never on the threads, so that sums are always taken in the same order. A Schur front has one
 * pivot block of width 0, for the pivots that are delayed to it, and the complement is its contribution block.
 */
export interface Blocks {
  readonly count: number;
  /** The blocks of front f are `start[f]` to `start[f + 1] - 1`. */
  readonly start: Int32Array;
  /** The first block of each front's contribution block. */
  readonly firstBorder: Int32Array;
  /** The index in its front of each block's first column. A block reaches from there to the bottom of the front. */
  readonly offset: Int32Array;
  readonly width: Int32Array;
  readonly widest: number;
  /** For each front, whether a compression chose its cuts. They then cut the rows of its blocks too, into tiles. */
  readonly tiled: Uint8Array;
}

const WIDEST = 256;

/** Wide blocks make products efficient; narrow ones store less above the diagonal and give threads more to share. */
function defaultWidth(size: number): number {
  return size < 1500 ? 96 : size < 3000 ? 128 : size < 6000 ? 192 : WIDEST;
}

/** The width that cuts `columns` into equal blocks of at most `widest`, in whole register tiles. */
function evenWidth(columns: number, widest: number): number {
  if (columns <= widest) return widest;
  return Math.min(widest, 8 * Math.ceil(columns / Math.ceil(columns / widest) / 8));
}

/**
 * The widths that a clustering gives a front, if any, and how many of them make up its pivots.
 * @interpreted
 */
function clusteredCuts(clustering: Pick<Clustering, "widths">, fronts: Fronts, front: number): Cuts | undefined {
  const { border, borderStart } = fronts;
  const pivots = pivotCount(fronts, front);
  const widths = pivots > 0 && clustering.widths(front, border.slice(borderStart[front], borderStart[front + 1]));
  if (!widths) return undefined;
  let sum = 0;
  let pivotBlocks = 0;
  for (const [index, width] of widths.entries()) {
    sum += Number.isInteger(width) && width > 0 ? width : Number.NaN;
    if (sum === pivots) pivotBlocks = index + 1;
  }
  if (pivotBlocks > 0 && sum === frontSize(fronts, front)) return { widths, pivotBlocks };
  throw new MultifrontError("PLUGIN", "The compression's widths do not add up to the pivots and border of a front.");
}

interface Cuts {
  readonly widths: readonly number[];
  readonly pivotBlocks: number;
}

function cutEvenly(widths: number[], columns: number, widest: number): void {
  const step = evenWidth(columns, widest);
  for (let left = columns; left > 0; left -= step) widths.push(Math.min(step, left));
}

/** Each update of one block from another is a task, so the graph grows with the square of a front's blocks. */
const MOST_UPDATES = 2 ** 20;
/** Fronts of up to this many blocks are not counted: the cheap ones are grouped into tasks, and costly ones are few. */
const FEW_BLOCKS = 64;

export function countUpdates(pivotBlocks: number, borderBlocks: number): number {
  return (pivotBlocks * (pivotBlocks - 1)) / 2 + pivotBlocks * borderBlocks;
}

/** Doubles `wanted`, but not past `WIDEST`, until the task graph is small enough to build. */
function affordableWidth(fronts: Fronts, wanted: number): number {
  let width = wanted;
  while (2 * width <= WIDEST && countUpdatesAtWidth(fronts, width) > MOST_UPDATES) width = (2 * width) | 0;
  return width;
}

function countUpdatesAtWidth(fronts: Fronts, width: number): number {
  let updates = 0;
  for (let front = 0; front < fronts.count; front++) {
    const size = frontSize(fronts, front);
    const pivots = pivotCount(fronts, front);
    if (size > FEW_BLOCKS * width)
      updates += countUpdates(Math.ceil(pivots / width), Math.ceil((size - pivots) / width));
  }
  return updates;
}

/**
 * Cuts fronts into block columns. A front that `clustering` has widths for takes those, and the others are cut evenly.
 * A positive `wanted` is their greatest width, unless that makes too many tasks. Otherwise it grows with the front.
 */
export function buildBlocks(fronts: Fronts, wanted: number, clustering?: Pick<Clustering, "widths">): Blocks {
  const fixedWidth = wanted > 0 ? affordableWidth(fronts, wanted) : wanted;
  const tiled = sendableArray(Uint8Array, fronts.count);
  const start = sendableArray(Int32Array, fronts.count + 1);
  const firstBorder = sendableArray(Int32Array, fronts.count);
  const widths: number[] = [];
  for (let front = 0; front < fronts.count; front++) {
    const given = clustering && clusteredCuts(clustering, fronts, front);
    if (given) {
      tiled[front] = 1;
      firstBorder[front] = start[front] + given.pivotBlocks;
      for (const width of given.widths) widths.push(width);
    } else {
      const size = frontSize(fronts, front);
      const pivots = pivotCount(fronts, front);
      const limit = fixedWidth > 0 ? fixedWidth : defaultWidth(size);
      if (pivots === 0) widths.push(0);
      cutEvenly(widths, pivots, limit);
      firstBorder[front] = widths.length;
      cutEvenly(widths, size - pivots, limit);
    }
    start[front + 1] = widths.length;
  }
  const count = widths.length;
  const width = sendableArray(Int32Array, count);
  width.set(widths);
  let widest = 0;
  for (let block = 0; block < count; block++) widest = Math.max(widest, width[block]);
  return { count, start, firstBorder, offset: blockOffsets(start, width), width, tiled, widest };
}

/** The index in its front of each block's first column. */
function blockOffsets(start: Int32Array, width: Int32Array): Int32Array {
  const offset = sendableArray(Int32Array, width.length);
  for (let front = 0; front < start.length - 1; front++) {
    let column = 0;
    for (let block = start[front]; block < start[front + 1]; block++) {
      offset[block] = column;
      column += width[block];
    }
  }
  return offset;
}

/** The block of the parent of `front` into which the column with index `column` of `front` is assembled. */
export function blockInParent(fronts: Fronts, blocks: Blocks, front: number, column: number): number {
  const parent = fronts.parent[front];
  const target = fronts.inParent[fronts.borderStart[front] + column - pivotCount(fronts, front)];
  return lowerBound(blocks.offset, blocks.start[parent], blocks.start[parent + 1], target + 1) - 1;
}
