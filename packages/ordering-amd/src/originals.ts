// What is also compiled to WebAssembly, into generated/twins.ts.
export { orderBottomUp } from "./bottom-up.js";
