import { MultifrontError } from "../base/errors.js";
import { eliminationFlops, factorEntries } from "../plan/costs.js";
import { NONE } from "../plugins/graph.js";
import { ENTRIES, FLOPS, KEPT_BYTES, PERTURBED, TALLEST } from "./factor-state.js";
import { dropNullPivots } from "./null-pivots.js";
import { Panels, unknownAt } from "./panels.js";
import { countPivots } from "./pivots.js";
import { singularError } from "./singularity.js";
import type { FactorThread } from "./thread.js";

/** A block with a successor in its front retries its rejected columns only once; the successor tries them again. */
const PASSES_BEFORE_MOVING_ON = 2;
/** Above a half, a symmetric matrix need not have any pivot that passes. */
const MOST_SYMMETRIC_THRESHOLD = 0.5;
/**
 * Where no pivot passes and none can be delayed, the threshold is lowered by this factor at a time. One such step frees a
 * complex root that is stuck only because magnitudes, |re| + |im|, are not moduli.
 */
const RELAXATION = 1 / 8;
/** Bounds the entries of L and U in a root that has to reveal the rank. */
const STRICT_THRESHOLD = 0.4;
/**
 * The share of its columns that each block of such a root passes untried to the last block. Null pivots can then fall on
 * variables that lie far apart. On neighbours they would be less accurate, since a rotation hardly tells those apart.
 */
const RESERVED_SHARE = 1 / 16;

/**
 * Factors pivot blocks. A block holds its columns whole, so the threshold test is exact. Columns that fail it move on
 * to the next block; the last block thus searches among all that remain of the front, and only what it too rejects is
 * delayed to the parent.
 */
export class Elimination {
  private readonly panels: Panels;
  private readonly threshold: number;
  /** No pivot this small is taken in the ordinary way. */
  private readonly tiny: number;

  constructor(private readonly thread: FactorThread) {
    const { kind, pivotThreshold, nullBelow, perturbTo, unit } = thread.input;
    this.panels = new Panels(thread);
    this.threshold = kind === "lu" ? pivotThreshold : Math.min(pivotThreshold, MOST_SYMMETRIC_THRESHOLD);
    // Doubtful pivots wait for the root. Below the square root, a 2×2 pivot could hide a null one.
    this.tiny = nullBelow === null ? perturbTo : Math.sqrt(nullBelow / unit) * unit;
  }

  factor(front: number, block: number): void {
    const { input, layout, records, counts } = this.thread;
    const { state, plan } = input;
    if (state.rejected[front] !== 0) records.absorbRejected(front, block);
    const strategy = this.thread.strategyOf(front);
    strategy.beforeElimination(front, block);
    const record = state.address[block];
    const rows = records.rows(record);
    const columns = records.columns(record);
    const last = block === plan.blocks.firstBorder[front] - 1;
    const root = plan.fronts.parent[front] === NONE;

    let done = columns;
    if (layout.kind === "cholesky") {
      this.panels.withoutPivoting(record);
    } else {
      done = this.search(record, columns - plan.blocks.width[block], last, root);
      countPivots(this.thread, record, done);
    }
    counts[TALLEST] = Math.max(counts[TALLEST], rows);
    counts[ENTRIES] += factorEntries(rows, done, layout.parts);
    counts[FLOPS] += eliminationFlops(rows, done, layout.parts);
    if (done > 0) counts[KEPT_BYTES] += layout.recordBytes(rows, done, input.discarded === "none" ? layout.parts : 1);
    strategy.afterElimination(block, done);
    // The pivot block of a Schur front is empty unless pivots were delayed to it.
    if (columns === 0) records.release(block);
    if (done < columns) records.splitOffRejected(front, block, done);
    strategy.finishRecord(front, block);
    if (done === columns || !last) return;
    const delayed = columns - done - (input.nullBelow === null ? 0 : dropNullPivots(this.thread, front, root));
    if (Atomics.add(state.delays, 0, delayed) + delayed > input.mostDelays) {
      throw new MultifrontError("INACCURATE", "The pivots that the analysis chose do not suit these values.");
    }
  }

  /**
   * Pivots in a block, which may be the `last` of its front, and that a `root`. The columns before `fresh` have been
   * rejected before, and so are tried last. Returns how many are eliminated.
   */
  private search(record: number, fresh: number, last: boolean, root: boolean): number {
    const { input, records } = this.thread;
    const { panels, threshold, tiny } = this;
    if (root && input.nullBelow !== null) {
      if (last) return this.revealRank(record, input.nullBelow);
      return panels.withPivoting(
        record,
        0,
        threshold,
        tiny,
        fresh + Math.ceil((records.columns(record) - fresh) * RESERVED_SHARE),
        1,
      );
    }
    if (!last) return panels.withPivoting(record, 0, threshold, tiny, fresh, PASSES_BEFORE_MOVING_ON);
    const columns = records.columns(record);
    let done = panels.withPivoting(record, 0, threshold, tiny, fresh);
    if (done === columns || !(root || input.perturbTo > 0)) return done;
    done = this.takeLeastUnstable(record, done);
    while (done < columns && input.perturbTo > 0) {
      this.perturb(record, done);
      const before = done;
      done = panels.force(record, done);
      if (done === before) break;
    }
    if (done === columns) return done;
    const { order, schurSize, size } = input.plan;
    throw singularError(input.matrix, unknownAt(this.thread, record, done), order.subarray(size - schurSize));
  }

  /**
   * For columns that cannot be delayed. In a square root the first stage leaves only zeros. Elsewhere, rows that may not
   * be pivots can hold the largest entries, and the threshold has to come down to meet the best of the others.
   */
  private takeLeastUnstable(record: number, eliminated: number): number {
    const columns = this.thread.records.columns(record);
    let done = eliminated;
    for (let threshold = this.threshold; threshold > 0 && done < columns; ) {
      threshold = threshold > Number.EPSILON ? threshold * RELAXATION : 0;
      done = this.panels.withPivoting(record, done, threshold, this.tiny);
    }
    return done;
  }

  /** Takes the largest pivots first, to within the step between stages: complete pivoting at the speed of panels. */
  private revealRank(record: number, nullBelow: number): number {
    const { input, records } = this.thread;
    const columns = records.columns(record);
    let done = 0;
    for (let tiny = input.unit; tiny > nullBelow && done < columns; ) {
      tiny = Math.max(nullBelow, tiny > Number.EPSILON * input.unit ? tiny * RELAXATION : 0);
      done = this.panels.withPivoting(record, done, STRICT_THRESHOLD, tiny);
    }
    return this.panels.withPivoting(record, done, STRICT_THRESHOLD * RELAXATION, nullBelow);
  }

  /** Replaces a diagonal entry that is too small by the least pivot, with the sign of its real part. */
  private perturb(record: number, column: number): void {
    const { input, layout, records, heap, counts } = this.thread;
    const numbers = layout.numbersOf(heap);
    const at = layout.indexOf(records.diagonalEntry(record, 0, column));
    const re = numbers[at];
    if (!(Math.abs(re) + (layout.lanes === 2 ? Math.abs(numbers[at + 1]) : 0) < input.perturbTo)) return;
    numbers[at + layout.lanes - 1] = 0;
    numbers[at] = re < 0 ? -input.perturbTo : input.perturbTo;
    counts[PERTURBED]++;
  }
}
