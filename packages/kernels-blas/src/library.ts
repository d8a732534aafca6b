// Finds a CBLAS, learns how it spells names and integers, and holds it to one thread.
import { createRequire } from "node:module";
import process from "node:process";
import { MultifrontError } from "@multifront/core";
import { uninterrupted } from "@multifront/core/plugin";
import type { LibraryHandle } from "koffi";

type Koffi = typeof import("koffi");

const INSTALL =
  "Install OpenBLAS (Debian and Ubuntu: apt install libopenblas-dev; Fedora: dnf install openblas-devel; " +
  "macOS: brew install openblas), or give the path of a CBLAS as blasKernels({ library }).";

/** Best first. The generic names come last, since they may be the reference BLAS. */
// biome-ignore format: one family a line
const UNIX_NAMES = [
  "libopenblasp.so.0", "libopenblas.so.0", "libopenblas.so",
  "libmkl_rt.so.2", "libmkl_rt.so",
  "libblis.so.4", "libblis.so", "libblis-mt.so",
  "libopenblas64.so.0", "libopenblas64_.so.0", "libblis64.so.4",
  "libflexiblas.so.3", "libcblas.so.3", "libblas.so.3",
];
const NAMES: Readonly<Record<string, readonly string[]>> = {
  darwin: [
    "/System/Library/Frameworks/Accelerate.framework/Accelerate",
    "/opt/homebrew/opt/openblas/lib/libopenblas.dylib",
    "/usr/local/opt/openblas/lib/libopenblas.dylib",
    "libopenblas.dylib",
    "libblis.dylib",
  ],
  win32: ["libopenblas.dll", "openblas.dll", "mkl_rt.2.dll", "mkl_rt.dll", "libblis.dll", "blis.dll"],
};

/** What builds put before and after every name, mostly to tell 64-bit integers from 32-bit ones. */
const SPELLINGS = ["", "scipy_"].flatMap((prefix) => ["", "64_", "_64"].map((suffix) => ({ prefix, suffix })));

/** Each takes 1 for one thread. Some hold for the calling thread only, so every thread calls them. */
const THREAD_SETTERS = [
  "openblas_set_num_threads",
  "MKL_Set_Num_Threads_Local",
  "bli_thread_set_num_threads",
  "flexiblas_set_num_threads",
  "BLASSetThreading",
];

/** Addresses are passed as plain numbers. */
export type Routine = (...parameters: (number | Float32Array | Float64Array)[]) => number;

/** koffi aborts the process if its worker is ended during a call. Native code could not be interrupted anyway. */
export function guarded(routine: Routine): Routine {
  return (...parameters) => uninterrupted(() => routine(...parameters));
}

/** A loaded CBLAS. */
export class Library {
  /** The C type of counts and strides. */
  readonly integer: "int32_t" | "int64_t";
  /** A sequential OpenBLAS guards its buffers only if built with USE_LOCKING, which it does not report. */
  readonly safeInThreads: boolean;
  /** False for the reference BLAS, which is slower than WebAssembly, and for whatever cannot be told from it. */
  readonly tuned: boolean;
  private readonly spelling: (typeof SPELLINGS)[number];

  constructor(
    private readonly koffi: Koffi,
    private readonly handle: LibraryHandle,
    readonly name: string,
  ) {
    const spelling = SPELLINGS.find(({ prefix, suffix }) => this.lookUp(`${prefix}cblas_dgemm${suffix}`, "void", []));
    if (!spelling) throw new Error("it has no cblas_dgemm");
    this.spelling = spelling;
    // BLIS takes a long here. The others take an int, and read the low half of the same register.
    const setters = THREAD_SETTERS.map((setter) => this.optional(setter, "void", ["intptr_t"]));
    for (const setter of setters) setter?.(1);
    this.safeInThreads = this.optional("openblas_get_parallel", "int", [])?.() !== 0;
    this.tuned = setters.some(Boolean) || !/^libc?blas\./.test(name);
    this.integer = this.hasLongIntegers() ? "int64_t" : "int32_t";
  }

  routine(name: string, result: string, parameters: string[]): Routine {
    const routine = this.optional(name, result, parameters);
    if (routine) return routine;
    throw new MultifrontError("UNSUPPORTED", `The library ${this.name} has no ${name}. ${INSTALL}`);
  }

  /** Where a buffer starts in the process. */
  addressOf(buffer: ArrayBufferLike): number {
    const address = Number(uninterrupted(() => this.koffi.address(new Uint8Array(buffer, 0, 1))));
    if (Number.isSafeInteger(address + 2 ** 32)) return address;
    throw new MultifrontError("UNSUPPORTED", "This platform's addresses pass 2⁵³. Use wasmKernels() instead.");
  }

  /** Names do not tell. This count is 1 in its low half and negative as a whole, and either is safe to sum. */
  private hasLongIntegers(): boolean {
    if (this.koffi.sizeof("void *") < 8) return false;
    const sum = this.routine("cblas_dasum", "double", ["int64_t", "double *", "int64_t"]);
    return sum(1 - 2 ** 32, Float64Array.of(1), 1) === 0;
  }

  private optional(name: string, result: string, parameters: string[]): Routine | undefined {
    const { prefix, suffix } = this.spelling;
    return this.lookUp(prefix + name + suffix, result, parameters) ?? this.lookUp(name, result, parameters);
  }

  private lookUp(symbol: string, result: string, parameters: string[]): Routine | undefined {
    try {
      return guarded(uninterrupted(() => this.handle.func(symbol, result, parameters)));
    } catch {
      return undefined;
    }
  }
}

/** The workers of `multifront` hold a copy of this code, and only the installed package is sure to see koffi. */
function packageLocation(): string {
  try {
    return createRequire(import.meta.url).resolve("@multifront/kernels-blas");
  } catch {
    return import.meta.url;
  }
}

export function loadKoffi(): Koffi {
  try {
    return createRequire(packageLocation())("koffi");
  } catch (cause) {
    const message =
      "The BLAS kernels need koffi and its binary for this platform. Run `npm install koffi` without omitting " +
      "optional dependencies, or use wasmKernels().";
    throw new MultifrontError("UNSUPPORTED", message, { cause });
  }
}

/** As it loads, OpenBLAS starts a thread for each core, and these would spin beside our workers. */
function loadWithoutThreads(koffi: Koffi, name: string): LibraryHandle {
  const before = process.env.OPENBLAS_NUM_THREADS;
  process.env.OPENBLAS_NUM_THREADS = "1";
  try {
    return koffi.load(name);
  } finally {
    if (before === undefined) delete process.env.OPENBLAS_NUM_THREADS;
    else process.env.OPENBLAS_NUM_THREADS = before;
  }
}

/** The first of `names` that is a CBLAS worth using. */
export function searchLibraries(names: readonly string[]): Library {
  const koffi = loadKoffi();
  let found = "";
  for (const name of names) {
    try {
      const library = new Library(koffi, loadWithoutThreads(koffi, name), name);
      if (library.tuned) return library;
      found = ` ${name} seems to be the reference BLAS, which is slower than wasmKernels(); name it to use it anyway.`;
    } catch {
      // Most names are absent on any one system.
    }
  }
  throw new MultifrontError("UNSUPPORTED", `Found no optimized BLAS among ${names.join(", ")}.${found} ${INSTALL}`);
}

function loadLibrary(name: string): Library {
  const koffi = loadKoffi();
  try {
    return new Library(koffi, loadWithoutThreads(koffi, name), name);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new MultifrontError("UNSUPPORTED", `Cannot use ${name} as a CBLAS (${reason}). ${INSTALL}`, { cause });
  }
}

// Kept for the life of the thread, since koffi unloads a library that nothing refers to.
const opened = new Map<string | undefined, Library>();

/** The library with this name or path, or else the best of the system's. */
export function openLibrary(name?: string): Library {
  const library =
    opened.get(name) ??
    uninterrupted(() => (name ? loadLibrary(name) : searchLibraries(NAMES[process.platform] ?? UNIX_NAMES)));
  opened.set(name, library);
  return library;
}
