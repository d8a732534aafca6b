import { MultifrontError } from "@multifront/core";
import type { FrontKernel } from "@multifront/core/plugin";

/** The kernels of an optional peer. */
export async function loadBlasKernels(): Promise<FrontKernel> {
  const { blasKernels } = await import("@multifront/kernels-blas").catch((cause) => {
    if (cause?.code !== "ERR_MODULE_NOT_FOUND") throw cause;
    const message = "--kernel blas needs a package that is not installed. Run: npm install @multifront/kernels-blas";
    throw new MultifrontError("UNSUPPORTED", message, { cause });
  });
  return blasKernels();
}
