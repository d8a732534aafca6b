import { MultifrontError } from "@multifront/core";
import { type Job, type Recipe, recipeOf } from "@multifront/core/plugin";
import { TaskBoard } from "./board.js";
import { type Reply, receiveError } from "./messages.js";
import { hasSharedMemory, nodeThreads } from "./platform.js";
import type { Customer, Pool, PoolWorker } from "./pool.js";
import { findUnseen, holdsSharedArena } from "./shared-memory.js";
import { type Report, Shift } from "./shift.js";

/** How long the calling thread works between looks at its messages and its event loop. */
const SLICE_MILLISECONDS = 15;
/** How long a failed job waits for tasks under way before it ends their workers. */
const GRACE_MILLISECONDS = 50;

/** One job on the pool. It is settled once it has ended, one way or another, and no thread is still at work on it. */
export class Run implements Customer {
  /** By thread. */
  readonly reports: Report[] = [];
  /** True if the workers cannot run this job. */
  refused = false;
  onSettled: (() => void) | undefined;
  private readonly board: TaskBoard;
  private readonly members = new Map<PoolWorker, number>();
  private readonly freeThreads: number[];
  private shift: Shift | null = null;
  private callerAtWork: boolean;
  private finished = false;
  private failure: { readonly error: unknown } | null = null;
  private graceTimer: ReturnType<typeof setTimeout> | undefined;

  /** With `withCaller`, the calling thread is thread 0, and must call `work` until that returns false. */
  constructor(
    private readonly job: Job,
    private readonly pool: Pool,
    withCaller: boolean,
    private readonly tracing: boolean,
  ) {
    const threads = Math.min(job.workers, job.tasks.size);
    this.board = TaskBoard.create(job.tasks, threads);
    this.freeThreads = Array.from({ length: threads }, (_, thread) => thread).slice(+withCaller);
    this.callerAtWork = withCaller;
  }

  get wantsWorker(): boolean {
    return this.freeThreads.length > 0 && !this.refused && !this.board.over;
  }

  get settled(): boolean {
    return this.members.size === 0 && !this.callerAtWork && (this.finished || this.refused || this.failure !== null);
  }

  /** Whether the job is still to be done, because no thread would take it. */
  get untouched(): boolean {
    return !this.finished && !this.failure;
  }

  /** The job's result, or its error. */
  outcome(): unknown {
    clearTimeout(this.graceTimer);
    if (this.failure) throw this.failure.error;
    return this.reports.find((report) => report?.last)?.last?.result;
  }

  /** Runs tasks on the calling thread for a moment, and returns whether to go on. */
  work(): boolean {
    const { job } = this;
    try {
      this.shift ??= new Shift(this.board, job.program.start(job.input, job.plugins, 0), this.tracing);
      this.reports[0] = this.shift.report;
      this.callerAtWork = this.shift.work(SLICE_MILLISECONDS);
      this.finished = !this.callerAtWork;
    } catch (error) {
      this.callerAtWork = false;
      this.fail(error);
    }
    this.changed();
    return this.callerAtWork;
  }

  abort(): void {
    this.fail(new MultifrontError("ABORTED", "The call was cancelled.", { cause: this.job.signal?.reason }));
    this.changed();
  }

  enlist(worker: PoolWorker): void {
    const { program, input, plugins, tasks, onProgress } = this.job;
    const thread = this.freeThreads.shift() as number;
    try {
      worker.link.send({
        program: program.name,
        input,
        unseen: findUnseen(input, worker.seen),
        recipes: plugins.map(recipeOf) as Recipe[],
        tasks,
        board: this.board.state,
        thread,
        reportsProgress: onProgress !== undefined,
        tracing: this.tracing,
      });
      worker.customer = this;
      this.members.set(worker, thread);
    } catch {
      // The input or some plugin's options cannot be cloned.
      this.onBrokenPool();
    }
  }

  onReply(worker: PoolWorker, reply: Reply): void {
    const thread = this.members.get(worker) as number;
    if (reply.type === "progress") this.reports[thread] = { cost: reply.cost, times: null };
    else this.members.delete(worker);
    if (reply.type === "done") {
      this.reports[thread] = reply.report;
      this.finished = true;
    }
    if (reply.type === "failed") this.fail(receiveError(reply.error));
    if (reply.type === "refused") this.refused = true;
    this.changed();
  }

  onDeath(worker: PoolWorker, cause: unknown): void {
    this.members.delete(worker);
    const reason = cause instanceof Error ? cause.message : String(cause);
    this.fail(new MultifrontError("WORKER", `A worker died: ${reason}. The next call starts a new one.`, { cause }));
    this.changed();
  }

  onBrokenPool(): void {
    this.refused = true;
    this.changed();
  }

  private fail(error: unknown): void {
    if (this.failure) return;
    this.failure = { error };
    this.board.stop();
    // A browser does not say when a worker has really stopped, so one that writes shared memory has to be waited for.
    if (nodeThreads || !hasSharedMemory || (this.job.tasks.size === 1 && !holdsSharedArena(this.job.input))) {
      this.graceTimer = setTimeout(() => this.endStragglers(), GRACE_MILLISECONDS);
    }
  }

  private endStragglers(): void {
    for (const worker of this.members.keys()) {
      this.pool.retire(worker).then(() => {
        this.members.delete(worker);
        this.changed();
      });
    }
  }

  private changed(): void {
    const { onProgress, signal } = this.job;
    try {
      if (!this.failure) onProgress?.(this.reports.reduce((sum, { cost }) => sum + cost, 0));
    } catch (error) {
      this.fail(error);
    }
    if (signal?.aborted && !this.failure) this.abort();
    else if (this.settled) this.onSettled?.();
  }
}
