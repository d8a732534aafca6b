import type { Steps } from "../run/steps.js";

/** How a factorization is spread over the ranks of a distributed scheduler. */
export interface RanksInfo {
  readonly count: number;
  /** This process. */
  readonly rank: number;
  /** By rank: the factors that it keeps, and its most main memory in use at once. */
  readonly factorBytes: readonly number[];
  readonly memoryBytes: readonly number[];
  /** `schurComplement` returns, on this rank, the rows from the first of these up to the second. */
  readonly schurRows: readonly [first: number, end: number];
}

/** Factors of which this process holds only its own records. */
export interface SpreadFactors {
  readonly info: RanksInfo;
  /** Runs one sweep together with the other ranks. After a backward one, each has the whole solution. */
  sweep(sweep: RecordSweep): Steps<void>;
}

/** One sweep of a solve, for a caller that takes the records of this process one by one, in an order of its own. */
export interface RecordSweep {
  /** `clear` asks for zeros at the pivots of `fronts`, before a pruned forward sweep. */
  readonly direction: "forward" | "backward" | "clear";
  /** The pruned tree outside which a forward sweep's right-hand sides count as 0; null for the whole tree. */
  readonly fronts: Int32Array | null;
  readonly transposed: boolean;
  readonly signal: AbortSignal | undefined;
  /** The real numbers of the arena. The view lasts until the next record. */
  readonly numbers: Float64Array | Float32Array;
  /** The vectors that the sweep writes begin at `numbers[base]`, and have `width` real numbers for each variable. */
  readonly base: number;
  readonly width: number;
  /** Sweeps the record of a pivot block. Returns the variables of its pivots, which last until the next. */
  sweepRecord(block: number): Int32Array;
}
