// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
// generated/compiled.ts exports the same names.
export { DomainOrderer } from "./domain-orderer.js";
