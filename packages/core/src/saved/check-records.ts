import { type BlockLayout, COLUMNS, FORMAT, LENGTH, ROWS, type Views } from "../memory/block-layout.js";
import { frontSize, pivotCount } from "../plan/fronts.js";
import type { Plan } from "../plan/plan.js";
import type { Compression } from "../plugins/compression.js";
import { NONE } from "../plugins/graph.js";
import { damaged, demand } from "./frames.js";

// The state of a position is one of these, 0 if no record has listed it yet, or 1 + the last block that has.
const ELIMINATED = -1;
const NULL_PIVOT = -2;

/**
 * Tests that records, taken in order, are an elimination of the plan's tree: each lists exactly the variables that
 * are left of its subtree and then the border of its front, and each variable is eliminated once. Solves index by
 * these lists unchecked.
 */
export class RecordChecker {
  /** The state of each position as a row, and for LU also as a column. */
  private readonly states: Int32Array[];
  /** For rows, and for LU also columns: how many variables of each front's subtree still wait for a pivot. */
  private readonly waiting: Int32Array[];
  /** The first position in the subtree of each front. */
  private readonly lowest: Int32Array;

  constructor(
    private readonly plan: Plan,
    private readonly layout: BlockLayout,
    private readonly parts: number,
    private readonly largestFront: number,
    nullPositions: readonly Int32Array[],
    private readonly compression: Compression | undefined,
  ) {
    const { fronts } = plan;
    this.lowest = fronts.start.slice();
    this.states = nullPositions.slice(0, layout.parts).map((positions) => {
      const state = new Int32Array(plan.size);
      for (const position of positions) state[position] = NULL_PIVOT;
      return state;
    });
    this.waiting = this.states.map((state) =>
      fronts.parent.map((_, front) => {
        let count = 0;
        for (let k = 0; k < pivotCount(fronts, front); k++) count += +(state[fronts.start[front] + k] === 0);
        return count;
      }),
    );
  }

  /** Throws unless the record of `length` bytes, at the start of `views`, can be that of `block`. */
  check(front: number, block: number, views: Views, length: number): void {
    const rows = views.int32[ROWS];
    const columns = views.int32[COLUMNS];
    const border = frontSize(this.plan.fronts, front) - pivotCount(this.plan.fronts, front);
    const sound =
      columns > 0 &&
      columns + border <= rows &&
      rows <= this.largestFront &&
      this.lengthFits(front, views, length) &&
      this.variablesFit(front, block, views.int32, border) &&
      (this.layout.kind !== "ldlt" || this.pairsFit(views, rows, columns));
    if (!sound) throw damaged(`the record of block ${block} does not fit its front`);
  }

  /** Passes what `front` has not eliminated on to its parent. */
  finish(front: number): void {
    const parent = this.plan.fronts.parent[front];
    if (parent !== NONE) this.lowest[parent] = Math.min(this.lowest[parent], this.lowest[front]);
    for (const waiting of this.waiting) {
      if (parent !== NONE) waiting[parent] += waiting[front];
      else demand(waiting[front] === 0, "some of its variables have no pivot");
    }
  }

  private lengthFits(front: number, views: Views, length: number): boolean {
    const { int32 } = views;
    if (length !== int32[LENGTH]) return false;
    if (int32[FORMAT] === 0) return length === this.layout.recordBytes(int32[ROWS], int32[COLUMNS], this.parts);
    return this.plan.blocks.tiled[front] === 1 && this.compressedFits(views, length);
  }

  private variablesFit(front: number, block: number, int32: Int32Array, border: number): boolean {
    const rows = int32[ROWS];
    for (let part = 0; part < this.layout.parts; part++) {
      const list = this.layout.variables(0, rows, part) >>> 2;
      if (!this.endsWithBorder(front, int32, list + rows - border, border)) return false;
      if (!this.eliminate(front, block, part, int32, list, rows - border, int32[COLUMNS])) return false;
    }
    return true;
  }

  /**
   * A compressed record is a dense head, which core reads, and the plugin's tiles. Together they must cover its rows.
   */
  private compressedFits(views: Views, length: number): boolean {
    const { layout, compression } = this;
    const block = layout.block(views, 0);
    const { rows, columns, height, numbers } = block;
    const end = numbers + layout.numberBytes(height, columns);
    if (!compression || height < columns || end > length) return false;
    try {
      const rest = views.int32.subarray(end / 4, length / 4);
      if (compression.fits?.(rest, block, layout.parts, layout.scalarBytes) === false) return false;
      const tiles = compression.tiles(rest);
      const head = tiles.reduce((left, tile) => left - tile.rows, rows);
      return head >= columns && head <= height && tiles.every((tile) => tile.rows > 0 && tile.rank <= columns);
    } catch {
      return false;
    }
  }

  private endsWithBorder(front: number, int32: Int32Array, at: number, count: number): boolean {
    const { schur, start, borderStart, border } = this.plan.fronts;
    for (let k = 0; k < count; k++) {
      if (int32[at + k] !== (front === schur ? start[front] + k : border[borderStart[front] + k])) return false;
    }
    return true;
  }

  /**
   * Marks the first `columns` of the `fullySummed` variables at `list` as eliminated. False unless the list names, once
   * each, all the variables that still wait in the subtree of `front`. Null pivots may be listed too, after those
   * first.
   */
  private eliminate(
    front: number,
    block: number,
    part: number,
    int32: Int32Array,
    list: number,
    fullySummed: number,
    columns: number,
  ): boolean {
    const state = this.states[part];
    const { fronts } = this.plan;
    const end = fronts.start[front] + pivotCount(fronts, front);
    let listed = 0;
    for (let k = 0; k < fullySummed; k++) {
      const variable = int32[list + k];
      if (variable < this.lowest[front] || variable >= end) return false;
      if (state[variable] === NULL_PIVOT && k >= columns) continue;
      if (state[variable] < 0 || state[variable] === block + 1) return false;
      state[variable] = k < columns ? ELIMINATED : block + 1;
      listed++;
    }
    this.waiting[part][front] -= columns;
    return listed === this.waiting[part][front] + columns;
  }

  /** Whether every 2×2 pivot lies within the record. */
  private pairsFit(views: Views, rows: number, columns: number): boolean {
    const { layout } = this;
    const numbers = layout.numbersOf(views);
    const first = layout.indexOf(layout.pivots(0, rows)) + layout.lanes;
    let inPair = false;
    for (let column = 0; column < columns; column++) {
      const at = first + 2 * column * layout.lanes;
      const starts = numbers[at] !== 0 || numbers[at + layout.lanes - 1] !== 0;
      if (starts && inPair) return false;
      inPair = starts;
    }
    return !inPair;
  }
}
