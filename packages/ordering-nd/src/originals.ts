// What is also compiled to WebAssembly, into generated/compiled.ts.
export { DomainOrderer } from "./domain-orderer.js";
