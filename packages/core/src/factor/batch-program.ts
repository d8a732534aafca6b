import { Heap } from "../memory/heap.js";
import type { Program } from "../plugins/scheduler.js";
import { factorProgram } from "./factor-program.js";
import type { FactorInput } from "./factor-state.js";
import { unpackPlugins } from "./job-plugins.js";

export interface BatchInput {
  readonly input: FactorInput;
  /** Tells this factorization from any other. */
  readonly id: number;
  /** One shared counter: the threads that have joined so far. */
  readonly joined: Int32Array;
  /** The plan's task for each of the job's. */
  readonly tasks: readonly number[];
}

/** The factorization that this thread last worked on. It keeps its allocator, and so its number, between batches. */
let current: { readonly id: number; readonly run: (task: number) => unknown } | undefined;

/** Lets go of the arena that this thread's last batch was in. */
export function leaveBatches(): void {
  current = undefined;
}

/** Some of the tasks of a factorization, for a caller that has messages to answer between one batch and the next. */
export const batchProgram: Program<BatchInput> = {
  name: "factor-batch",
  start({ input, id, joined, tasks }, plugins) {
    if (current?.id !== id) {
      const { arena } = input.arenaAccess;
      const thread = Atomics.add(joined, 0, 1);
      const { scratchBytes } = unpackPlugins(input.roles, plugins).kernel;
      // Scratch areas are listed by thread, and this one reads only its own entry.
      const scratch = Array(thread + 1).fill(new Heap(arena).allocate(scratchBytes));
      current = { id, run: factorProgram.start({ ...input, arenaAccess: { arena, scratch } }, plugins, thread) };
    }
    const { run } = current;
    return (task) => run(tasks[task]);
  },
};
