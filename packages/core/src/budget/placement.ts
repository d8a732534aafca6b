import { MultifrontError } from "../base/errors.js";
import type { BlockLayout } from "../memory/block-layout.js";
import { ARENA_LIMIT_BYTES } from "../memory/heap.js";
import type { FactorTasks } from "../plan/factor-tasks.js";
import type { Plan } from "../plan/plan.js";
import { bookkeepingBytes, heapBytes, largestSpilled, threadHeapBytes } from "./footprint.js";
import { gateTasks } from "./gates.js";
import { Lifetimes, type Stays } from "./lifetimes.js";
import { chooseSpills } from "./spills.js";

/** What a solver's plugins and budget allow a factorization. Plain data. */
export interface MemoryLimits {
  /** The caller's `memory`; infinite without one. */
  readonly budget: number;
  /** The storage's `inCore` and `bufferBytes`, and the kernel's `scratchBytes`. */
  readonly inCore: boolean;
  readonly bufferBytes: number;
  readonly scratchBytes: number;
  /** The most that the heap of one arena may take. */
  readonly heapLimit: number;
  /** What the lists take that place the elements of the matrix in fronts. */
  readonly elementBytes?: number;
}

/** Leaves room for the heap's own state and for the calling thread's scratch area. */
export const HEAP_LIMIT_BYTES = ARENA_LIMIT_BYTES - 2 ** 25;

/** How one run of a factorization uses memory. It changes no bit of the result. */
export interface Placement {
  /** Whether factored blocks are written to the store as they are finished. */
  readonly stored: boolean;
  readonly stays: Stays;
  readonly spilled: Uint8Array | null;
  /** The forecasts of the heap on one thread, of all that is outside it, and of what each store receives. */
  readonly heapBytes: number;
  readonly otherBytes: number;
  readonly storedBytes: number;
  readonly spilledBytes: number;
  readonly fetchBytes: number;
  /** The most that the heap may take. */
  readonly heapLimit: number;
}

/** Of a heap that spills, the shares that are planned to be full: the rest is for threads, holes and delays. */
const FILL_SHARES = [0.8, 0.65, 0.4, 0];
/** Holes fall differently in each schedule, so threads use only this share of the room that one thread leaves. */
const SLACK_SHARE = 0.5;
/** For the message that refuses a budget in core. */
export const USUAL_BUFFER_BYTES = 2 ** 24;

export function describeBytes(bytes: number): string {
  return `${bytes} bytes (${Math.ceil(bytes / 2 ** 20)} MiB)`;
}

/** The ways to place the blocks of one factorization in the room that it has. */
export class Placements {
  private model: Lifetimes | undefined;
  private readonly bookkeeping: number;

  constructor(
    private readonly plan: Plan,
    private readonly layout: BlockLayout,
    private readonly memoryLimits: MemoryLimits,
    /** What the caller wants of each factored block. */
    private readonly wanted: Stays,
  ) {
    this.bookkeeping = bookkeepingBytes(plan, layout) + memoryLimits.scratchBytes + (memoryLimits.elementBytes ?? 0);
  }

  /**
   * The placements that are forecast to fit, fastest first. Delayed pivots may overflow any of them, and the next is
   * then tried. `forecast` is the heap that the first needs, if that is known. Forecasts are of full rank, so with
   * compression one more follows, whatever its forecast: only the limit of the heap refuses that.
   */
  *fitting(forecast?: number, compressed = false): Generator<Placement> {
    yield* this.forecastToFit(forecast);
    if (!compressed) return;
    const last = this.memoryLimits.inCore ? this.place(false, null) : this.leanest(false);
    if (last.heapBytes > last.heapLimit && last.heapLimit > 0) {
      yield { ...last, heapBytes: FILL_SHARES[0] * last.heapLimit };
    }
  }

  private *forecastToFit(forecast?: number): Generator<Placement> {
    const { memoryLimits } = this;
    const fits = (placement: Placement): boolean => placement.heapBytes <= placement.heapLimit;
    const first = this.place(!memoryLimits.inCore, null, forecast);
    if (fits(first)) yield first;
    // In core, only the size of an arena is a reason to leave it, since the store is main memory too.
    if (memoryLimits.inCore && first.heapLimit < memoryLimits.heapLimit) return;
    const unspilled = memoryLimits.inCore ? this.place(true, null) : first;
    if (unspilled !== first && fits(unspilled)) yield unspilled;
    for (const share of FILL_SHARES) {
      const placement = this.place(
        true,
        chooseSpills(this.lifetimes, share * (unspilled.heapLimit - memoryLimits.bufferBytes)),
      );
      if (placement.spilledBytes > 0 && fits(placement)) yield placement;
    }
  }

  /** The placement that is used when the budget does not bind, and the heap that the first of all would need. */
  forecast(known?: number): { readonly memoryBytes: number; readonly heapBytes: number } {
    const first = this.place(!this.memoryLimits.inCore, null, known);
    const placement = this.fitting(first.heapBytes).next().value ?? this.leanest(this.memoryLimits.inCore);
    return { memoryBytes: placement.heapBytes + placement.otherBytes, heapBytes: first.heapBytes };
  }

  /** As many of `threads` as the placement has room for, and the tasks that keep them within it. */
  share(placement: Placement, threads: number): { readonly threads: number; readonly tasks: FactorTasks } {
    const { plan } = this;
    const each = threadHeapBytes(plan, this.layout, placement.fetchBytes) + this.memoryLimits.scratchBytes;
    const spare = SLACK_SHARE * (placement.heapLimit - placement.heapBytes);
    const count = Math.min(threads, Math.floor(spare / each));
    if (count < 2) return { threads: count, tasks: plan.factorTasks };
    const slack = spare - count * each;
    // Even with every block there is at once, a factorization needs only a few times its peak.
    const roomy = slack > 8 * placement.heapBytes && this.memoryLimits.budget === Number.POSITIVE_INFINITY;
    return {
      threads: count,
      tasks: roomy ? plan.factorTasks : gateTasks(this.lifetimes, placement.stays, placement.spilled, slack),
    };
  }

  /** The error for a factorization that no placement holds; `tried` if one was forecast to. */
  refusal(tried: boolean, compressed: boolean): MultifrontError {
    const { budget, inCore } = this.memoryLimits;
    const least = (core: boolean): number => {
      const { heapBytes, otherBytes } = this.leanest(core);
      return Math.ceil(heapBytes + otherBytes);
    };
    const limit = Number.isFinite(budget)
      ? `the memory budget of ${describeBytes(budget)}`
      : "the memory that it could get";
    const needed = least(inCore);
    let message = `The factorization does not fit ${limit}.`;
    if (compressed) message += " Compression did not save enough; allow more, or loosen its tolerance.";
    else if (tried) message += " Delayed pivots made it outgrow its forecast; allow more, or try staticPivoting.";
    else if (Number.isFinite(needed)) message += ` It needs at least ${describeBytes(needed)}.`;
    const outOfCore = inCore ? least(false) + 2 * USUAL_BUFFER_BYTES : needed;
    if (outOfCore < needed)
      message += ` Out of core, with the storage outOfCore(), it needs ${describeBytes(outOfCore)}.`;
    return new MultifrontError("OUT_OF_MEMORY", message);
  }

  private get lifetimes(): Lifetimes {
    this.model ??= new Lifetimes(this.plan, this.layout);
    return this.model;
  }

  private leanest(inCore: boolean): Placement {
    const total = ({ heapBytes, otherBytes }: Placement): number =>
      heapBytes > this.memoryLimits.heapLimit ? Number.POSITIVE_INFINITY : heapBytes + otherBytes;
    const resident = inCore ? this.place(false, null) : null;
    if (resident && resident.heapBytes <= this.memoryLimits.heapLimit) return resident;
    const unspilled = this.place(true, null, undefined, inCore);
    const spilling = this.place(true, chooseSpills(this.lifetimes, 0), undefined, inCore);
    return total(unspilled) <= total(spilling) ? unspilled : spilling;
  }

  private place(
    toStore: boolean,
    spilled: Uint8Array | null,
    forecast?: number,
    inCore = this.memoryLimits.inCore,
  ): Placement {
    const { memoryLimits, wanted } = this;
    const stored = toStore && wanted !== "nothing";
    const stays = toStore ? "nothing" : wanted;
    const storedBytes = stored ? this.lifetimes.factorBytes : 0;
    const spilledBytes = spilled
      ? this.lifetimes.bytes.reduce((sum, bytes, block) => sum + bytes * spilled[block], 0)
      : 0;
    const buffers = memoryLimits.bufferBytes * (+stored + +(spilled !== null));
    const otherBytes = this.bookkeeping + buffers + (inCore ? storedBytes + spilledBytes : 0);
    return {
      stored,
      stays,
      spilled,
      heapBytes: forecast ?? heapBytes(this.lifetimes, this.layout, stays, spilled),
      otherBytes,
      storedBytes,
      spilledBytes,
      fetchBytes: spilled ? largestSpilled(this.lifetimes, spilled) : 0,
      heapLimit: Math.min(memoryLimits.heapLimit, memoryLimits.budget - otherBytes),
    };
  }
}
