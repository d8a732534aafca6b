// The built index must hold nothing but re-exports, so every module here is also imported by another entry. With code of
// its own in it, Vite drops the initialization of lazily loaded packages from a worker's bundle.
export * from "@multifront/blr";
export * from "@multifront/core";
export * from "@multifront/gallery";
export * from "@multifront/io";
export * from "@multifront/kernels-js";
export * from "@multifront/kernels-wasm";
export * from "@multifront/ooc";
export * from "@multifront/ordering-amd";
export * from "@multifront/ordering-amf";
export * from "@multifront/ordering-nd";
export * from "@multifront/ordering-pord";
export * from "@multifront/ordering-rcm";
export { type ParallelOptions, TaskTrace, type TracedTask, type WorkerEntry } from "@multifront/scheduler-parallel";
export * from "@multifront/scheduler-sequential";
export * from "@multifront/storage-memory";
export { amd } from "./amd.js";
export { autoOrdering } from "./auto-ordering.js";
export { parallel } from "./defaults.js";
export * from "./easy.js";
export { type LoadFactorsOptions, loadFactors, readFactors, saveFactors } from "./factor-files.js";
