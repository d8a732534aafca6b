// The entry of this package's workers in Node, which the build bundles with its own copy of every plugin and of core.
import { serve } from "@multifront/scheduler-parallel/serve";
// By its path, since the build leaves out peers that are imported by name. Importing the installed one would start the
// ES module loader and load a second core, in the middle of a factorization. The copy loads koffi only when called.
import { blasKernels } from "../../kernels-blas/dist/index.js";
import { WORKER_PLUGINS } from "./worker-plugins.js";

serve({ plugins: { ...WORKER_PLUGINS, blas: blasKernels } });
