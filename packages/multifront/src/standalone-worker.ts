// The entry of this package's workers in Node, which the build bundles with its own copy of every plugin and of core.
import { createRequire } from "node:module";
import { join } from "node:path";
import { serve } from "@multifront/scheduler-parallel/serve";
// By its path, since the build leaves out peers that are imported by name. Importing the installed one would start the
// ES module loader and load a second core, in the middle of a factorization. The copy loads koffi only when called.
import { blasKernels } from "../../kernels-blas/dist/index.js";
import { WORKER_PLUGINS } from "./worker-plugins.js";

/** The caller lays out the arena for the installed kernel, so the copy may stand in only for its own version. */
function matchingBlas(): typeof blasKernels {
  const load = createRequire(import.meta.url);
  let installed: string;
  try {
    installed = load.resolve("@multifront/kernels-blas");
    if (load(join(installed, "../../package.json")).version === load("../package.json").version) return blasKernels;
  } catch {
    return blasKernels;
  }
  return load(installed).blasKernels;
}

const blas: typeof blasKernels = (options) => matchingBlas()(options);

serve({ plugins: { ...WORKER_PLUGINS, blas } });
