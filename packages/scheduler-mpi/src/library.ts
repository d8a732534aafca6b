// Finds the MPI that launched this process, and learns which of the two binary interfaces it has.
import { createRequire } from "node:module";
import process from "node:process";
import { MultifrontError } from "@multifront/core";
import type { LibraryHandle } from "koffi";

type Koffi = typeof import("koffi");

const INSTALL =
  "Install Open MPI (Debian and Ubuntu: apt install openmpi-bin libopenmpi-dev; macOS: brew install open-mpi) or " +
  "MPICH (apt install mpich libmpich-dev), or give the path of the library as mpi({ library }) or in MULTIFRONT_MPI.";

const OPEN_MPI = ["libmpi.so.40", "libmpi.40.dylib", "/opt/homebrew/lib/libmpi.40.dylib"];
/** Intel MPI, MVAPICH and Cray's MPI share MPICH's interface, and its version 12. */
const MPICH = ["libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12", "libmpi.12.dylib"];

/** What MPICH's header defines. Open MPI's handles are the addresses of objects that it exports. */
const MPICH_COMM_WORLD = 0x44000000;
const MPICH_BYTE = 0x4c00010d;

type Argument = number | bigint | Int32Array | BigInt64Array | null;
type Routine = (...parameters: Argument[]) => void;

/** A loaded MPI. */
export class Library {
  readonly world: number | bigint;
  readonly byte: number | bigint;
  readonly anySource: number;
  /** Where the sender is among the 32-bit words of an `MPI_Status`. */
  readonly sourceWord: number;
  private readonly handleType: "uintptr_t" | "int";

  constructor(
    private readonly koffi: Koffi,
    private readonly handle: LibraryHandle,
    readonly name: string,
  ) {
    const version = new Uint8Array(2 ** 14);
    handle.func("MPI_Get_library_version", "int", ["void *", "void *"])(version, new Int32Array(1));
    const text = new TextDecoder().decode(version.subarray(0, version.indexOf(0)));
    const open = /Open MPI/.test(text);
    if (!open && !/MPICH|Intel\(R\) MPI/.test(text)) {
      throw new Error(`it calls itself "${text.split("\n")[0]}", and is neither Open MPI nor of MPICH's family`);
    }
    const addressOf = (symbol: string): bigint => koffi.address(handle.symbol(symbol));
    this.world = open ? addressOf("ompi_mpi_comm_world") : MPICH_COMM_WORLD;
    this.byte = open ? addressOf("ompi_mpi_byte") : MPICH_BYTE;
    this.anySource = open ? -1 : -2;
    this.sourceWord = open ? 0 : 2;
    this.handleType = open ? "uintptr_t" : "int";
  }

  /** Each letter of `parameters` is an `i`nt, a `h`andle, an `a`ddress, or a `p`ointer to an array. */
  routine(name: string, parameters: string): Routine {
    const types: Record<string, string> = { i: "int", h: this.handleType, a: "uintptr_t", p: "void *" };
    const call = this.handle.func(
      name,
      "int",
      Array.from(parameters, (letter) => types[letter]),
    );
    return (...values) => {
      const status = call(...values);
      if (status !== 0) throw new MultifrontError("WORKER", `${name} failed with the MPI error ${status}.`);
    };
  }

  /** The handle that a routine has written to `slot`. */
  readHandle(slot: BigInt64Array): number | bigint {
    return this.handleType === "int" ? new Int32Array(slot.buffer)[0] : BigInt.asUintN(64, slot[0]);
  }

  /** A function of glibc, where that is the C library. */
  glibc(name: string, parameters: string[]): ((...values: (number | bigint)[]) => number) | undefined {
    try {
      return this.koffi.load("libc.so.6").func(name, "int", parameters);
    } catch {
      return undefined;
    }
  }

  addressOf(bytes: Uint8Array): bigint {
    return this.koffi.address(bytes);
  }
}

function loadKoffi(): Koffi {
  try {
    return createRequire(import.meta.url)("koffi");
  } catch (cause) {
    const message =
      "The MPI scheduler needs koffi and its binary for this platform. Run `npm install koffi` without omitting " +
      "optional dependencies.";
    throw new MultifrontError("UNSUPPORTED", message, { cause });
  }
}

/** The number of ranks that the launcher says it started, where it is `mpirun` of either family. */
export function launchedRanks(): number | undefined {
  const size = process.env.OMPI_COMM_WORLD_SIZE ?? process.env.PMI_SIZE;
  return size === undefined ? undefined : Number(size);
}

/** The library with this name or path, or else that of the launcher's family. */
export function openLibrary(given = process.env.MULTIFRONT_MPI): Library {
  const koffi = loadKoffi();
  const { OMPI_COMM_WORLD_SIZE, PMI_SIZE } = process.env;
  const family = OMPI_COMM_WORLD_SIZE ? OPEN_MPI : PMI_SIZE ? [...MPICH, ...OPEN_MPI] : [...OPEN_MPI, ...MPICH];
  const names = given ? [given] : [...family, "libmpi.so", "libmpi.dylib"];
  let cause: unknown;
  for (const name of names) {
    try {
      // Open MPI's own plugins find its symbols only if they are global.
      return new Library(koffi, koffi.load(name, { global: true }), name);
    } catch (error) {
      cause = error;
    }
  }
  const reason = cause instanceof Error ? cause.message : String(cause);
  const found = given
    ? `Cannot use ${given} as an MPI library (${reason}).`
    : `Found no MPI among ${names.join(", ")}.`;
  throw new MultifrontError("UNSUPPORTED", `${found} ${INSTALL}`, { cause });
}
