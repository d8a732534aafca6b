import { blr } from "@multifront/blr";
import { jsKernels } from "@multifront/kernels-js";
import { wasmKernels } from "@multifront/kernels-wasm";
import { outOfCore } from "@multifront/ooc";
import { mmd, qamd } from "@multifront/ordering-amd";
import { amf } from "@multifront/ordering-amf";
import { nestedDissection } from "@multifront/ordering-nd";
import { pord } from "@multifront/ordering-pord";
import { rcm } from "@multifront/ordering-rcm";
import type { PluginFactory } from "@multifront/scheduler-parallel/serve";
import { inCore } from "@multifront/storage-memory";
import { amd } from "./amd.js";
import { autoOrdering } from "./auto-ordering.js";

/** What every worker of this package has. The imports are static, so that every bundler sees them. */
export const WORKER_PLUGINS: Readonly<Record<string, PluginFactory>> = {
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
};
