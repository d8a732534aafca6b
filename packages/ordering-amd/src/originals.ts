// What is also compiled to WebAssembly, into generated/compiled.ts.
export { orderBottomUp } from "./bottom-up.js";
