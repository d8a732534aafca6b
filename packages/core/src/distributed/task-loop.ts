import { sharedArray } from "../base/shared-arrays.js";
import { batchProgram, leaveBatches } from "../factor/batch-program.js";
import { FactorRunner } from "../factor/factor-program.js";
import type { FactorRun } from "../factor/factor-run.js";
import type { FactorInput } from "../factor/factor-state.js";
import { type FactorThread, joinFactorization } from "../factor/thread.js";
import type { Job } from "../plugins/scheduler.js";
import { type Call, type Steps, throwIfAborted } from "../run/steps.js";
import type { Loads } from "./loads.js";
import type { Mapping } from "./mapping.js";
import { RankWork } from "./rank-work.js";
import type { Batch } from "./task-pool.js";
import { AWAIT_MESSAGES, LET_EVENTS_RUN, type Team } from "./team.js";

/** A rank's threads get this much work each between looks at its messages: about a tenth of a second. */
const BATCH_SPAN = 2e9;
const PROGRESS_STEP = 0.01;

/** Runs one rank's tasks of a factorization as they become ready, and moves its messages between them. */
export class TaskLoop {
  readonly input: FactorInput;
  readonly work: RankWork;
  private readonly thread: FactorThread;
  private readonly runner: FactorRunner;
  /** What all batches of the factorization have in common; null without workers. The caller's thread has joined. */
  private readonly batches: { readonly id: number; readonly joined: Int32Array } | null;
  private reportedShare = 0;

  constructor(
    private readonly team: Team,
    private readonly call: Call,
    private readonly mapping: Mapping,
    private readonly loads: Loads,
    private readonly run: FactorRun,
    private readonly job: Pick<Job<FactorInput>, "input" | "plugins">,
  ) {
    const thread = joinFactorization(job.input, job.plugins, 0);
    this.input = job.input;
    this.thread = thread;
    this.runner = new FactorRunner(thread);
    this.work = new RankWork(team, mapping, loads, thread, run.spills);
    this.batches = run.workers > 0 ? { id: Math.random(), joined: sharedArray(Int32Array, 1).fill(1) } : null;
  }

  *runTasks(): Steps<void> {
    const { team, work } = this;
    let worked = false;
    while (!work.finishedAll) {
      throwIfAborted(this.call.signal);
      const moved = team.poll();
      if (work.idleNotices.mustSendFirst({ active: moved || worked })) {
        worked = false;
        yield moved ? LET_EVENTS_RUN : AWAIT_MESSAGES;
        continue;
      }
      const batch = work.pool.take(this.run.workers, this.batches ? BATCH_SPAN : 0);
      worked = batch.tasks.length > 0;
      if (worked) {
        work.idleNotices.announceBusy();
        yield* this.runBatch(batch);
        // What the tasks completed goes out before the event loop has its turn.
        team.poll();
      } else work.idleNotices.announceIdle();
      this.reportProgress();
      yield moved || worked ? LET_EVENTS_RUN : AWAIT_MESSAGES;
    }
  }

  close(): void {
    leaveBatches();
  }

  private *runBatch({ tasks, graph }: Batch): Steps<void> {
    const { batches, input, run } = this;
    if (batches && tasks.length > 1) {
      yield {
        program: batchProgram,
        input: { ...batches, input, tasks },
        plugins: this.job.plugins,
        tasks: graph(),
        workers: run.workers,
        signal: this.call.signal,
      };
      this.thread.heap.catchUp();
    } else for (const task of tasks) this.runner.run(task);
    for (const task of tasks) this.work.done(task);
  }

  /** Of all ranks together, as far as they have told. */
  private reportProgress(): void {
    const { onProgress } = this.call;
    if (!onProgress) return;
    const { share: costOfOne, first, end } = this.mapping;
    const share = this.loads.finished.reduce((sum, cost) => sum + cost, 0) / (costOfOne * (end - first));
    if (share >= this.reportedShare + PROGRESS_STEP) {
      this.reportedShare = share;
      const total = this.input.plan.forecast.flops;
      onProgress({ phase: "factor", done: total * Math.min(1, share), total });
    }
  }
}
