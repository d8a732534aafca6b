import { sharedArray } from "../base/shared-arrays.js";
import type { Placement } from "../budget/placement.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { fillProbe } from "../matrix/fill-probe.js";
import type { Split } from "../matrix/vector.js";
import type { FactorizationKind } from "../memory/block-layout.js";
import type { ArenaAccess } from "../memory/workspace.js";
import type { PlacedElements } from "../plan/element-lists.js";
import type { Plan } from "../plan/plan.js";
import type { ScalarType } from "../plugins/kernel.js";
import type { Scaling } from "../scaling/scaling.js";
import type { Stores } from "./completed-blocks.js";
import type { PluginRoles } from "./job-plugins.js";
import type { Pivots } from "./pivots.js";

// What each thread counts, in its own row of `FactorState.counts`.
export const ENTRIES = 0;
export const FLOPS = 1;
export const TWO_BY_TWO = 2;
/** A maximum, where the others are sums. */
export const TALLEST = 3;
export const NEGATIVE = 4;
export const OFF_DIAGONAL = 5;
export const PERTURBED = 6;
/** The additions that assemble delayed columns, which no forecast holds. */
export const DELAYED_ADDITIONS = 7;
export const KEPT_BYTES = 8;
/** What compression takes off the full-rank figures above, and what it costs. */
export const SAVED_BYTES = 9;
export const SAVED_FLOPS = 10;
export const COMPRESSION_FLOPS = 11;
/** A whole cache line or two for each thread. */
export const COUNT_FIELDS = 16;

/** Vectors that are swept forward as the fronts are factored. */
export interface ForwardState {
  /** Their real and imaginary parts, scaled and by position, which the forward steps overwrite. */
  readonly sides: readonly Float64Array[];
  /** For each front, the address of what its forward step adds to its border, and the rows that precede that. */
  readonly forwarded: Uint32Array;
}

/** What the tasks of a factorization write, outside the arena. Each entry has one writer at a time. */
export interface FactorState {
  /** Where each block is in the arena. 0 for a pivot block whose every column was rejected. */
  readonly address: Uint32Array;
  /** The size that each block's allocation counts as. */
  readonly bytes: Uint32Array;
  /** The ticket and the length of each block that has been written to a store; a length of 0 for any other. */
  readonly tickets: Float64Array;
  readonly lengths: Uint32Array;
  /** With compression: the dense record that a block keeps for the updates of its front, beside the compressed one. */
  readonly exact: Uint32Array;
  /** With compression: the `Block.height` of each compressed block of a contribution block; 0 for a dense one. */
  readonly heights: Int32Array;
  /** For each front, the record of the columns rejected so far, or 0. What is left at its end goes to its parent. */
  readonly rejected: Uint32Array;
  /** For each block of a contribution block, the columns that its parent has assembled. */
  readonly assembled: Int32Array;
  /** One counter: how many times a pivot has been passed to a parent. */
  readonly delays: Int32Array;
  readonly counts: Float64Array;
  /** Where null pivots are sought: for each position, whether its row is left without a pivot, and its column. */
  readonly nullRows: Uint8Array;
  readonly nullColumns: Uint8Array;
  /** The Schur complement, row by row. */
  readonly schur: Split;
  readonly rightHandSides: ForwardState;
  /** If the problem is `probed`: a random vector for each triangle, L and then Uᵀ. */
  readonly probes: readonly ForwardState[];
  /** Empty unless the records, which hold the pivots, are discarded or are spread over ranks. */
  readonly pivots: Pivots;
}

/** What a state needs room for, beyond what the problem and the placement say. */
export interface StateNeeds {
  /** The most workers that will write to it; 0 if only the caller's thread does. */
  readonly workers: number;
  /** The arrays in `rightHandSides.sides`. */
  readonly sideCount: number;
  readonly pivots: boolean;
  /** Without room for the Schur complement, the tasks leave it in the blocks of its front. */
  readonly schur: boolean;
}

export function createFactorState(
  problem: FactorProblem,
  { stored, spilled }: Placement,
  needs: StateNeeds,
): FactorState {
  const { blocks, fronts, size, schurSize } = problem.plan;
  const { workers, sideCount } = needs;
  const nullCount = problem.nullBelow === null ? 0 : size;
  const pivotCount = needs.pivots ? size : 0;
  const schurEntries = needs.schur ? schurSize ** 2 : 0;
  const array = workers > 0 ? sharedArray : <T>(type: new (length: number) => T, length: number) => new type(length);
  const forward = (count: number): ForwardState => ({
    sides: Array.from({ length: count }, () => array(Float64Array, size)),
    forwarded: array(Uint32Array, count > 0 ? 2 * fronts.count : 0),
  });
  const probe = (): ForwardState => {
    const state = forward(problem.matrix.im ? 2 : 1);
    fillProbe(state.sides[0]);
    return state;
  };
  return {
    address: array(Uint32Array, blocks.count),
    bytes: array(Uint32Array, blocks.count),
    tickets: array(Float64Array, stored || spilled ? blocks.count : 0),
    lengths: array(Uint32Array, stored || spilled ? blocks.count : 0),
    exact: array(Uint32Array, problem.compressed ? blocks.count : 0),
    heights: array(Int32Array, problem.compressed ? blocks.count : 0),
    rejected: array(Uint32Array, fronts.count),
    assembled: array(Int32Array, blocks.count),
    delays: array(Int32Array, 1),
    counts: array(Float64Array, COUNT_FIELDS * Math.max(1, workers)),
    nullRows: array(Uint8Array, nullCount),
    nullColumns: array(Uint8Array, nullCount),
    schur: { re: array(Float64Array, schurEntries), im: problem.matrix.im && array(Float64Array, schurEntries) },
    rightHandSides: forward(sideCount),
    probes: Array.from({ length: problem.probed ? (problem.kind === "lu" ? 2 : 1) : 0 }, probe),
    pivots: { values: array(Float64Array, 2 * pivotCount), rows: array(Int32Array, pivotCount) },
  };
}

/** One of the counts, over all threads. */
export function totalCount({ counts }: FactorState, field: number): number {
  let total = 0;
  for (let at = field; at < counts.length; at += COUNT_FIELDS) {
    total = field === TALLEST ? Math.max(total, counts[at]) : total + counts[at];
  }
  return total;
}

/** All of the counts, over all threads, as one row. */
export function totalCounts(state: FactorState): Float64Array {
  return Float64Array.from({ length: COUNT_FIELDS }, (_, field) => totalCount(state, field));
}

/** The problem that one run of the factorization's tasks solves. */
export interface FactorProblem {
  readonly plan: Plan;
  readonly kind: FactorizationKind;
  readonly scalar: ScalarType;
  /** The matrix whose pattern the plan was made for. */
  readonly matrix: CscMatrix;
  /** The same matrix as elements, if the fronts are assembled from those. */
  readonly elements: PlacedElements | null;
  /** By position, not by the caller's numbering. */
  readonly scaling: Scaling;
  readonly pivotThreshold: number;
  /** For LU: whether a pivot must pass the threshold in its row too. */
  readonly rook: boolean;
  /** The factorization gives up once it has delayed more pivots than this. */
  readonly mostDelays: number;
  /** The largest scaled entry; 1 where nothing needs it. The next three are magnitudes in the scaled matrix. */
  readonly unit: number;
  /** Where null pivots are sought: what counts as zero. */
  readonly nullBelow: number | null;
  /** For static pivoting, the least pivot; otherwise 0. */
  readonly perturbTo: number;
  /** Entries of the factors below this may be replaced by zero. */
  readonly negligible: number;
  readonly discarded: Discarded;
  /** Whether to sweep `FactorState.probes`, since no solve will be able to examine the factors afterwards. */
  readonly probed: boolean;
  /** Whether some front is tiled. */
  readonly compressed: boolean;
}

/** Which factors are freed as the factorization goes. */
export type Discarded = "none" | "lower" | "all";

export interface FactorInput extends FactorProblem {
  readonly state: FactorState;
  readonly arenaAccess: ArenaAccess;
  readonly roles: PluginRoles;
  readonly placement: Placement;
  /** The steps of the job's tasks, as in `FactorTasks`. */
  readonly steps: Int32Array;
  /** Stores, or handles of shared ones if the job has a storage. */
  readonly stores: Stores<unknown>;
}
