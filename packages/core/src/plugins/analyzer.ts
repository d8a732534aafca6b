import type { OrderingProblem } from "./graph.js";
import type { Plugin } from "./plugin.js";

/** The fronts of a factorization, numbered in postorder: the order in which one thread factors them. */
export interface AssemblyTree {
  /** `order[k]` is the vertex eliminated k-th. */
  readonly order: Int32Array;
  /**
   * Front f eliminates the vertices `order[start[f]]` to `order[start[f + 1] - 1]`. A front that eliminates none, which
   * no root may be, only sums its children's contribution blocks: it is their parent, allocated early.
   */
  readonly start: Int32Array;
  /** The front that receives the contribution block of each front, or NONE at a root. */
  readonly parent: Int32Array;
  /** The order of each front in variables, pivots included. An upper bound will do. */
  readonly size: Int32Array;
}

/** What the fronts are for, which decides what they cost. */
export interface AnalysisContext {
  /** Whether a front stores one triangle or two. */
  readonly symmetric: boolean;
  /** False if factors leave main memory as they are finished. */
  readonly factorsInCore?: boolean;
  /** The memory budget, as a number of scalars, if there is one. Out of core, blocks that exceed it are spilled. */
  readonly budget?: number;
}

/** Groups the vertices of an elimination order into fronts. */
export interface SymbolicAnalyzer extends Plugin {
  /**
   * The tree may rearrange `order` in any way that adds no fill. The vertices of `problem.last`, which end `order`,
   * keep their order and make up the last front by themselves.
   */
  analyze(problem: OrderingProblem, order: Int32Array, context: AnalysisContext): AssemblyTree;
  /**
   * Core offers this its own steps on either side of `analyze`, the matching and the planning, and runs the function
   * that comes back: `step` itself, or a faster one with the same results. Any analyzer may borrow the `accelerate` of
   * `compiledAnalyzer()`. Both steps then run where the analyzer does, so on a worker only if it is `portable`.
   */
  readonly accelerate?: <Input extends unknown[], Result>(
    step: (...input: Input) => Result,
  ) => (...input: Input) => Result;
}
