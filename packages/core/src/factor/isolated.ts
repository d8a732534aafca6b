import { Workspace } from "../memory/workspace.js";
import type { Job, Program } from "../plugins/scheduler.js";
import type { BlockStore } from "../plugins/storage.js";
import type { Steps } from "../run/steps.js";
import { factorProgram } from "./factor-program.js";
import type { FactorInput, FactorState } from "./factor-state.js";
import { unpackPlugins } from "./job-plugins.js";

type IsolatedInput = Omit<FactorInput, "arenaAccess"> & { readonly lastTask: number };

interface Finished {
  readonly state: FactorState;
  readonly heapBytes: number;
}

interface Sent extends Finished {
  /** By ticket. */
  readonly records: Uint8Array[];
}

/** A whole factorization on one thread that shares no memory with the caller. Its last task returns the factors. */
export const isolatedProgram: Program<IsolatedInput> = {
  name: "factor-apart",
  start(given, plugins) {
    const workspace = new Workspace(unpackPlugins(given.roles, plugins).kernel, { shared: false });
    const records: Uint8Array[] = [];
    const { count } = given.plan.blocks;
    const state = { ...given.state, tickets: new Float64Array(count), lengths: new Uint32Array(count) };
    const input: FactorInput = {
      ...given,
      state,
      arenaAccess: { arena: workspace.heap.arena, scratch: [] },
      placement: { ...given.placement, stored: given.discarded !== "all", keptInArena: "nothing" },
      stores: { factors: { write: (bytes: Uint8Array) => records.push(bytes.slice()) - 1 } },
    };
    const run = factorProgram.start(input, plugins, 0);
    return (task): Sent | undefined => {
      run(task);
      return task === given.lastTask ? { state, heapBytes: workspace.usedBytes, records } : undefined;
    };
  },
};

/** Runs a factorization's job on one worker where there is no shared memory, and writes its records to `store`. */
export function* factorIsolated(job: Job<FactorInput>, store: BlockStore): Steps<Finished> {
  // A worker's count of delays never reaches the caller, so it cannot give up on them.
  const input = {
    ...job.input,
    arenaAccess: undefined,
    mostDelays: Number.POSITIVE_INFINITY,
    lastTask: job.tasks.size - 1,
  };
  const { state, heapBytes, records } = (yield { ...job, program: isolatedProgram, input, workers: 1 }) as Sent;
  const { tickets, lengths } = state;
  for (let block = 0; block < lengths.length; block++) {
    if (lengths[block] > 0) tickets[block] = store.write(records[tickets[block]]);
  }
  for (const [index, side] of state.rightHandSides.sides.entries())
    job.input.state.rightHandSides.sides[index].set(side);
  return { state, heapBytes: heapBytes + job.input.placement.heapBytes };
}
