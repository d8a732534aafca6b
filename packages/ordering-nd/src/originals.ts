// What is also compiled to WebAssembly, into generated/twins.ts.
export { DomainOrderer } from "./domain-orderer.js";
