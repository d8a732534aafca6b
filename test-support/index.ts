export * from "./dense.js";
export * from "./expectations.js";
export * from "./matrices.js";
export * from "./plugins.js";
export * from "./random.js";
export * from "./reference.js";
