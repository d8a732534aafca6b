import { planTree } from "./analysis/plan-tree.js";
import { prepare } from "./analysis/prepare.js";
import { shortcutsOf } from "./analysis/shortcuts.js";
import { hintCollection } from "./base/shared-arrays.js";
import * as compiled from "./generated/compiled.js";
import type { SymbolicAnalyzer } from "./plugins/analyzer.js";
import { assemblyTree } from "./symbolic/assembly-tree.js";
import { analyzerOver, type SupernodalOptions } from "./symbolic/supernodal-analyzer.js";

/** A matrix with fewer entries is analysed sooner than WebAssembly starts. */
const LEAST_ENTRIES = 1000;
/** With more, the copies cost as much as they save, and memory too. Preparing copies most and computes least. */
const MOST_ENTRIES = 2_000_000;
const MOST_PREPARED = 1_000_000;
/** From here on, that memory is worth a collection before the factors take theirs. V8 starts one for so many bytes. */
const LEAST_COLLECTED = 400_000;
const COLLECTION_BYTES = 2 ** 27;

function choose<F>(entries: number, most: number, fast: F, original: F): F {
  return entries >= LEAST_ENTRIES && entries <= most ? fast : original;
}

/**
 * `supernodalAnalyzer`, with the same results, compiled to WebAssembly together with the matching before it and the
 * planning after it. A first analysis then takes a fraction of the time, for some 30 kB more of gzipped code. Where
 * there is no WebAssembly, it runs as JavaScript.
 */
export function compiledAnalyzer(options: SupernodalOptions = {}): SymbolicAnalyzer {
  const build: typeof assemblyTree = (problem, ...rest) =>
    choose(problem.start[problem.size] / 2, MOST_ENTRIES, compiled.assemblyTree, assemblyTree)(problem, ...rest);
  const analyzer = analyzerOver(build, "compiled", options);
  shortcutsOf.set(analyzer, {
    prepare: (operand, ...rest) =>
      choose(operand.rows.length, MOST_PREPARED, compiled.prepare, prepare)(operand, ...rest),
    planTree(request) {
      const entries = request.operand.rows.length;
      // The analysis ends here. The memory of its compiled code is held weakly, but only once this turn is over.
      if (entries > LEAST_COLLECTED) setTimeout(hintCollection, 0, COLLECTION_BYTES);
      return choose(entries, request.clustering ? 0 : MOST_ENTRIES, compiled.planTree, planTree)(request);
    },
  });
  return analyzer;
}
