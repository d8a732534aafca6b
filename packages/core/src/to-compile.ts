// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
// generated/compiled.ts exports the same names.
export { planTree } from "./analysis/plan-tree.js";
export { prepare } from "./analysis/prepare.js";
export { sendableArray as allocateResult } from "./base/shared-arrays.js";
export { assemblyTree } from "./symbolic/assembly-tree.js";
