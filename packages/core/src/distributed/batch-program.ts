import { factorProgram } from "../factor/factor-program.js";
import type { FactorInput } from "../factor/factor-state.js";
import { unpackPlugins } from "../factor/job-plugins.js";
import { Heap } from "../memory/heap.js";
import type { Program } from "../plugins/scheduler.js";

export interface BatchInput {
  readonly input: FactorInput;
  /** Tells this factorization from any other. */
  readonly id: number;
  /** One shared counter: the threads that have joined so far. */
  readonly joined: Int32Array;
  /** The plan's task for each of the job's. */
  readonly tasks: readonly number[];
}

/** A thread keeps its allocator, and so its number, from one batch to the next. */
export const lastJoined: { id?: number; run?: (task: number) => unknown } = {};

/** Some of the tasks of a factorization, which one rank runs on its threads between looks at its messages. */
export const batchProgram: Program<BatchInput> = {
  name: "factor-batch",
  start({ input, id, joined, tasks }, plugins) {
    if (lastJoined.id !== id) {
      const { arena } = input.arenaAccess;
      const thread = Atomics.add(joined, 0, 1);
      const scratch = Array(thread + 1).fill(
        new Heap(arena).allocate(unpackPlugins(input.roles, plugins).kernel.scratchBytes),
      );
      lastJoined.run = factorProgram.start({ ...input, arenaAccess: { arena, scratch } }, plugins, thread);
      lastJoined.id = id;
    }
    const { run } = lastJoined;
    return (task) => run?.(tasks[task]);
  },
};
