// What is also compiled to WebAssembly, into generated/compiled.ts.
export { planTree } from "./analysis/plan-tree.js";
export { prepare } from "./analysis/prepare.js";
export { sendableArray as allocateResult } from "./base/shared-arrays.js";
export { assemblyTree } from "./symbolic/assembly-tree.js";
