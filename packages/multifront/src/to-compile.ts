// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
// generated/compiled.ts exports the same names.
export { forecastValidOrder } from "@multifront/core/plugin";
export { measureMesh } from "./level-widths.js";
