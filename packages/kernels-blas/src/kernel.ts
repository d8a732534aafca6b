import { MultifrontError } from "@multifront/core";
import type { Arena, DenseOperations, FrontKernel, ScalarType } from "@multifront/core/plugin";
import { wasmKernels } from "@multifront/kernels-wasm";
import { Cblas } from "./cblas.js";
import type { PageAdvice } from "./huge-pages.js";
import type { Library } from "./library.js";
import { PANEL_BYTES, Panels } from "./panels.js";
import { Products } from "./products.js";
import { Sweeps } from "./sweeps.js";
import { BUFFER_BYTES, type Crossovers } from "./tuning.js";

/** The scratch bytes hold those of the panels, then the buffer, then those of the WebAssembly kernel. */
export function createKernel(library: Library, crossovers: Crossovers, advise?: PageAdvice): FrontKernel {
  const inner = wasmKernels();

  function createArena(pages: number, shared: boolean): Arena {
    if (shared && !library.safeInThreads) {
      throw new MultifrontError(
        "UNSUPPORTED",
        `${library.name} is a sequential build of OpenBLAS, which may give wrong results when several threads call it. ` +
          "Install a threaded build (Debian and Ubuntu: apt install libopenblas0-pthread), or use sequential() (--threads 1)",
      );
    }
    return inner.createArena(pages, shared);
  }

  function bind(arena: Arena, scalar: ScalarType, scratch: number): DenseOperations {
    const buffer = scratch + PANEL_BYTES;
    const wasm = inner.bind(arena, scalar, buffer + BUFFER_BYTES);
    const blas = new Cblas(library, arena, scalar, advise);
    // Pages must be advised before their first touch, which is seldom by BLAS.
    blas.locate();
    const products = new Products(blas, wasm, buffer, crossovers.productWork);
    const panels = new Panels(blas, wasm, buffer, scratch, crossovers);
    const sweeps = new Sweeps(blas, wasm, buffer, crossovers);
    return {
      ...wasm,
      product: products.product.bind(products),
      factorCholesky: panels.factorCholesky.bind(panels),
      factorSymmetric(flags, rows, columns, block, pivots, variables, state, limit, threshold, tiny, work) {
        if (panels.trySymmetric(flags, rows, columns, block, pivots, state, limit, threshold, tiny, work)) return;
        wasm.factorSymmetric(flags, rows, columns, block, pivots, variables, state, limit, threshold, tiny, work);
      },
      factorUnsymmetric(rows, columns, lower, upper, rowList, columnList, state, limit, threshold, tiny, work) {
        if (panels.tryUnsymmetric(rows, columns, lower, upper, state, limit, threshold, tiny, work)) return;
        wasm.factorUnsymmetric(rows, columns, lower, upper, rowList, columnList, state, limit, threshold, tiny, work);
      },
      forward: sweeps.forward.bind(sweeps),
      backward: sweeps.backward.bind(sweeps),
    };
  }

  const scratchBytes = PANEL_BYTES + BUFFER_BYTES + inner.scratchBytes;
  return { name: "blas", interfaceVersion: 1, scratchBytes, hugePages: advise !== undefined, createArena, bind };
}
