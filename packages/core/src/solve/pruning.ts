import type { Factorization } from "../factor/factorization.js";
import type { Split } from "../matrix/vector.js";
import { type Fronts, lowerBound } from "../plan/fronts.js";
import { NONE } from "../plugins/graph.js";
import type { Call, Steps } from "../run/steps.js";
import { zeros } from "./split-vectors.js";
import { Sweeps, type Transpose } from "./sweeps.js";
import { positionsIn } from "./transfer.js";

/**
 * The fronts on the paths from some positions to their roots, ascending. A delayed pivot only moves up its path, so
 * these also hold the front that really eliminated each.
 */
export function pruneTree({ count, start, parent }: Fronts, ...lists: Int32Array[]): Int32Array {
  const kept = new Set<number>();
  for (const positions of lists) {
    for (const position of positions) {
      let front = lowerBound(start, 0, count, position + 1) - 1;
      for (; front !== NONE && !kept.has(front); front = parent[front]) kept.add(front);
    }
  }
  return Int32Array.from(kept).sort();
}

/** Some entries of a few vectors: the caller's index of each, and which vector it is in. */
export interface Places {
  readonly indices: Int32Array;
  readonly vectors: Int32Array;
}

/**
 * The `wanted` entries of the solutions for `count` right-hand sides that hold `values` at `given`, and are zero
 * elsewhere. Nothing outside the two pruned trees is touched. The values are real if the factors are.
 */
export function* solvePruned(
  call: Call,
  factorization: Factorization,
  transpose: Transpose,
  count: number,
  given: Places,
  values: Split,
  wanted: Places,
): Steps<Split> {
  const { fronts } = factorization.plan;
  const sweeps = new Sweeps(call, factorization, transpose, count);
  try {
    const { equations, unknowns } = sweeps;
    const { y } = sweeps.setting;
    const [sources, targets] = [locate(equations.order, given.indices), locate(unknowns.order, wanted.indices)];
    const touched = pruneTree(fronts, sources, targets);
    for (const front of touched) sweeps.zero(y, fronts.start[front], fronts.start[front + 1]);
    // Pivots that were delayed into these fronts are listed only in their records.
    if (factorization.outcome.delayedPivots > 0) yield* sweeps.sweep("clear", touched);

    const units = loadEntries(sweeps, factorization, sources, given.vectors, values);
    yield* sweeps.sweep("forward", pruneTree(fronts, sources));
    sweeps.fixUnknowns();
    yield* sweeps.sweep("backward", pruneTree(fronts, targets));
    return readEntries(sweeps, factorization, targets, wanted.vectors, units);
  } finally {
    sweeps.close();
  }
}

/** Adds entry k, scaled, to position `sources[k]` of `vectors[k]` in `y`. Returns each vector's `Sweeps.unitFor`. */
function loadEntries(
  sweeps: Sweeps,
  { plan, schur, blocks }: Factorization,
  sources: Int32Array,
  vectors: Int32Array,
  values: Split,
): Float64Array {
  const { equations, imaginarySign, numbers } = sweeps;
  const { y, count } = sweeps.setting;
  const { lanes } = blocks.layout;
  const interior = plan.size - (schur?.size ?? 0);
  const scale = (part: Float64Array | null): Float64Array =>
    Float64Array.from(sources, (at, k) => (part && at < interior ? part[k] * (equations.scale?.[at] ?? 1) : 0));
  const scaled = [values.re, values.im].slice(0, lanes).map(scale);
  const largest = new Float64Array(count);
  for (const part of scaled) {
    for (const [k, vector] of vectors.entries()) largest[vector] = Math.max(largest[vector], Math.abs(part[k]));
  }
  const units = largest.map((entry) => sweeps.unitFor(entry));
  for (const [lane, part] of scaled.entries()) {
    for (const [k, vector] of vectors.entries()) {
      numbers[sweeps.indexOf(y, sources[k]) + vector * lanes + lane] += part[k] * units[vector] * imaginarySign ** lane;
    }
  }
  return units;
}

/** Entry k of the result is position `targets[k]` of `vectors[k]` in `x`, unscaled. */
function readEntries(
  sweeps: Sweeps,
  { blocks }: Factorization,
  targets: Int32Array,
  vectors: Int32Array,
  units: Float64Array,
): Split {
  const { unknowns, imaginarySign, numbers } = sweeps;
  const { lanes } = blocks.layout;
  const result = zeros(targets.length, lanes === 2);
  for (let k = 0; k < targets.length; k++) {
    const at = sweeps.indexOf(sweeps.setting.x, targets[k]) + vectors[k] * lanes;
    const [unit, scale] = [units[vectors[k]], unknowns.scale?.[targets[k]] ?? 1];
    result.re[k] = (numbers[at] / unit) * scale;
    if (result.im) result.im[k] = (numbers[at + 1] / unit) * scale * imaginarySign;
  }
  return result;
}

/** The positions of some of the caller's indices. */
export function locate(order: Int32Array, indices: Int32Array): Int32Array {
  const positions = positionsIn(order);
  return indices.map((index) => positions[index]);
}
