import type { Split } from "../matrix/vector.js";
import { BlockLayout } from "../memory/block-layout.js";
import type { FrontKernel } from "../plugins/kernel.js";
import { isSelfAdjoint } from "../scaling/choose-scaling.js";
import type { FactorBlocks } from "./factor-blocks.js";
import {
  COMPRESSION_FLOPS,
  DELAYED_ADDITIONS,
  type Discarded,
  ENTRIES,
  type FactorProblem,
  type FactorState,
  FLOPS,
  KEPT_BYTES,
  NEGATIVE,
  OFF_DIAGONAL,
  PERTURBED,
  SAVED_BYTES,
  SAVED_FLOPS,
  TALLEST,
  TWO_BY_TWO,
  totalCount,
} from "./factor-state.js";
import type { Pivots } from "./pivots.js";
import type { SpreadFactors } from "./ranks.js";

/** What a run of a factorization leaves. */
export interface FactorOutcome {
  readonly blocks: FactorBlocks;
  /** The kernel that really ran. */
  readonly kernel: FrontKernel;
  readonly threads: number;
  readonly factorEntries: number;
  readonly flops: number;
  /** The same two without compression. */
  readonly fullRankEntries: number;
  readonly fullRankFlops: number;
  readonly compressionFlops: number;
  readonly delayedPivots: number;
  readonly twoByTwoPivots: number;
  readonly largestFront: number;
  /** The most of the heap that was in use, and that with everything else. */
  readonly heapBytes: number;
  readonly memoryBytes: number;
  readonly spilledBytes: number;
  readonly factorBytes: number;
  readonly assemblyOperations: number;
  /** Null where pivots have no meaningful sign. */
  readonly negativePivots: number | null;
  readonly offDiagonalPivots: number;
  readonly perturbedPivots: number;
  readonly nullRows: Int32Array;
  readonly nullColumns: Int32Array;
  readonly schur: Split;
  /** The forward sweeps of the right-hand sides. */
  readonly swept: Split[];
  /** The forward sweeps of random vectors, one for each triangle, if the problem was `probed`. */
  readonly probes: readonly Split[];
  readonly discarded: Discarded;
  /** Empty unless all factors were discarded, or are spread over ranks. */
  readonly pivots: Pivots;
  /** Given if they are spread: `blocks` then holds only this rank's records. */
  readonly spread?: SpreadFactors;
  readonly warnings: readonly string[];
}

/** Whether `blocks` has every record that was kept. */
export function holdsAllRecords({ spread }: FactorOutcome): boolean {
  return !spread || spread.info.count === 1;
}

/** Whether the pivots are in `pivots`, rather than in the records. */
export function listsPivots({ discarded, spread }: FactorOutcome): boolean {
  return discarded === "all" || spread !== undefined;
}

/** The rows of the Schur complement that this rank returns, where ranks may differ in that; otherwise undefined. */
export function ownSchurRows({ spread }: FactorOutcome): readonly [first: number, end: number] | undefined {
  return spread?.info.schurRows;
}

type OfTheRun = "blocks" | "kernel" | "threads" | "heapBytes" | "memoryBytes" | "spilledBytes" | "swept" | "warnings";

/** The part of an outcome that the tasks leave in their state. */
export function readState(problem: FactorProblem, state: FactorState): Omit<FactorOutcome, OfTheRun> {
  const { plan, discarded } = problem;
  const savedBytes = totalCount(state, SAVED_BYTES);
  const { scalarBytes } = new BlockLayout(problem.kind, problem.scalar);
  return {
    factorEntries: totalCount(state, ENTRIES) - Math.ceil(savedBytes / scalarBytes),
    flops: totalCount(state, FLOPS) - totalCount(state, SAVED_FLOPS) + totalCount(state, COMPRESSION_FLOPS),
    fullRankEntries: totalCount(state, ENTRIES),
    fullRankFlops: totalCount(state, FLOPS),
    compressionFlops: totalCount(state, COMPRESSION_FLOPS),
    delayedPivots: state.delays[0],
    twoByTwoPivots: totalCount(state, TWO_BY_TWO),
    largestFront: totalCount(state, TALLEST),
    factorBytes: discarded === "all" ? 0 : totalCount(state, KEPT_BYTES) - savedBytes,
    assemblyOperations: plan.forecast.assemblyOperations + totalCount(state, DELAYED_ADDITIONS),
    negativePivots: isSelfAdjoint(problem.matrix) ? totalCount(state, NEGATIVE) : null,
    offDiagonalPivots: totalCount(state, OFF_DIAGONAL),
    perturbedPivots: totalCount(state, PERTURBED),
    nullRows: flagged(state.nullRows),
    nullColumns: flagged(state.nullColumns),
    schur: state.schur,
    probes: state.probes.map(({ sides }) => ({ re: sides[0], im: sides[1] ?? null })),
    discarded,
    pivots: state.pivots,
  };
}

function flagged(flags: Uint8Array): Int32Array {
  const positions: number[] = [];
  for (let k = flags.indexOf(1); k >= 0; k = flags.indexOf(1, k + 1)) positions.push(k);
  return Int32Array.from(positions);
}
