import { MultifrontError } from "../base/errors.js";
import { NONE } from "../plugins/graph.js";
import { passesRookTest } from "./rook.js";
import type { FactorThread } from "./thread.js";
import { transposeFlag } from "./update.js";

/** The pivots that a panel takes before the rest of its block is brought up to date by a product. */
const PANEL_WIDTH = 32;
const STATE_BYTES = 16;
/** One entry in this many is looked at to find out whether a panel has negligible ones. */
const SAMPLE_STEP = 61;

/** The caller's number for the unknown of a column of a record. */
export function unknownAt({ input, layout, records, heap }: FactorThread, record: number, column: number): number {
  const variables = layout.variables(record, records.rows(record), layout.parts - 1);
  return input.plan.order[heap.int32[(variables >>> 2) + column]];
}

/** Eliminates the columns of a record, a panel at a time. */
export class Panels {
  private readonly flags: number;
  /** The next candidate. */
  private cursor = 0;

  constructor(private readonly thread: FactorThread) {
    this.flags = transposeFlag(thread);
  }

  withoutPivoting(record: number): void {
    const { records, dense } = this.thread;
    const rows = records.height(record);
    const columns = records.columns(record);
    for (let first = 0; first < columns; first += PANEL_WIDTH) {
      const width = Math.min(PANEL_WIDTH, columns - first);
      const panel = records.diagonalEntry(record, 0, first);
      const finished = dense.factorCholesky(rows - first, width, panel, rows, 0);
      if (finished < width) {
        throw new MultifrontError(
          "NOT_POSITIVE_DEFINITE",
          `The matrix is not positive definite: the pivot of variable ${unknownAt(this.thread, record, first + finished)} ` +
            '(counting from 0) is not positive. Use the kind "symmetric" or "auto" for an indefinite matrix.',
        );
      }
      this.apply(record, first, first + width);
    }
  }

  /**
   * Sweeps over the candidates until a whole pass finds no pivot above `tiny` that passes `threshold`. Returns how many
   * columns are then eliminated.
   */
  withPivoting(
    record: number,
    eliminated: number,
    threshold: number,
    tiny: number,
    firstCandidate: number = eliminated,
    passes: number = this.thread.records.columns(record) + 1,
  ): number {
    const columns = this.thread.records.columns(record);
    let done = eliminated;
    for (let pass = 0; pass < passes && done < columns; pass++) {
      this.cursor = pass === 0 ? firstCandidate : done;
      const fruitlessAt = this.cursor === done ? done : NONE;
      while (this.cursor < columns) {
        if (!this.thread.input.rook) done = this.panel(record, done, PANEL_WIDTH, threshold, tiny);
        else if (!passesRookTest(this.thread, record, done, this.cursor, threshold, tiny)) this.cursor++;
        else done = this.panel(record, done, 1, threshold, tiny);
      }
      if (done === fruitlessAt) break;
    }
    return done;
  }

  /** Eliminates the next column on its diagonal entry, however unstable that is. */
  force(record: number, eliminated: number): number {
    this.cursor = eliminated;
    return this.panel(record, eliminated, 1, 0, 0);
  }

  private panel(record: number, before: number, limit: number, threshold: number, tiny: number): number {
    const { layout, records, dense, allocator, heap } = this.thread;
    const listed = records.rows(record);
    const rows = records.height(record);
    const columns = records.columns(record);
    const lower = layout.numbers(record, listed, columns);
    const variables = layout.variables(record, listed, 0);
    const state = allocator.work(STATE_BYTES + 2 * (rows + limit + 2) * layout.scalarBytes);
    const work = state + STATE_BYTES;
    heap.int32[state >>> 2] = before;
    heap.int32[(state >>> 2) + 1] = this.cursor;
    if (layout.kind === "ldlt") {
      const pivots = layout.pivots(record, listed);
      dense.factorSymmetric(this.flags, rows, columns, lower, pivots, variables, state, limit, threshold, tiny, work);
    } else {
      const upper = lower + layout.partBytes(rows, columns);
      const unknowns = layout.variables(record, listed, 1);
      dense.factorUnsymmetric(rows, columns, lower, upper, variables, unknowns, state, limit, threshold, tiny, work);
    }
    const done = heap.int32[state >>> 2];
    this.cursor = heap.int32[(state >>> 2) + 1];
    this.apply(record, before, done);
    return done;
  }

  private apply(record: number, first: number, end: number): void {
    if (this.thread.input.negligible > 0) this.flush(record, first, end);
    this.thread.update.remainder(record, first, end);
  }

  /**
   * Fill decays with distance, and in single precision soon reaches subnormal numbers, on which a processor may be a
   * hundred times slower. Zeroing what is far below rounding keeps every product of two entries normal.
   */
  private flush(record: number, first: number, end: number): void {
    const { input, layout, records, heap } = this.thread;
    const { lanes } = layout;
    const rows = records.height(record);
    for (let part = 0; part < layout.parts; part++) {
      const corner = layout.indexOf(records.diagonalEntry(record, part, 0));
      for (let column = first; column < end; column++) {
        const top = corner + column * rows * lanes;
        flushColumn(heap.float32, top + (column + 1) * lanes, top + rows * lanes, input.negligible);
      }
    }
  }
}

function flushColumn(numbers: Float32Array, from: number, to: number, negligible: number): void {
  let at = to - 1;
  while (at >= from && (numbers[at] === 0 || Math.abs(numbers[at]) >= negligible)) at -= SAMPLE_STEP;
  if (at < from) return;
  for (at = from; at < to; at++) if (Math.abs(numbers[at]) < negligible) numbers[at] = 0;
}
