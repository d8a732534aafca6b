// Everything that the bench can cross. To add a plugin or a peer, add a line.
import * as multifront from "multifront";
import type { Axes, Choice, Peer } from "./matrix/choices.js";
import { mpirun } from "./matrix/ranks.js";
import { classicPeers } from "./peers/classic.js";
import { mathjs } from "./peers/mathjs.js";
import { mumpsOnRanks } from "./peers/mumps-mpi.js";
import { cholmod, mumps, umfpack } from "./peers/native.js";

function analyzer(options: multifront.SupernodalOptions): Choice {
  return { options: () => ({ analyzer: multifront.compiledAnalyzer(options) }) };
}

/** The tolerance follows a colon, as in `FSCUU:1e-6`. */
function lowRank(variant: multifront.BlrVariant, compressContributions = false): Choice {
  return {
    options: ({ argument }) => ({
      compression: multifront.blr({ tolerance: Number(argument ?? 1e-8), variant, compressContributions }),
    }),
    tiles: (factors) => factors.tiles(),
  };
}

/** The first choice of an axis is what a cell has unless it says otherwise. */
export const AXES = {
  ordering: {
    auto: { options: () => ({ ordering: multifront.autoOrdering() }) },
    amd: { options: () => ({ ordering: multifront.amd() }) },
    qamd: { options: () => ({ ordering: multifront.qamd() }) },
    mmd: { options: () => ({ ordering: multifront.mmd() }) },
    amf: { options: () => ({ ordering: multifront.amf() }) },
    nd: { options: () => ({ ordering: multifront.nestedDissection() }) },
    pord: { options: () => ({ ordering: multifront.pord() }) },
    rcm: { options: () => ({ ordering: multifront.rcm() }) },
    natural: { options: () => ({ ordering: multifront.natural() }) },
  },
  analyzer: {
    default: { options: () => ({}) },
    js: { options: () => ({ analyzer: multifront.supernodalAnalyzer() }) },
    unmerged: analyzer({ amalgamation: false }),
    classical: analyzer({ assembly: "classical", allocation: "terminal" }),
    "last-in-place": analyzer({ assembly: "last-in-place", allocation: "terminal" }),
    "max-in-place": analyzer({ assembly: "max-in-place", allocation: "terminal" }),
    "in-place": analyzer({ assembly: "in-place", allocation: "terminal" }),
    flexible: analyzer({ allocation: "flexible" }),
    total: analyzer({ minimize: "total" }),
    active: analyzer({ minimize: "active" }),
    "min-io": analyzer({ minimize: "io" }),
  },
  kernel: {
    wasm: { options: () => ({ kernel: multifront.wasmKernels() }) },
    js: { options: () => ({ kernel: multifront.jsKernels() }) },
    blas: { options: async () => ({ kernel: (await import("@multifront/kernels-blas")).blasKernels() }) },
  },
  scheduler: {
    parallel: {
      options: ({ argument, threads, trace }) => ({
        scheduler: multifront.parallel({ threads: Number(argument ?? threads), trace }),
      }),
    },
    sequential: { options: () => ({ scheduler: multifront.sequential() }) },
    // mpi:4 is four ranks of one thread each.
    mpi: { options: async () => ({ scheduler: (await import("@multifront/scheduler-mpi")).mpi() }), launcher: mpirun },
  },
  storage: {
    memory: { options: () => ({ storage: multifront.inCore() }) },
    // disk:800 sets a memory budget, in MiB.
    disk: {
      options: ({ argument, directory }) => ({
        storage: multifront.outOfCore({ directory }),
        memory: argument === undefined ? undefined : Number(argument) * 2 ** 20,
      }),
    },
  },
  precision: {
    double: { options: () => ({ precision: "double" }) },
    mixed: { options: () => ({ precision: "mixed" }) },
    single: { options: () => ({ precision: "single" }), tolerance: 1e-5 },
  },
  blr: {
    off: { options: () => ({}) },
    FSCUU: lowRank("FSCUU"),
    FSUCU: lowRank("FSUCU"),
    FSUUC: lowRank("FSUUC"),
    FCSUU: lowRank("FCSUU"),
    contributions: lowRank("FSCUU", true),
  },
} satisfies Axes;

/** Other solvers, run beside the cells. */
export const PEERS: Record<string, Peer> = {
  mumps,
  "mumps-mpi": mumpsOnRanks,
  cholmod,
  umfpack,
  mathjs,
  ...classicPeers(AXES.ordering),
};

/** What a run without arguments crosses, in about two minutes. */
export const QUICK = {
  problems: [
    "poisson2d-60",
    "poisson2d-150",
    "poisson2d-300",
    "poisson3d-12",
    "poisson3d-22",
    "poisson3d-32",
    "convection3d-20",
    "helmholtz3d-18",
    "stokes3d-10",
  ],
  choices: { ordering: ["auto", "amd", "nd"], scheduler: ["parallel", "sequential"] } as Record<string, string[]>,
  peers: ["mumps", "mumps:metis", "cholmod", "umfpack", "mathjs"],
};
