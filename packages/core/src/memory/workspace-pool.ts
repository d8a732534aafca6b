import { countTowardCollection, hintCollection } from "../base/shared-arrays.js";
import type { FrontKernel } from "../plugins/kernel.js";
import { recipeOf } from "../plugins/plugin.js";
import { Workspace } from "./workspace.js";

/** Up to this size, factors are cheap to copy out of a workspace; beyond it, they keep theirs. */
const SMALL_BYTES = 32 * 2 ** 20;
const MOST_SMALL_WORKSPACES = 4;
const SPARE_LIFETIME_MS = 1000;

/**
 * Reuses arenas, since touching fresh memory costs more than much of the arithmetic, and keeps memory bounded when
 * callers never dispose of their factors. Finalizers cannot do that: they do not run in a loop that only awaits.
 *
 * Small factors stay in one of a few pooled workspaces until it is needed again, and then move to their storage, where
 * they are ordinary garbage once dropped. Large factors take their workspace out of the pool, and it is collected with
 * them. Disposing of them returns it as the spare, which the next large factorization takes if it comes soon.
 */
export class WorkspacePool {
  /** In the order of their last factorizations, oldest first. */
  private small: Workspace[] = [];
  private spare: Workspace | null = null;
  private created = 0;
  private spareTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly kernel: FrontKernel) {}

  /**
   * An empty workspace for a factorization that expects to need `bytes`, and may not have more than `limit`. Throws
   * where the kernel cannot run.
   */
  beginFactoring(bytes: number, shared: boolean, limit: number): Workspace {
    if (this.spare && this.spare.touchedBytes > limit) this.dropSpare();
    // `bytes` errs on the large side, so the workspace that these factors had last time may be among the small ones.
    const spare = bytes > SMALL_BYTES ? this.takeSpare(shared) : null;
    return this.claim(spare ?? this.takeSmall(shared) ?? this.create(shared), bytes);
  }

  /** The workspace that a large factorization on several threads would take, for use before its size is known. */
  beginFactoringAhead(): Workspace {
    const shared = true;
    return this.claim(this.takeSpare(shared) ?? this.takeSmall(shared) ?? this.create(shared), 0);
  }

  endFactoring(workspace: Workspace): void {
    workspace.factoring = false;
    this.leave(workspace);
  }

  /** A workspace for a solve to allocate in: `home` if the factors are resident, or else any. Pair with `leave`. */
  enter(home: Workspace | null): Workspace {
    const shared = false;
    const workspace = home ?? this.small.find(({ factoring }) => !factoring) ?? this.create(shared);
    workspace.users++;
    return workspace;
  }

  leave(workspace: Workspace): void {
    workspace.users--;
    this.putBack(workspace);
  }

  /** Takes back a workspace whose factors are gone. Empty workspaces are the first to be used again. */
  vacate(workspace: Workspace): void {
    workspace.resident = null;
    this.putBack(workspace);
  }

  private claim(workspace: Workspace, bytes: number): Workspace {
    workspace.factoring = true;
    workspace.users++;
    workspace.clear(bytes);
    return workspace;
  }

  private create(shared: boolean): Workspace {
    this.created++;
    return new Workspace(this.kernel, { shared });
  }

  private takeSpare(shared: boolean): Workspace | null {
    const { spare } = this;
    if (!spare || (shared && !spare.shared)) return null;
    this.spare = null;
    clearTimeout(this.spareTimer);
    return spare;
  }

  /** Prefers an empty workspace. Once the pool is full, it moves the oldest factors out of theirs instead. */
  private takeSmall(shared: boolean): Workspace | null {
    const idle = this.small.filter(({ users }) => users === 0);
    const suitable = idle.filter((workspace) => workspace.shared || !shared);
    const full = this.small.length >= MOST_SMALL_WORKSPACES;
    const chosen = suitable.find(({ resident }) => !resident) ?? (full ? (suitable[0] ?? idle[0]) : undefined);
    if (!chosen) return null;
    this.remove(chosen);
    try {
      chosen.resident?.moveOut();
    } catch {
      // Factors that their storage cannot take stay whole and keep the workspace, so no call has to fail.
      return null;
    }
    return suitable.includes(chosen) ? chosen : null;
  }

  /** Once nobody uses it, a small workspace joins the pool. A large one leaves it, and if empty becomes the spare. */
  private putBack(workspace: Workspace): void {
    if (workspace.users > 0) return;
    if (workspace.touchedBytes <= SMALL_BYTES) {
      if (this.small.length < MOST_SMALL_WORKSPACES && !this.small.includes(workspace)) this.small.push(workspace);
      return;
    }
    this.remove(workspace);
    // Counting sets off a garbage collection. With only one workspace, that would free nothing and delay the first
    // solve.
    if (workspace.shared && this.created > 1) countTowardCollection(workspace, workspace.touchedBytes);
    if (!workspace.resident) this.keepAsSpare(workspace);
  }

  private remove(workspace: Workspace): void {
    this.small = this.small.filter((other) => other !== workspace);
  }

  private keepAsSpare(workspace: Workspace): void {
    this.spare = workspace;
    clearTimeout(this.spareTimer);
    this.spareTimer = setTimeout(() => this.dropSpare(), SPARE_LIFETIME_MS);
    // In Node, a timer would otherwise keep the process alive.
    (this.spareTimer as { unref?: () => void }).unref?.();
  }

  private dropSpare(): void {
    const bytes = this.spare?.touchedBytes ?? 0;
    this.spare = null;
    hintCollection(bytes);
  }
}

// Portable kernels with the same recipe are interchangeable, so a new solver for each system still reuses arenas.
const poolOfRecipe = new Map<string, WorkspacePool>();
const poolOfKernel = new WeakMap<FrontKernel, WorkspacePool>();

export function poolFor(kernel: FrontKernel): WorkspacePool {
  let pool = poolOfKernel.get(kernel);
  if (pool) return pool;
  const recipe = recipeOf(kernel);
  const key = recipe && JSON.stringify(recipe);
  pool = (key ? poolOfRecipe.get(key) : undefined) ?? new WorkspacePool(kernel);
  if (key) poolOfRecipe.set(key, pool);
  poolOfKernel.set(kernel, pool);
  return pool;
}
