import {
  type AnalyzeOptions,
  type FactorizeOptions,
  type IterationMethod,
  MultifrontError,
  natural,
} from "@multifront/core";
import { jsKernels } from "@multifront/kernels-js";
import { wasmKernels } from "@multifront/kernels-wasm";
import { amd, mmd, qamd } from "@multifront/ordering-amd";
import { amf } from "@multifront/ordering-amf";
import { nestedDissection } from "@multifront/ordering-nd";
import { sequential } from "@multifront/scheduler-sequential";
import { InvalidArgumentError, Option } from "commander";
import { autoOrdering } from "../auto-ordering.js";
import { parallel } from "../defaults.js";
import type { EasyAnalyzeOptions } from "../easy.js";
import { loadBlasKernels } from "./blas.js";
import { type CompressionFlags, compressionFlags, compressionOptions, methodFlag } from "./compression-flags.js";
import { type MemoryFlags, memoryFlags, memoryOptions } from "./memory-flags.js";
import {
  type NumericalAnalyzeFlags,
  type NumericalSolveFlags,
  numericalAnalyzeFlags,
  numericalSolveFlags,
} from "./numerical-flags.js";
import { acrossRanks } from "./ranks.js";
import type { ReadFlags } from "./read-flags.js";

// The command line never imports the package's index, which would load every plugin on every run.
const ORDERINGS = {
  auto: autoOrdering,
  amd,
  qamd,
  mmd,
  amf,
  nd: nestedDissection,
  pord: async () => (await import("@multifront/ordering-pord")).pord(),
  rcm: async () => (await import("@multifront/ordering-rcm")).rcm(),
  natural,
};
const KERNELS = { js: jsKernels, wasm: wasmKernels, blas: loadBlasKernels };
const KINDS: NonNullable<AnalyzeOptions["kind"]>[] = ["auto", "spd", "symmetric", "general"];
const MATCHINGS: NonNullable<AnalyzeOptions["matching"]>[] = [
  "auto",
  "none",
  "cardinality",
  "bottleneck",
  "sum",
  "product",
];
const SCALINGS: Extract<FactorizeOptions["scaling"], string>[] = [
  "auto",
  "none",
  "equilibrate",
  "diagonal",
  "column",
  "row-column",
  "least-squares",
];

export interface AnalyzeFlags extends ReadFlags, MemoryFlags, CompressionFlags, NumericalAnalyzeFlags {
  kind?: AnalyzeOptions["kind"];
  ordering?: keyof typeof ORDERINGS;
  matching?: AnalyzeOptions["matching"];
  kernel?: keyof typeof KERNELS;
  threads?: number;
  mpi?: boolean;
  idleHost?: boolean;
  orderOut?: string;
}

export interface SolveFlags extends AnalyzeFlags, NumericalSolveFlags {
  scaling?: FactorizeOptions["scaling"];
  pivotThreshold?: number;
  factors?: string;
  rhs?: string;
  rhsVariable?: string;
  out?: string;
  transpose?: boolean;
  conjugateTranspose?: boolean;
  refine?: number;
  method?: IterationMethod;
}

function wholeNumberFrom(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,9}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${least}.`);
  };
}

function fraction(text: string): number {
  if (text.trim() !== "" && Number(text) >= 0 && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError("Expected a number from 0 to 1.");
}

export function analyzeFlags(): Option[] {
  return [
    new Option("--kind <kind>", "what to assume of the matrix").choices(KINDS),
    new Option("--ordering <name>", "the fill-reducing ordering").choices(Object.keys(ORDERINGS)),
    new Option("--matching <name>", "how to move large entries to the diagonal").choices(MATCHINGS),
    new Option("--kernel <name>", "the dense kernels; wasm by default").choices(Object.keys(KERNELS)),
    new Option("--threads <count>", "the most threads to use").argParser(wholeNumberFrom(1)),
    new Option("--mpi", "run as one rank under mpirun, with one thread unless --threads says more").conflicts(
      "factors",
    ),
    new Option("--idle-host", "with --mpi: rank 0 reads and writes, but holds no factors"),
    new Option("--order-out <file>", "write the elimination order: one variable a line, from 0"),
    ...numericalAnalyzeFlags(),
    ...memoryFlags(),
    ...compressionFlags(),
  ];
}

/** The flags that decide what the factors are, and so are settled once those are saved. */
const SETTLED = [
  ...[
    "kind",
    "ordering",
    "matching",
    "analyzer",
    "precision",
    "schur",
    "orderOut",
    "blr",
    "blrVariant",
    "blrContributions",
  ],
  ...["scaling", "pivotThreshold", "nullPivots", "nullTolerance", "staticPivoting", "leastPivot"],
];

export function factorFlags(): Option[] {
  const wanted = new Set([...SETTLED, ...analyzeFlags().map((option) => option.attributeName())]);
  // Factors that are spread over ranks cannot be saved.
  for (const name of ["mpi", "idleHost"]) wanted.delete(name);
  return [
    new Option("--save <file>", "the factor file to write").makeOptionMandatory(),
    ...solveFlags().filter((option) => wanted.has(option.attributeName())),
  ];
}

export function solveFlags(): Option[] {
  return [
    new Option("--rhs <file>", "right-hand sides, one a column; without it, those in the matrix's file, or b = A·1"),
    new Option("--rhs-variable <name>", "which array of the --rhs file to read"),
    new Option("--out <file>", "write the solutions, one a column: .mtx, .csv, .json, .npy, .npz or .rb"),
    new Option("--transpose", "solve with the transpose of A"),
    new Option("--conjugate-transpose", "solve with the conjugate transpose of A").conflicts("transpose"),
    new Option("--refine <steps>", "the most steps of iterative refinement").argParser(wholeNumberFrom(0)),
    methodFlag(),
    new Option("--factors <file>", "use the factors that factor --save wrote; - for standard input").conflicts(SETTLED),
    ...analyzeFlags(),
    new Option("--scaling <name>", "how to scale rows and columns").choices(SCALINGS),
    new Option("--pivot-threshold <u>", "the least pivot, relative to its column").argParser(fraction),
    ...numericalSolveFlags(),
  ];
}

/** What no flag chooses is left to the library's defaults. */
export async function analyzeOptions(flags: AnalyzeFlags): Promise<EasyAnalyzeOptions> {
  const { kind, matching, ordering, kernel, threads } = flags;
  if (flags.idleHost && !flags.mpi) throw new MultifrontError("INVALID_INPUT", "--idle-host needs --mpi.");
  const own = threads === undefined ? undefined : threads === 1 ? sequential() : parallel({ threads });
  const scheduler = acrossRanks(own, flags.idleHost) ?? own;
  return {
    kind,
    matching,
    precision: flags.precision,
    ...(await memoryOptions(flags)),
    ...(await compressionOptions(flags)),
    ...(ordering && { ordering: await ORDERINGS[ordering]() }),
    ...(kernel && { kernel: await KERNELS[kernel]() }),
    ...(scheduler && { scheduler }),
  };
}
