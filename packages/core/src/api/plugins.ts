import { checkOptions } from "../base/checks.js";
import { invalidInput, MultifrontError } from "../base/errors.js";
import { describeValue } from "../base/values.js";
import { HEAP_LIMIT_BYTES, type MemoryLimits } from "../budget/placement.js";
import { type Executor, executorOf } from "../factor/executor.js";
import { HEAP_STATE_BYTES } from "../memory/heap.js";
import type { SymbolicAnalyzer } from "../plugins/analyzer.js";
import type { Compression } from "../plugins/compression.js";
import type { FrontKernel } from "../plugins/kernel.js";
import type { Ordering } from "../plugins/ordering.js";
import { INTERFACE_VERSION, type Plugin } from "../plugins/plugin.js";
import type { Scheduler } from "../plugins/scheduler.js";
import type { Storage } from "../plugins/storage.js";
import { supernodalAnalyzer } from "../symbolic/supernodal-analyzer.js";
import type { RulesFor } from "./options.js";

/** The strategies that a solver is made of. */
export interface SolverOptions {
  readonly ordering: Ordering;
  /** `supernodalAnalyzer()` by default. */
  readonly analyzer?: SymbolicAnalyzer;
  readonly kernel: FrontKernel;
  readonly scheduler: Scheduler;
  readonly storage: Storage;
  /** Such as `blr({ tolerance })`. The factors are then approximate, and solves iterate to full accuracy. */
  readonly compression?: Compression;
  /**
   * The most bytes that a factorization may allocate, on any number of threads, with its plan and one solve. One that
   * cannot fit is refused with `OUT_OF_MEMORY`, which names the least that would do.
   */
  readonly memory?: number;
}

/** The plugins of a solver once they are checked, with what follows from them. */
export interface Plugins extends Required<Omit<SolverOptions, "memory" | "compression">> {
  readonly compression?: Compression;
  readonly memoryLimits: MemoryLimits;
  readonly executor: Executor;
}

/** The plugins have no rule here, since `readPlugin` checks them. */
export const SOLVER_RULES: RulesFor<SolverOptions> = {
  ordering: null,
  analyzer: null,
  kernel: null,
  scheduler: null,
  storage: null,
  compression: null,
  memory: { min: 1 },
};

function readPlugin<P extends Plugin>(value: unknown, slot: string, method: keyof P & string, example: string): P {
  const plugin = value as P | null | undefined;
  if (typeof value !== "object" || typeof plugin?.[method] !== "function") {
    const found = typeof value === "function" ? "a function (is its call missing?)" : describeValue(value);
    throw invalidInput(`${slot} must be a plugin with the method "${method}", such as ${example}, but is ${found}.`);
  }
  if (!(plugin.interfaceVersion >= 1 && plugin.interfaceVersion <= INTERFACE_VERSION)) {
    throw new MultifrontError(
      "PLUGIN",
      `The ${slot} "${plugin.name}" states the interfaceVersion ${plugin.interfaceVersion}, but this @multifront/core ` +
        `knows versions 1 to ${INTERFACE_VERSION}. Upgrade core, or have the plugin state its version.`,
    );
  }
  return plugin;
}

export function readPlugins(options: unknown): Plugins {
  checkOptions(options, SOLVER_RULES, "createSolver");
  const given = options as SolverOptions;
  const plugins = {
    ordering: readPlugin<Ordering>(given.ordering, "ordering", "order", "amd() or givenOrder(order)"),
    analyzer: readPlugin<SymbolicAnalyzer>(
      given.analyzer ?? supernodalAnalyzer(),
      "analyzer",
      "analyze",
      "supernodalAnalyzer()",
    ),
    kernel: readPlugin<FrontKernel>(given.kernel, "kernel", "bind", "wasmKernels()"),
    scheduler: readPlugin<Scheduler>(given.scheduler, "scheduler", "run", "sequential()"),
    storage: readPlugin<Storage>(given.storage, "storage", "open", "inCore()"),
    compression:
      given.compression === undefined
        ? undefined
        : readPlugin<Compression>(given.compression, "compression", "cluster", "blr({ tolerance: 1e-8 })"),
  };
  const { kernel, storage } = plugins;
  const memoryLimits = {
    budget: given.memory ?? Number.POSITIVE_INFINITY,
    inCore: storage.inCore === true,
    bufferBytes: storage.bufferBytes ?? 0,
    scratchBytes: kernel.scratchBytes,
    heapLimit: Math.min(
      HEAP_LIMIT_BYTES,
      (kernel.arenaBytes ?? Number.POSITIVE_INFINITY) - HEAP_STATE_BYTES - 2 * kernel.scratchBytes,
    ),
  };
  return { ...plugins, memoryLimits, executor: executorOf(plugins.scheduler) };
}
