// From WebAssembly text to an optimized binary.
import binaryen from "assemblyscript/binaryen";

/** Binaryen's own "inlining-optimizing" runs every pass again after each round, which takes several times as long. */
const AFTER_OPTIMIZING = [
  "inlining",
  "remove-unused-names",
  "remove-unused-brs",
  "simplify-locals-nostructure",
  "precompute",
  "optimize-instructions",
  "coalesce-locals",
  "simplify-locals",
  "vacuum",
  "merge-blocks",
  "reorder-locals",
  "remove-unused-module-elements",
];

function optimize(module: binaryen.Module): void {
  binaryen.setOptimizeLevel(2);
  binaryen.setShrinkLevel(0);
  // V8 swaps in optimized code only when a function is next called, so only short functions are inlined.
  binaryen.setOneCallerInlineMaxSize(0);
  binaryen.setAlwaysInlineMaxSize(0);
  module.optimize();
  binaryen.setOptimizeLevel(3);
  binaryen.setFlexibleInlineMaxSize(50);
  module.runPasses(AFTER_OPTIMIZING);
}

export function assemble(text: string, { optimized = true } = {}): Uint8Array {
  const { BulkMemory, BulkMemoryOpt, SignExt } = binaryen.Features;
  const features = BulkMemory | BulkMemoryOpt | SignExt;
  // Binaryen's declarations leave out the second parameter.
  const parse: (text: string, features: number) => binaryen.Module = binaryen.parseText;
  const module = parse(text, features);
  try {
    module.setFeatures(features);
    // Profiles show the names of functions.
    binaryen.setDebugInfo(true);
    if (optimized) optimize(module);
    if (!module.validate()) throw new Error("The compiled module is not valid.");
    return module.emitBinary();
  } finally {
    module.dispose();
  }
}
