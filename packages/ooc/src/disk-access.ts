import { uninterrupted } from "@multifront/core/plugin";
import { DIRTY, FILLING, type FramePool, type PoolMemory } from "./frame-pool.js";
import { PageReader } from "./page-reader.js";
import { PageWriter } from "./page-writer.js";
import type { StoreHeader } from "./store-header.js";
import { type Supervisor, Waiter } from "./waiter.js";

export interface Handle {
  readonly storage: "disk";
  readonly pool: PoolMemory;
  readonly header: SharedArrayBuffer;
}

export function isHandle(handle: unknown): handle is Handle {
  return (handle as Partial<Handle> | null | undefined)?.storage === "disk";
}

/**
 * One thread's access to a store. Even making room locks the frames of other stores, whose pages would be out of reach
 * for good if the thread were ended then. So it may be ended only while it waits, when it holds no frame.
 */
export class DiskAccess {
  private readonly waiter: Waiter;
  private readonly writer: PageWriter;
  private readonly reader: PageReader;

  constructor(
    private readonly pool: FramePool,
    private readonly header: StoreHeader,
    supervisor?: Supervisor,
  ) {
    this.waiter = new Waiter(pool, header, supervisor);
    this.writer = new PageWriter(pool, header, this.waiter, supervisor);
    this.reader = new PageReader(pool, header, this.waiter);
  }

  write(bytes: Uint8Array): number {
    this.waiter.throwIfFailed();
    return uninterrupted(() => this.writer.write(bytes));
  }

  read(ticket: number, into: Uint8Array): void {
    this.waiter.throwIfFailed();
    uninterrupted(() => this.reader.read(ticket, into));
  }

  announce(tickets: Float64Array): void {
    uninterrupted(() => this.reader.announce(tickets));
  }

  /** Blocks, with the worker running, until `done`. */
  waitUntil(done: () => boolean): void {
    for (this.waiter.begin(); !done(); ) this.waiter.pause(true);
    this.waiter.throwIfFailed();
  }

  /** Hands every thread's last page to the worker, and returns whether all pages are on disk. */
  drain(): boolean {
    const { pool } = this;
    const { id } = this.header;
    let drained = true;
    for (let frame = 0; frame < pool.frames; frame++) {
      if (pool.store(frame) !== id) continue;
      if (pool.state(frame) === FILLING) pool.change(frame, id, FILLING, DIRTY);
      const state = pool.state(frame);
      if (state === FILLING || state === DIRTY) drained = false;
    }
    return drained;
  }
}
