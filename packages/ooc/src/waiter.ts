import { MultifrontError } from "@multifront/core";
import { interruptible } from "@multifront/core/plugin";
import { type FramePool, PROGRESS } from "./frame-pool.js";
import { block } from "./platform.js";
import type { StoreHeader } from "./store-header.js";

const STALL_SECONDS = 60;

/** What the thread that owns the worker does for it. */
export interface Supervisor {
  /** Called when a page is full. */
  anticipate(): void;
  /** Makes sure that the worker runs, before waiting for it. */
  demand(): void;
  /** Looks for signs of death that a blocked event loop does not deliver. */
  poll(): void;
}

/** Waits for the worker, and throws rather than wait for ever. */
export class Waiter {
  private seen = 0;
  /** Summed from timeouts, not read from a clock, so that a suspended machine does not count as a stalled disk. */
  private idleMilliseconds = 0;

  constructor(
    private readonly pool: FramePool,
    private readonly header: StoreHeader,
    private readonly supervisor?: Supervisor,
  ) {}

  throwIfFailed(): void {
    const failure = this.header.failure.get() ?? this.pool.death.get();
    if (failure !== undefined) throw new MultifrontError("STORAGE", failure);
  }

  /** Starts a wait. The caller then tests its condition, and calls `pause` for as long as that is false. */
  begin(): void {
    this.seen = Atomics.load(this.pool.signals, PROGRESS);
    this.idleMilliseconds = 0;
  }

  /** `forWorker` is false when the caller only waits for another thread to finish a copy, which signals nothing. */
  pause(forWorker: boolean): void {
    this.throwIfFailed();
    if (forWorker) this.supervisor?.demand();
    const milliseconds = Math.min(Math.max(this.idleMilliseconds, forWorker ? 2 : 0.05), 50);
    interruptible(() => block(this.pool.signals, PROGRESS, this.seen, milliseconds));
    if (Atomics.load(this.pool.signals, PROGRESS) !== this.seen) this.begin();
    else this.idleMilliseconds += milliseconds;
    if (this.idleMilliseconds > 20) this.supervisor?.poll();
    if (this.idleMilliseconds > 1000 * STALL_SECONDS) {
      this.pool.death.set(
        `Out-of-core storage has made no progress for ${STALL_SECONDS} s: the disk does not answer, or a thread died.`,
      );
    }
    this.throwIfFailed();
  }
}
