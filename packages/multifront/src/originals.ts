// What is also compiled to WebAssembly, into generated/compiled.ts.
export { forecastValidOrder } from "@multifront/core/plugin";
export { measureMesh } from "./level-widths.js";
