import { type Post, STARVING } from "./post.js";

/** How long a rank holds its next task back while no message moves. A receiver's nap must fit in it. */
const PATIENCE_MILLISECONDS = 2;

/**
 * Messages move only between tasks, and only a few buffers at a time, which is too slow for a rank that has nothing
 * else to do. So such a rank says so to those whose items it awaits, and they finish sending before their next task.
 */
export class Hunger {
  private readonly told = new Set<number>();
  private lastActive = 0;

  /** `suppliers` gives the owners of the items that this rank has asked for and not yet got. */
  constructor(
    private readonly post: Post,
    private readonly suppliers: () => Iterable<number>,
  ) {}

  /** Whether to send before taking a task. `active` says that a message has moved or a task has ended just now. */
  mustFeed(active: boolean): boolean {
    if (active) this.lastActive = performance.now();
    return this.post.owesStarving && performance.now() < this.lastActive + PATIENCE_MILLISECONDS;
  }

  /** This rank has found no task to run. */
  starve(): void {
    for (const rank of this.suppliers()) {
      if (!this.told.has(rank)) this.post.send(rank, STARVING, 1);
      this.told.add(rank);
    }
    this.post.sendLetters();
  }

  /** It has found one. */
  relieve(): void {
    for (const rank of this.told) this.post.send(rank, STARVING, 0);
    this.told.clear();
    this.post.sendLetters();
  }
}
