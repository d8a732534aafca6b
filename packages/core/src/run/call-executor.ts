import type { Job } from "../plugins/scheduler.js";
import type { Steps } from "./steps.js";

/**
 * Whoever runs calls: one process, or the ranks of a job together. This is the half that an analysis needs;
 * `Executor` adds the factorization.
 */
export abstract class CallExecutor {
  /**
   * Whether every call is collective, as MPI says: all ranks make it, and it ends alike on all. What one rank may do
   * alone, such as reading a determinant, must then run no job.
   */
  abstract readonly collective: boolean;
  /** Whether every front lies whole in this process. */
  abstract readonly holdsWholeFronts: boolean;

  /** Runs the jobs of a call, and returns its result. */
  abstract run<T>(steps: Steps<T>): Promise<T>;
  abstract runSync<T>(steps: Steps<T>): T;

  /** Runs a public method. If it throws outside `run`, as for a bad argument, all other ranks throw the same. */
  abstract shareErrors<T>(method: () => Promise<T>): Promise<T>;
  abstract shareErrorsSync<T>(method: () => T): T;

  /** Runs the tasks of an ordering, which write only to the shared arrays of the job's input. */
  abstract runOrderingTasks(job: Job): Steps<void>;
}
