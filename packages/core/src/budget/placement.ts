import { MultifrontError } from "../base/errors.js";
import type { BlockLayout } from "../memory/block-layout.js";
import { ARENA_LIMIT_BYTES } from "../memory/heap.js";
import type { FactorTasks } from "../plan/factor-tasks.js";
import type { Plan } from "../plan/plan.js";
import { bookkeepingBytes, heapBytes, largestSpilled, threadHeapBytes } from "./footprint.js";
import { gateTasks } from "./gates.js";
import { type KeptInArena, Lifetimes } from "./lifetimes.js";
import { chooseSpills } from "./spills.js";

/** What a solver's plugins and budget allow a factorization. Plain data. */
export interface MemoryLimits {
  /** The caller's `memory`; infinite without one. */
  readonly budget: number;
  /** Whether the storage is main memory, so that what it holds counts against the budget. */
  readonly inCore: boolean;
  /** The buffers of each store that is opened. */
  readonly bufferBytes: number;
  /** The kernel's scratch area, for each thread. */
  readonly scratchBytes: number;
  /** The most that the heap of one arena may take. */
  readonly heapLimit: number;
  /** The lists that assign the elements of the matrix to fronts, if it is a sum of elements. */
  readonly elementBytes?: number;
}

/** Leaves room for the heap's own state and for the calling thread's scratch area. */
export const HEAP_LIMIT_BYTES = ARENA_LIMIT_BYTES - 2 ** 25;

/** How one run of a factorization uses memory. It changes no bit of the result. */
export interface Placement {
  /** Whether factored blocks are written to the store as they are finished. */
  readonly stored: boolean;
  readonly keptInArena: KeptInArena;
  /** Marks the blocks that wait in a store between their uses. Null if there is no store for them. */
  readonly spilled: Uint8Array | null;
  /** The forecast of the heap, on one thread. */
  readonly heapBytes: number;
  /** The forecast of all main memory outside the heap. */
  readonly otherBytes: number;
  /** The forecasts of what is written to the store of factors, and to that of spilled blocks. */
  readonly storedBytes: number;
  readonly spilledBytes: number;
  /** The room that each thread needs to read a spilled block back. */
  readonly readBackBytes: number;
  /** The most that the heap may take. */
  readonly heapLimit: number;
}

/** The choices that make one placement. */
interface PlacementRequest {
  /** Where the factors that are wanted stay once their front is finished. */
  readonly factorsIn: "arena" | "store";
  readonly spilled?: Uint8Array;
  /** The forecast of the heap, if it is already known. */
  readonly knownHeapBytes?: number;
  /** Whether the store is main memory. Default: as the solver's storage is. */
  readonly inCore?: boolean;
}

/**
 * The shares of the heap that spilling aims to fill, tried in turn. The rest is for threads, holes and delayed pivots.
 */
const FILL_SHARES = [0.8, 0.65, 0.4, 0];
/** Holes fall differently in each schedule, so threads use only this share of the room that one thread leaves. */
const SLACK_SHARE = 0.5;
/** What a store on disk is assumed to buffer, when a refusal says how much memory would do out of core. */
export const USUAL_BUFFER_BYTES = 2 ** 24;

export function describeBytes(bytes: number): string {
  return `${bytes} bytes (${Math.ceil(bytes / 2 ** 20)} MiB)`;
}

function fits({ heapBytes, heapLimit }: Placement): boolean {
  return heapBytes <= heapLimit;
}

function totalBytes({ heapBytes, otherBytes }: Placement): number {
  return Math.ceil(heapBytes + otherBytes);
}

/** The ways to place the blocks of one factorization in the room that it has. */
export class Placements {
  private cachedLifetimes: Lifetimes | undefined;
  private readonly bookkeeping: number;

  constructor(
    private readonly plan: Plan,
    private readonly layout: BlockLayout,
    private readonly memoryLimits: MemoryLimits,
    /** What the caller wants of each factored block. */
    private readonly wanted: KeptInArena,
  ) {
    this.bookkeeping = bookkeepingBytes(plan, layout) + memoryLimits.scratchBytes + (memoryLimits.elementBytes ?? 0);
  }

  /**
   * The placements that are forecast to fit, fastest first. Delayed pivots may overflow any of them, and the caller
   * then tries the next. `knownHeapBytes` saves forecasting the fastest one again.
   *
   * Forecasts assume full rank. So with compression the leanest placement is tried last even if it is not forecast to
   * fit, and fails only if the heap really runs out.
   */
  *fitting(knownHeapBytes?: number, compressed = false): Generator<Placement> {
    yield* this.forecastToFit(knownHeapBytes);
    if (!compressed) return;
    const last = this.memoryLimits.inCore ? this.place({ factorsIn: "arena" }) : this.leanest({ inCore: false });
    if (!fits(last) && last.heapLimit > 0) yield { ...last, heapBytes: FILL_SHARES[0] * last.heapLimit };
  }

  private *forecastToFit(knownHeapBytes?: number): Generator<Placement> {
    const { inCore, heapLimit, bufferBytes } = this.memoryLimits;
    const fastest = this.fastest(knownHeapBytes);
    if (fits(fastest)) yield fastest;
    // A store in main memory helps when one arena is too small, but not when the budget is.
    if (inCore && fastest.heapLimit < heapLimit) return;
    const unspilled = inCore ? this.place({ factorsIn: "store" }) : fastest;
    if (unspilled !== fastest && fits(unspilled)) yield unspilled;
    for (const share of FILL_SHARES) {
      const spilled = chooseSpills(this.lifetimes, share * (unspilled.heapLimit - bufferBytes));
      const placement = this.place({ factorsIn: "store", spilled });
      if (placement.spilledBytes > 0 && fits(placement)) yield placement;
    }
  }

  /**
   * `memoryBytes` is all that the first placement to fit takes, or the leanest if none fits. `heapBytes` is the heap of
   * the fastest placement, whether it fits or not.
   */
  forecast(knownHeapBytes?: number): { readonly memoryBytes: number; readonly heapBytes: number } {
    const { heapBytes } = this.fastest(knownHeapBytes);
    const placement = this.fitting(heapBytes).next().value ?? this.leanest({ inCore: this.memoryLimits.inCore });
    return { memoryBytes: placement.heapBytes + placement.otherBytes, heapBytes };
  }

  /** As many of `threads` as the placement has room for, and the tasks that keep them within it. */
  share(placement: Placement, threads: number): { readonly threads: number; readonly tasks: FactorTasks } {
    const { plan } = this;
    const bytesPerThread = threadHeapBytes(plan, this.layout, placement.readBackBytes) + this.memoryLimits.scratchBytes;
    const spare = SLACK_SHARE * (placement.heapLimit - placement.heapBytes);
    const count = Math.min(threads, Math.floor(spare / bytesPerThread));
    if (count < 2) return { threads: count, tasks: plan.factorTasks };
    const slack = spare - count * bytesPerThread;
    // Even if all blocks were allocated at once, they would take only a few times the peak of one thread.
    const roomy = slack > 8 * placement.heapBytes && this.memoryLimits.budget === Number.POSITIVE_INFINITY;
    return {
      threads: count,
      tasks: roomy ? plan.factorTasks : gateTasks(this.lifetimes, placement.keptInArena, placement.spilled, slack),
    };
  }

  /** The error for a factorization that no placement holds. `overflowed` says that one was tried, and ran out. */
  refusal(overflowed: boolean, compressed: boolean): MultifrontError {
    const { budget, inCore } = this.memoryLimits;
    const limit = Number.isFinite(budget)
      ? `the memory budget of ${describeBytes(budget)}`
      : "the memory that it could get";
    const needed = totalBytes(this.leanest({ inCore }));
    let message = `The factorization does not fit ${limit}.`;
    if (compressed) message += " Compression did not save enough; allow more, or loosen its tolerance.";
    else if (overflowed) message += " Delayed pivots made it outgrow its forecast; allow more, or try staticPivoting.";
    else if (Number.isFinite(needed)) message += ` It needs at least ${describeBytes(needed)}.`;
    const outOfCore = inCore ? totalBytes(this.leanest({ inCore: false })) + 2 * USUAL_BUFFER_BYTES : needed;
    if (outOfCore < needed)
      message += ` Out of core, with the storage outOfCore(), it needs ${describeBytes(outOfCore)}.`;
    return new MultifrontError("OUT_OF_MEMORY", message);
  }

  private get lifetimes(): Lifetimes {
    this.cachedLifetimes ??= new Lifetimes(this.plan, this.layout);
    return this.cachedLifetimes;
  }

  /** Nothing is spilled, and the factors leave the arena only for a storage that is out of core. */
  private fastest(knownHeapBytes?: number): Placement {
    return this.place({ factorsIn: this.memoryLimits.inCore ? "arena" : "store", knownHeapBytes });
  }

  /** The placement that takes the least main memory, whatever the budget. */
  private leanest({ inCore }: { readonly inCore: boolean }): Placement {
    const total = ({ heapBytes, otherBytes }: Placement): number =>
      heapBytes > this.memoryLimits.heapLimit ? Number.POSITIVE_INFINITY : heapBytes + otherBytes;
    const resident = inCore ? this.place({ factorsIn: "arena" }) : null;
    if (resident && resident.heapBytes <= this.memoryLimits.heapLimit) return resident;
    const unspilled = this.place({ factorsIn: "store", inCore });
    const spilling = this.place({ factorsIn: "store", spilled: chooseSpills(this.lifetimes, 0), inCore });
    return total(unspilled) <= total(spilling) ? unspilled : spilling;
  }

  private place(request: PlacementRequest): Placement {
    const { memoryLimits, wanted } = this;
    const { spilled = null, knownHeapBytes, inCore = memoryLimits.inCore } = request;
    const toStore = request.factorsIn === "store";
    const stored = toStore && wanted !== "nothing";
    const keptInArena = toStore ? "nothing" : wanted;
    const storedBytes = stored ? this.lifetimes.factorBytes : 0;
    const spilledBytes = spilled
      ? this.lifetimes.bytes.reduce((sum, bytes, block) => sum + bytes * spilled[block], 0)
      : 0;
    const openStores = (stored ? 1 : 0) + (spilled ? 1 : 0);
    const buffers = openStores * memoryLimits.bufferBytes;
    const otherBytes = this.bookkeeping + buffers + (inCore ? storedBytes + spilledBytes : 0);
    return {
      stored,
      keptInArena,
      spilled,
      heapBytes: knownHeapBytes ?? heapBytes(this.lifetimes, this.layout, keptInArena, spilled),
      otherBytes,
      storedBytes,
      spilledBytes,
      readBackBytes: spilled ? largestSpilled(this.lifetimes, spilled) : 0,
      heapLimit: Math.min(memoryLimits.heapLimit, memoryLimits.budget - otherBytes),
    };
  }
}
