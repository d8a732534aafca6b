// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { OrderingProblem } from "@multifront/core/plugin";
import { QuotientGraph } from "./graph.js";
import { ScoreQueue } from "./score-queue.js";

/** What a greedy ordering minimises at each step: the approximate degree, or the approximate fill per variable. */
export type Score = "degree" | "fill";

// Meshes take about ten visits for each entry, and must stay within the budget: blocks would cost them a tenth more
// flops. Graphs without small separators would take ever more visits, and lose only a hundredth.
const FREE_WORK = 3e7;
const WORK_PER_ENTRY = 32;
/** Past the budget, one update serves a pivot for every 2 ** BLOCK_SHIFT variables that it reaches. */
const BLOCK_SHIFT = 5;
/** Fill is counted in full up to here, and by its square root beyond, to stay within 31 bits. */
const LARGE_FILL = 2 ** 28;

/** Eliminates a variable of least score, again and again, one stage after another. */
export class GreedyElimination {
  readonly graph = new QuotientGraph();
  protected readonly queue = new ScoreQueue();
  protected budget = 0;
  private readonly byFill: boolean;

  constructor(score: Score) {
    this.byFill = score === "fill";
  }

  /** The order of the vertices whose stage is below `stages`, as a view that is valid until the next call. */
  order(problem: OrderingProblem, stage: Uint8Array, stages: number, twins?: Int32Array): Int32Array {
    const { graph } = this;
    const { size, start } = problem;
    graph.load(problem, stage, twins);
    this.queue.reserve(size);
    this.budget = FREE_WORK + WORK_PER_ENTRY * (size + start[size]);
    for (let current = 0; current < stages; current++) {
      this.enqueueStage(size, current);
      this.eliminateStage();
    }
    return graph.order.subarray(0, graph.eliminated);
  }

  protected eliminateStage(): void {
    const { graph, queue } = this;
    for (let pivot = queue.peek(); pivot >= 0; pivot = queue.peek()) {
      queue.remove(pivot);
      graph.eliminate(pivot);
      if (graph.work > this.budget) this.eliminateBlock();
      graph.update(pivot);
      this.rescoreReach();
    }
  }

  private enqueueStage(size: number, current: number): void {
    const { stage, weight } = this.graph;
    for (let v = 0; v < size; v++) if (stage[v] === current && weight[v] > 0) this.queue.insert(v, this.score(v));
  }

  /** Takes the next best variables on their old scores, while they lie in the reach and so join the same element. */
  private eliminateBlock(): void {
    const { graph, queue } = this;
    for (let room = graph.reachCount >> BLOCK_SHIFT; room > 0; room--) {
      const v = queue.peek();
      if (v < 0 || graph.weight[v] > 0) return;
      queue.remove(v);
      graph.eliminateAlso(v);
    }
  }

  private rescoreReach(): void {
    const { queue } = this;
    const { reach, reachCount, weight } = this.graph;
    for (let i = 0; i < reachCount; i++) {
      const v = reach[i];
      if (!queue.has(v)) continue;
      queue.remove(v);
      if (weight[v] > 0) queue.insert(v, this.score(v));
    }
  }

  /**
   * Eliminating v joins all its neighbours, of which those in its newest element are joined already. The fill is
   * shared among the variables that v stands for (Rothberg and Eisenstat, 1998).
   */
  private score(v: number): number {
    const { degree, weight, elementCount, lists } = this.graph;
    const neighbours = degree[v];
    if (!this.byFill) return neighbours;
    const joined = elementCount[v] > 0 ? degree[lists.pool[lists.first[v]]] - weight[v] : 0;
    const fill = ((neighbours - joined) / weight[v]) * (neighbours + joined);
    return (fill < LARGE_FILL ? fill : Math.min(Math.sqrt(fill * LARGE_FILL), 0x7fffffff)) | 0;
  }
}
