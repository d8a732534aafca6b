// The entry of this package's workers. Its imports are static, so that every bundler sees them.
import { blr } from "@multifront/blr";
import { jsKernels } from "@multifront/kernels-js";
import { wasmKernels } from "@multifront/kernels-wasm";
import { outOfCore } from "@multifront/ooc";
import { mmd, qamd } from "@multifront/ordering-amd";
import { amf } from "@multifront/ordering-amf";
import { nestedDissection } from "@multifront/ordering-nd";
import { pord } from "@multifront/ordering-pord";
import { rcm } from "@multifront/ordering-rcm";
import { serve } from "@multifront/scheduler-parallel/serve";
import { inCore } from "@multifront/storage-memory";
import { amd } from "./amd.js";
import { autoOrdering } from "./auto-ordering.js";

// For Node only. Put together at run time, so that bundlers neither follow it nor fail where it is not installed.
const BLAS_PACKAGE = ["@multifront", "kernels-blas"].join("/");

serve({
  plugins: {
    auto: autoOrdering,
    amd,
    qamd,
    mmd,
    amf,
    nd: nestedDissection,
    pord,
    rcm,
    memory: inCore,
    disk: outOfCore,
    blr,
    js: jsKernels,
    wasm: wasmKernels,
    blas: async (options) =>
      (await import(/* @vite-ignore */ /* webpackIgnore: true */ BLAS_PACKAGE)).blasKernels(options),
  },
});
