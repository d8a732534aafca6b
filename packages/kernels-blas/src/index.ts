import { checkOptions, type FrontKernel, portable } from "@multifront/core/plugin";
import { adviseHugePages } from "./huge-pages.js";
import { createKernel } from "./kernel.js";
import { openLibrary } from "./library.js";
import { CROSSOVERS } from "./tuning.js";

export interface BlasKernelOptions {
  /** The path or file name of a shared library with the CBLAS interface. By default, the usual names are tried. */
  readonly library?: string;
  /** Whether to ask Linux for transparent huge pages in large arenas, which saves most page faults. True by default. */
  readonly hugePages?: boolean;
}

/**
 * Dense kernels that give large operations to the system's BLAS, and the rest to WebAssembly. Node only. Loads the
 * library at once and sets it to one thread; throws `UNSUPPORTED`, saying what to install, where it cannot.
 */
export function blasKernels(options: BlasKernelOptions = {}): FrontKernel {
  checkOptions(
    options,
    {
      library: {
        test: (value) => typeof value === "string" && value !== "",
        expected: "the path or file name of a CBLAS",
      },
      hugePages: "boolean",
    },
    "blasKernels",
  );
  const { library, hugePages = true } = options;
  const kernel = createKernel(openLibrary(library), CROSSOVERS, hugePages ? adviseHugePages : undefined);
  return portable(kernel, { library, hugePages });
}
