import process from "node:process";
import { isMainThread } from "node:worker_threads";
import { MultifrontError } from "@multifront/core";
import { type DistributedScheduler, type DistributeOptions, distribute } from "@multifront/core/distributed";
import { checkOptions, type OptionRule } from "@multifront/core/plugin";
import { sequential } from "@multifront/scheduler-sequential";
import { openLibrary } from "./library.js";
import { World } from "./world.js";

/** `scheduler` is `sequential()` by default. The last four options hold for the process, from the first call on. */
export interface MpiOptions extends Partial<DistributeOptions> {
  /** The name or path of the MPI library. By default `MULTIFRONT_MPI`, or else that of the launcher's family. */
  readonly library?: string;
  /** The longest message: from 64 bytes to 1 GiB, and 256 KiB by default. */
  readonly messageBytes?: number;
  /** How many messages a rank can have under way in each direction: 16 by default. */
  readonly buffers?: number;
  /** Whether to ask Linux for transparent huge pages in large arenas, which saves most page faults. True by default. */
  readonly hugePages?: boolean;
}

const RULES: Record<keyof MpiOptions, OptionRule> = {
  scheduler: null,
  host: null,
  schur: null,
  library: { test: (value) => typeof value === "string" && value !== "", expected: "a name or a path" },
  messageBytes: { min: 64, max: 2 ** 30, integer: true },
  buffers: { min: 1, max: 4096, integer: true },
  hugePages: "boolean",
};
/** How long a rank that exits with a failure waits for the others, which mostly are about to exit with the same. */
const GRACE_MILLISECONDS = 5000;

let started: { readonly world: World; readonly settings: MpiOptions } | undefined;

function refuse(message: string): never {
  throw new MultifrontError("INVALID_INPUT", message);
}

/** A rank that cannot leave with the others exits without `MPI_Finalize`, and the launcher then ends them all. */
function leaveAtExit(world: World): void {
  process.on("exit", (code) => {
    const together = distribute(world, { scheduler: sequential() }).close(code ? GRACE_MILLISECONDS : undefined);
    if (together) world.end();
    else process.exitCode = code || 1;
  });
}

/**
 * Spreads factorizations, solves and orderings over the ranks of an MPI job. Run the same script on every rank. The
 * first call starts MPI, and the end of the process ends it.
 *
 * ```ts
 * const scheduler = mpi();
 * const A = await scheduler.fromHost(() => readMatrixFile("A.mtx"));
 * const factors = await factorize(A, { scheduler });
 * ```
 */
export function mpi(options: MpiOptions = {}): DistributedScheduler {
  checkOptions(options, RULES, "mpi");
  if (!isMainThread) throw new MultifrontError("UNSUPPORTED", "Call mpi() on the main thread, not in a worker.");
  const { scheduler = sequential(), host, schur, library, messageBytes = 2 ** 18, buffers = 16 } = options;
  if (!started) {
    const { hugePages = true } = options;
    const world = new World(openLibrary(library), messageBytes, buffers, hugePages);
    started = { world, settings: { library, messageBytes, buffers, hugePages } };
    leaveAtExit(world);
  }
  for (const key of ["library", "messageBytes", "buffers", "hugePages"] as const) {
    if (options[key] === undefined || options[key] === started.settings[key]) continue;
    refuse(`MPI has already started with another ${key}. Give it in the first call of mpi().`);
  }
  return { ...distribute(started.world, { scheduler, host, schur }), name: "mpi" };
}
