import { checkOptions, type FrontKernel, portable } from "@multifront/core/plugin";
import { bind, createArena, SCRATCH_BYTES } from "./instance.js";

export interface WasmKernelOptions {
  /** Takes over, with a warning, where WebAssembly, its SIMD or its memory is unavailable: usually `jsKernels()`. */
  readonly fallback?: FrontKernel;
}

/** Dense kernels in WebAssembly SIMD, for all four scalar types. Each type's module is compiled when first used. */
export function wasmKernels(options: WasmKernelOptions = {}): FrontKernel {
  checkOptions(options, { fallback: null }, "wasmKernels");
  const { fallback } = options;
  return portable({ name: "wasm", interfaceVersion: 1, fallback, scratchBytes: SCRATCH_BYTES, createArena, bind });
}
