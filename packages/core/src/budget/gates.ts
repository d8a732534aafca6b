import { ASSEMBLE, type FactorTasks, FRONTS, GATE, STEP_FIELDS } from "../plan/factor-tasks.js";
import { NONE } from "../plugins/graph.js";
import { graphOfEdges } from "../run/task-graph-builder.js";
import type { KeptInArena, Lifetimes } from "./lifetimes.js";

/** A task that allocates, together with the tasks after it that do not. Stages are in the order of one thread. */
interface Stages {
  readonly firstTask: number[];
  /** The bytes in use when each stage begins. */
  readonly before: number[];
  /** The most that each stage adds to those bytes. */
  readonly rise: number[];
}

function measureStages(lifetimes: Lifetimes, keptInArena: KeptInArena, spilled: Uint8Array | null): Stages {
  const { factorTasks, blocks } = lifetimes.plan;
  const { steps, graph } = factorTasks;
  const stages: Stages = { firstTask: [], before: [], rise: [] };
  const firstBlock: number[] = [];
  for (let task = 0; task < graph.size; task++) {
    const kind = steps[task * STEP_FIELDS];
    if (kind !== FRONTS && kind !== ASSEMBLE) continue;
    stages.firstTask.push(task);
    firstBlock.push(kind === FRONTS ? blocks.start[steps[task * STEP_FIELDS + 1]] : steps[task * STEP_FIELDS + 2]);
  }
  let stage = -1;
  let live = 0;
  const add = (bytes: number): void => {
    live += bytes;
    stages.rise[stage] = Math.max(stages.rise[stage], live - stages.before[stage]);
  };
  lifetimes.walk(keptInArena, spilled, {
    allocate(block, bytes) {
      if (block === firstBlock[stage + 1]) {
        stages.before[++stage] = live;
        stages.rise[stage] = 0;
      }
      add(bytes);
    },
    release(_, bytes) {
      live -= bytes;
    },
    keepUpper: add,
  });
  return stages;
}

/**
 * For each stage, how many of the first stages must have ended before it starts. The rest of those before it may still
 * be running, so the most that they and it can add has to fit within `slack` bytes above the peak of one thread.
 */
function stagesToAwait({ before, rise }: Stages, slack: number): Int32Array {
  const capacity = slack + rise.reduce((peak, bytes, stage) => Math.max(peak, before[stage] + bytes), 0);
  const awaited = new Int32Array(rise.length);
  let ended = 0;
  let pending = 0;
  for (let stage = 0; stage < awaited.length; stage++) {
    pending += rise[stage];
    while (ended < stage && before[ended] + pending > capacity) pending -= rise[ended++];
    awaited[stage] = ended;
  }
  return awaited;
}

/** Puts a gate before each stage that awaits more than the one before it. A gate also waits for the previous gate. */
function insertGates({ graph, steps }: FactorTasks, firstTask: readonly number[], awaited: Int32Array): FactorTasks {
  const costs: number[] = [];
  const gatedSteps: number[] = [];
  const from: number[] = [];
  const to: number[] = [];
  const renumbered = new Int32Array(graph.size);
  const link = (first: number, second: number): void => {
    from.push(first);
    to.push(second);
  };
  let gate = NONE;
  let ended = 0;
  for (let stage = 0; stage < firstTask.length; stage++) {
    if (awaited[stage] > ended) {
      if (gate !== NONE) link(gate, costs.length);
      gate = costs.push(0) - 1;
      gatedSteps.push(GATE, NONE, NONE, NONE);
      for (let task = firstTask[ended]; task < firstTask[awaited[stage]]; task++) link(renumbered[task], gate);
      ended = awaited[stage];
    }
    if (gate !== NONE) link(gate, costs.length);
    for (let task = firstTask[stage]; task < (firstTask[stage + 1] ?? graph.size); task++) {
      renumbered[task] = costs.push(graph.cost[task]) - 1;
      for (let field = 0; field < STEP_FIELDS; field++) gatedSteps.push(steps[task * STEP_FIELDS + field]);
    }
  }
  for (let task = 0; task < graph.size; task++) {
    for (let edge = graph.start[task]; edge < graph.start[task + 1]; edge++) {
      link(renumbered[task], renumbered[graph.successors[edge]]);
    }
  }
  return { graph: graphOfEdges(costs, from, to), steps: Int32Array.from(gatedSteps) };
}

/**
 * The plan's tasks, held back so that no schedule uses more than `slack` bytes above the peak of one thread. As memory
 * runs short that gives up parallelism, down to one stage at a time. It only adds tasks and edges to the graph, so it
 * works under any scheduler.
 */
export function gateTasks(
  lifetimes: Lifetimes,
  keptInArena: KeptInArena,
  spilled: Uint8Array | null,
  slack: number,
): FactorTasks {
  const { factorTasks } = lifetimes.plan;
  const stages = measureStages(lifetimes, keptInArena, spilled);
  const awaited = stagesToAwait(stages, slack);
  return awaited.some((count) => count > 0) ? insertGates(factorTasks, stages.firstTask, awaited) : factorTasks;
}
