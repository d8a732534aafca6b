import { portable } from "@multifront/core/plugin";
import { jsKernels } from "@multifront/kernels-js";
import { wasmKernels } from "@multifront/kernels-wasm";
import { amd } from "@multifront/ordering-amd";
import { nestedDissection } from "@multifront/ordering-nd";
import { serve } from "@multifront/scheduler-parallel/serve";
import { probeProgram } from "@multifront/testkit";

/** WASM kernels that, on a worker only, misbehave in their first product. */
function faultyKernels({ fault }) {
  const base = wasmKernels();
  const product = () => {
    if (fault === "exit") process.exit(7);
    if (fault === "throw") throw new TypeError("a bug in a kernel");
    if (fault === "allocate") return new Uint8Array(2 ** 52);
    for (;;);
  };
  return portable({ ...base, name: "faulty", bind: (...given) => ({ ...base.bind(...given), product }) });
}

serve({
  plugins: { wasm: wasmKernels, js: jsKernels, amd, nd: nestedDissection, faulty: faultyKernels },
  programs: [probeProgram],
});
