import type { OrderingProblem } from "@multifront/core/plugin";
import { denseRowLimit, findTwins, orderBottomUp } from "@multifront/ordering-amd/quotient-graph";
import { scramble } from "./decomposition.js";
import { findSeparator } from "./separator.js";
import { compress, largePieces, SEPARATOR } from "./subgraph.js";

/** Cutting stops at pieces of this many vertices, or of one part in DOMAINS of the graph. */
const SMALL_DOMAIN = 100;
const DOMAINS = 48;
/** Bounds the time where every cut is lopsided. */
const DEEPEST = 10;
/** A plan that brings the flops down to this share ends the search. */
const CLEAR_WIN = 0.75;

/** For each vertex, 0 in a domain, or else the depth of its separator in the multisector, from 1 at the top. */
function findMultisector(problem: OrderingProblem, seed: number): Uint8Array {
  const { size, start } = problem;
  const excluded = new Uint8Array(size);
  const limit = denseRowLimit(problem);
  for (let v = 0; v < size; v++) if (start[v + 1] - start[v] > limit) excluded[v] = 1;
  for (const v of problem.last ?? []) excluded[v] = 1;
  const twins = findTwins(problem);
  const whole = compress(problem, twins, excluded);
  const largestDomain = Math.max(SMALL_DOMAIN, whole.size / DOMAINS);

  const depthOf = new Uint8Array(size);
  let pieces = largePieces(whole, new Uint8Array(whole.size), largestDomain);
  for (let depth = 1; depth <= DEEPEST && pieces.length > 0; depth++) {
    pieces = pieces.flatMap((piece, index) => {
      // The top separator decides most of the cost, and gets a second attempt.
      const attempts = depth === 1 ? 2 : 1;
      const side = findSeparator(piece, attempts, scramble(scramble(seed + depth) + index));
      if (!side) return [];
      for (let v = 0; v < piece.size; v++) if (side[v] === SEPARATOR) depthOf[piece.labels[v]] = depth;
      return largePieces(piece, side, largestDomain);
    });
  }
  if (twins) for (let v = 0; v < size; v++) if (!excluded[twins[v]]) depthOf[v] = depthOf[twins[v]];
  return depthOf;
}

/**
 * Orders the domains and then the multisector, bottom up. How far the multisector should follow the depths of its
 * separators depends on the graph, so plans are eliminated in turn and the cheapest factorization wins.
 */
export function multisection(problem: OrderingProblem, seed: number): Int32Array {
  // No stages at all: the plan for graphs that have no good separators.
  const plain = orderBottomUp(problem, "fill");
  const depthOf = findMultisector(problem, seed);
  const deepest = depthOf.reduce((a, b) => Math.max(a, b), 0);
  let best = plain;
  const tryPlan = (stageAt: (depth: number) => number): void => {
    const stageOfDepth = Uint8Array.from({ length: deepest + 1 }, (_, depth) => (depth === 0 ? 0 : stageAt(depth)));
    const candidate = orderBottomUp(
      problem,
      "fill",
      depthOf.map((depth) => stageOfDepth[depth]),
    );
    if (candidate.flops < best.flops) best = candidate;
  };
  // A stage for each depth suits compact shapes. The top two share theirs.
  if (deepest > 2) tryPlan((depth) => deepest + 1 - Math.max(depth, 2));
  // The whole multisector in one stage suits long, thin ones.
  if (deepest > 0 && best.flops > CLEAR_WIN * plain.flops) tryPlan(() => 1);
  return best.order;
}
