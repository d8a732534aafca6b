import { planTree } from "./analysis/plan-tree.js";
import { prepare } from "./analysis/prepare.js";
import { hintCollection } from "./base/shared-arrays.js";
import * as compiled from "./generated/compiled.js";
import type { SymbolicAnalyzer } from "./plugins/analyzer.js";
import { assemblyTree } from "./symbolic/assembly-tree.js";
import { createAnalyzer, type SupernodalOptions } from "./symbolic/supernodal-analyzer.js";

/** A matrix with fewer entries is analysed sooner than WebAssembly starts. */
const LEAST_ENTRIES = 1000;
/** With more entries, copying the arguments and results costs as much time as the compiled code saves. */
const MOST_ENTRIES = 2_000_000;
/** The same for `prepare`, which copies the most and computes the least. */
const MOST_ENTRIES_TO_PREPARE = 1_000_000;
/** With more entries, the memory of the copies is worth a garbage collection before the factors take theirs. */
const LEAST_ENTRIES_TO_COLLECT = 400_000;
/** V8 starts a collection for an allocation of this size. */
const COLLECTION_BYTES = 2 ** 27;

function compilingPays(entries: number, most: number): boolean {
  return entries >= LEAST_ENTRIES && entries <= most;
}

const fastPrepare: typeof prepare = (operand, ...rest) =>
  (compilingPays(operand.rows.length, MOST_ENTRIES_TO_PREPARE) ? compiled.prepare : prepare)(operand, ...rest);

const fastAssemblyTree: typeof assemblyTree = (problem, ...rest) => {
  const edges = problem.start[problem.size] / 2;
  return (compilingPays(edges, MOST_ENTRIES) ? compiled.assemblyTree : assemblyTree)(problem, ...rest);
};

const fastPlanTree: typeof planTree = (request) => {
  const entries = request.operand.rows.length;
  // The analysis ends here. The memory of its compiled code is held weakly, but only once this turn is over.
  if (entries > LEAST_ENTRIES_TO_COLLECT) setTimeout(hintCollection, 0, COLLECTION_BYTES);
  return (!request.clustering && compilingPays(entries, MOST_ENTRIES) ? compiled.planTree : planTree)(request);
};

function accelerate<Step>(step: Step): Step {
  if (step === prepare) return fastPrepare as Step;
  if (step === assemblyTree) return fastAssemblyTree as Step;
  if (step === planTree) return fastPlanTree as Step;
  return step;
}

/**
 * `supernodalAnalyzer`, with the same results, compiled to WebAssembly together with the matching before it and the
 * planning after it. A first analysis then takes a fraction of the time, for some 30 kB more of gzipped code. Where
 * there is no WebAssembly, it runs as JavaScript.
 */
export function compiledAnalyzer(options: SupernodalOptions = {}): SymbolicAnalyzer {
  return createAnalyzer("compiled", options, accelerate);
}
