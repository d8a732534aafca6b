import { IDLE, type Messenger } from "./messenger.js";

/** How long a rank holds its next task back while no message moves. It exceeds the longest sleep of a receiver. */
const PATIENCE_MILLISECONDS = 2;

/**
 * A rank sends only between its tasks, and only a few buffers at a time, which is too slow for an idle receiver. So an
 * idle rank tells those whose items it awaits, and they finish sending before their next task.
 */
export class IdleNotices {
  private readonly told = new Set<number>();
  private lastActive = 0;

  /** `suppliers` gives the owners of the items that this rank has asked for and not yet got. */
  constructor(
    private readonly messenger: Messenger,
    private readonly suppliers: () => Iterable<number>,
  ) {}

  /** Whether to send before taking a task. `active` says that a message has moved or a task has ended just now. */
  mustSendFirst({ active }: { readonly active: boolean }): boolean {
    if (active) this.lastActive = performance.now();
    return this.messenger.owesIdleRank && performance.now() < this.lastActive + PATIENCE_MILLISECONDS;
  }

  announceIdle(): void {
    for (const rank of this.suppliers()) {
      if (!this.told.has(rank)) this.messenger.send(rank, IDLE, 1);
      this.told.add(rank);
    }
    this.messenger.sendUrgent();
  }

  announceBusy(): void {
    for (const rank of this.told) this.messenger.send(rank, IDLE, 0);
    this.told.clear();
    this.messenger.sendUrgent();
  }
}
