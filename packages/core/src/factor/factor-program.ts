import {
  ASSEMBLE,
  FACTOR,
  FINISH,
  FRONTS,
  firstSource,
  lastSource,
  STEP_FIELDS,
  UPDATE,
} from "../plan/factor-tasks.js";
import type { Program } from "../plugins/scheduler.js";
import { Assembly } from "./assembly.js";
import { Elimination } from "./elimination.js";
import type { FactorInput } from "./factor-state.js";
import { ForwardElimination } from "./forward.js";
import { extractSchur } from "./schur.js";
import { type FactorThread, joinFactorization } from "./thread.js";

/** Runs the tasks of `Plan.factorTasks` on one thread. */
export class FactorRunner {
  private readonly assembly: Assembly;
  private readonly elimination: Elimination;
  private readonly forward: readonly ForwardElimination[];

  constructor(private readonly thread: FactorThread) {
    this.assembly = new Assembly(thread);
    this.elimination = new Elimination(thread);
    const { rightHandSides, probes } = thread.input.state;
    this.forward = [
      ...(rightHandSides.sides.length > 0 ? [new ForwardElimination(thread, rightHandSides, 0)] : []),
      ...probes.map((probe, part) => new ForwardElimination(thread, probe, part)),
    ];
  }

  run(task: number): void {
    const { steps, plan } = this.thread.input;
    const front = steps[task * STEP_FIELDS + 1];
    const block = steps[task * STEP_FIELDS + 2];
    const operand = steps[task * STEP_FIELDS + 3];
    this.thread.heap.catchUp();
    switch (steps[task * STEP_FIELDS]) {
      case FRONTS:
        for (let next = front; next < operand; next++) this.wholeFront(next);
        break;
      case ASSEMBLE:
        this.assembly.assemble(front, block);
        break;
      case UPDATE:
        this.thread.strategyOf(front).update(front, block, firstSource(plan.blocks, front, operand), operand);
        if (operand === plan.blocks.firstBorder[front] - 1) this.completeContribution(front, block);
        break;
      case FACTOR:
        this.elimination.factor(front, block);
        this.thread.completed.addRecord(block);
        break;
      case FINISH:
        this.finish(front);
    }
  }

  /** The same steps as a large front's tasks, in the same order, and so with the same rounding. */
  private wholeFront(front: number): void {
    const { blocks } = this.thread.input.plan;
    const { start, firstBorder } = blocks;
    for (let block = start[front]; block < start[front + 1]; block++) {
      this.assembly.assemble(front, block);
      const sources = Math.min(block, firstBorder[front]);
      for (let first = start[front], last = 0; first < sources; first = last + 1) {
        last = lastSource(blocks, front, first, sources);
        this.thread.strategyOf(front).update(front, block, first, last);
      }
      if (block < firstBorder[front]) {
        this.elimination.factor(front, block);
        this.thread.completed.addRecord(block);
      } else this.completeContribution(front, block);
    }
    this.finish(front);
  }

  private completeContribution(front: number, block: number): void {
    this.thread.strategyOf(front).finishContribution(front, block);
    this.thread.completed.addContribution(block);
  }

  private finish(front: number): void {
    const { input } = this.thread;
    this.thread.strategyOf(front).finishFront(front);
    for (const forward of this.forward) forward.step(front);
    // Ranks leave no room for the complement here: they collect it from its blocks in the end.
    if (front === input.plan.fronts.schur && input.state.schur.re.length > 0) extractSchur(this.thread);
    if (input.placement.keptInArena === "record") return;
    const { start, firstBorder } = input.plan.blocks;
    for (let block = start[front]; block < firstBorder[front]; block++) this.thread.completed.retire(block);
  }
}

/** The numerical factorization. */
export const factorProgram: Program<FactorInput> = {
  name: "factor",
  start(input, plugins, thread) {
    const runner = new FactorRunner(joinFactorization(input, plugins, thread));
    return (task) => runner.run(task);
  },
  describe({ steps }, task) {
    const [kind, front, block, operand] = steps.subarray(task * STEP_FIELDS);
    const of = `block ${block} of front ${front}`;
    const names = [
      `fronts ${front} to ${operand - 1}`,
      `assemble ${of}`,
      `update ${of} from ${operand}`,
      `factor ${of}`,
    ];
    return [...names, `finish front ${front}`, "wait for memory"][kind];
  },
};
