import { MultifrontError } from "../base/errors.js";
import { sharedMemoryAvailable } from "../base/shared-arrays.js";
import type { MemoryLimits, Placement } from "../budget/placement.js";
import { BlockLayout } from "../memory/block-layout.js";
import type { ArenaAccess, Workspace } from "../memory/workspace.js";
import { poolFor } from "../memory/workspace-pool.js";
import type { Compression } from "../plugins/compression.js";
import type { FrontKernel } from "../plugins/kernel.js";
import type { Job } from "../plugins/scheduler.js";
import type { BlockStore, Storage } from "../plugins/storage.js";
import { type Call, workersFor } from "../run/steps.js";
import { FactorBlocks } from "./factor-blocks.js";
import {
  createFactorState,
  type FactorInput,
  type FactorProblem,
  type FactorState,
  type StateNeeds,
} from "./factor-state.js";
import { packPlugins } from "./job-plugins.js";
import { type FactorOutcome, readState } from "./outcome.js";
import { collectPivots } from "./pivots.js";

/** Where a factorization computes and what it leaves its blocks in. */
export interface FactorPlace {
  readonly kernel: FrontKernel;
  readonly storage: Storage;
  readonly store: BlockStore;
  readonly memoryLimits: MemoryLimits;
  /** Given exactly if the problem is `compressed`. */
  readonly compression?: Compression;
  /** The heap that an earlier factorization of the same pattern needed, or 0. */
  readonly bytesBefore: number;
}

function usesStores({ stored, spilled }: Placement): boolean {
  return stored || Boolean(spilled);
}

/** How many workers can share the arena and the stores of a run of this cost; 0 for the caller's thread alone. */
export function sharingWorkers(call: Call, place: FactorPlace, placement: Placement, cost: number): number {
  const { kernel, store, compression } = place;
  const storage = usesStores(placement) ? place.storage : undefined;
  if (!sharedMemoryAvailable || (storage && !(store.share && storage.attach))) return 0;
  return workersFor(call, cost, packPlugins({ kernel, storage, compression }).plugins);
}

/**
 * The workspace, state and stores of one run of a factorization's tasks, in one process or on one rank. Its owner calls
 * `begin`, runs the tasks, and calls `keepRecords` and `outcome`, or else `abandon`. It must `close` in either case.
 */
export class FactorRun {
  readonly workspace: Workspace;
  /** Fewer than were wanted if the kernel's fallback runs. */
  readonly workers: number;
  readonly blocks: FactorBlocks;
  /** Open from `begin` on, if the placement spills. */
  spills: BlockStore | undefined;
  private readonly warnings: readonly string[];
  private state: FactorState | undefined;

  /** The arena starts with `reserve` times the forecast of the heap, within the placement's limit. */
  constructor(
    private readonly problem: FactorProblem,
    private readonly place: FactorPlace,
    private readonly placement: Placement,
    wanted: { readonly reserve: number; readonly workers: number },
  ) {
    const { heapLimit, heapBytes } = placement;
    const bytes = wanted.reserve > 0 ? Math.min(heapLimit, Math.max(place.bytesBefore, wanted.reserve * heapBytes)) : 0;
    const { workspace, workers, warnings } = openWorkspace(place.kernel, bytes, wanted.workers, heapLimit);
    this.workspace = workspace;
    this.workers = workers;
    this.warnings = warnings;
    const layout = new BlockLayout(problem.kind, problem.scalar);
    const parts = problem.discarded === "none" ? layout.parts : 1;
    this.blocks = new FactorBlocks(problem.plan, layout, poolFor(workspace.kernel), place.store, parts);
    workspace.limitTo(Math.max(0, heapLimit));
  }

  /** How many times a pivot has been passed to a parent so far. */
  get delays(): number {
    return this.state?.delays[0] ?? 0;
  }

  /** Whether an allocation has failed for want of room. */
  get overflowed(): boolean {
    return this.workspace.heap.exhausted;
  }

  /** Makes the state and opens the stores. Returns what a thread needs to run the tasks `steps`. */
  begin(steps: Int32Array, arenaAccess: ArenaAccess, needs: StateNeeds): Pick<Job<FactorInput>, "input" | "plugins"> {
    const { problem, placement } = this;
    const { storage, store, compression } = this.place;
    const state = createFactorState(problem, placement, needs);
    this.state = state;
    const factors = placement.stored ? store : undefined;
    const spills = placement.spilled ? storage.open() : undefined;
    this.spills = spills;
    const shared = this.workers > 0 && usesStores(placement);
    const stores = shared
      ? { factors: factors?.share?.(placement.storedBytes), spills: spills?.share?.(placement.spilledBytes) }
      : { factors, spills };
    const { kernel } = this.workspace;
    const { roles, plugins } = packPlugins({ kernel, storage: shared ? storage : undefined, compression });
    return { input: { ...problem, roles, state, arenaAccess, placement, steps, stores }, plugins };
  }

  /** Hands the records that the tasks have left, in the arena or in the store, to `blocks`. */
  keepRecords(state: FactorState): void {
    if (this.placement.stored) this.blocks.adoptStored(state.tickets, state.lengths);
    else if (this.problem.discarded !== "all") this.blocks.moveIn(this.workspace, state.address);
  }

  /** Enters the pivots of the kept records in the state. Those of discarded records are there already. */
  collectPivots({ pivots }: FactorState): void {
    const { blocks, problem } = this;
    if (problem.discarded === "all") return;
    const hermitian = problem.matrix.symmetry === "hermitian";
    blocks.forEachRecord((views, record) =>
      collectPivots(pivots, blocks.layout, hermitian, views, record, blocks.parts),
    );
  }

  outcome(
    state: FactorState,
    rest: Pick<FactorOutcome, "heapBytes" | "memoryBytes" | "swept" | "spread">,
  ): FactorOutcome {
    return {
      ...readState(this.problem, state),
      blocks: this.blocks,
      kernel: this.workspace.kernel,
      threads: Math.max(1, this.workers),
      spilledBytes: this.placement.spilledBytes,
      warnings: this.warnings,
      ...rest,
    };
  }

  abandon(): void {
    this.blocks.release();
    // A worker that died may have left the heap locked or half changed.
    this.workspace.clear(0);
  }

  close(): void {
    this.spills?.dispose();
    // Solves allocate in the holes that fronts leave, and beyond them for many right-hand sides.
    this.workspace.limitTo(Number.POSITIVE_INFINITY);
    this.blocks.pool.endFactoring(this.workspace);
  }
}

interface Opened {
  readonly workspace: Workspace;
  readonly workers: number;
  readonly warnings: readonly string[];
}

/** An empty workspace of `kernel`, or if that cannot start, one of its fallback, without workers. */
export function openWorkspace(kernel: FrontKernel, bytes: number, workers: number, limit: number): Opened {
  try {
    return { workspace: poolFor(kernel).beginFactoring(bytes, workers > 0, limit), workers, warnings: [] };
  } catch (cause) {
    const failure = `The "${kernel.name}" kernels could not start (${cause instanceof Error ? cause.message : cause})`;
    if (!kernel.fallback) {
      const otherwise = cause instanceof RangeError ? "OUT_OF_MEMORY" : "UNSUPPORTED";
      throw new MultifrontError(cause instanceof MultifrontError ? cause.code : otherwise, `${failure}.`, { cause });
    }
    const opened = openWorkspace(kernel.fallback, bytes, 0, limit);
    const warning = `${failure}, so the slower "${kernel.fallback.name}" kernels ran instead.`;
    return { ...opened, warnings: [warning, ...opened.warnings] };
  }
}
