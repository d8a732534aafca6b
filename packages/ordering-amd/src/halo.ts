// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { checkGraph, checkOptions, type OrderingProblem } from "@multifront/core/plugin";
import { HALO } from "./graph.js";
import { GreedyElimination, type Score } from "./greedy.js";

/** @interpreted */
function checkPart(problem: OrderingProblem, interior: number): void {
  checkGraph(problem, interior);
  const vertices = { min: 0, max: problem.size, integer: true };
  const typed = { test: ArrayBuffer.isView, expected: "an Int32Array" };
  const { start, neighbours } = problem;
  const given = { start, neighbours, interior: interior ?? null };
  checkOptions(given, { start: typed, neighbours: typed, interior: vertices }, "HaloMinimumDegree");
}

/** Orders parts of a larger graph, one after another, in the same arrays (Pellegrini, Roman and Amestoy, 2000). */
export class HaloMinimumDegree {
  private readonly elimination: GreedyElimination;
  private readonly trusted: boolean;
  private stage = new Uint8Array(0);

  /** `trusted` is for a caller that builds the parts itself, from a graph that it has checked. */
  constructor({ score = "degree", trusted }: { readonly score?: Score; readonly trusted?: boolean } = {}) {
    this.trusted = !!trusted;
    this.elimination = new GreedyElimination(score);
  }

  /**
   * The order of the vertices below `interior`, as a view that is valid until the next call. The others are the halo:
   * they count in degrees but are never eliminated, and need list only their interior neighbours.
   */
  order(problem: OrderingProblem, interior: number): Int32Array {
    if (!this.trusted) checkPart(problem, interior);
    if (this.stage.length < problem.size) this.stage = new Uint8Array(problem.size);
    this.stage.fill(0, 0, interior).fill(HALO, interior, problem.size);
    return this.elimination.order(problem, this.stage, 1);
  }
}
