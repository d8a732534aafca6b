import { MultifrontError } from "@multifront/core";
import {
  type CompressedOperations,
  type Compression,
  type CompressionHost,
  checkAssemblyTree,
  checkOptions,
  graphReader,
  type OptionRule,
  portable,
} from "@multifront/core/plugin";
import { Arithmetic } from "./arithmetic.js";
import { Clusters } from "./clusters.js";
import { Packer } from "./packer.js";
import { Sweeper } from "./sweeper.js";
import { listTiles, tableFits } from "./tile-table.js";
import { Updater } from "./updater.js";

/** The order of Factor, Solve, Compress, the internal Update and the Update of the contribution block. */
export type BlrVariant = "FSCUU" | "FSUCU" | "FSUUC" | "FCSUU";

/** Options of {@link blr}. */
export interface BlrOptions {
  /** The accuracy of each tile, against the largest entry of the scaled matrix: between 0 and 1. */
  readonly tolerance: number;
  /** `FSCUU` by default. Compressing earlier saves more flops; compressing later adds less error. */
  readonly variant?: BlrVariant;
  /** Whether contribution blocks wait for their parent in compressed form. It saves memory, and costs time. */
  readonly compressContributions?: boolean;
  /** Whether the product of two low-rank tiles is compressed again before it is applied. True by default. */
  readonly recompress?: boolean;
  /** The rows and columns that a tile should have. By default it grows with the front. */
  readonly clusterSize?: number;
  /** Fronts of a lower order stay dense. 300 by default. */
  readonly leastFront?: number;
}

const FIRST_COMPRESSED_STEP: Record<BlrVariant, Compression["from"]> = {
  FSCUU: "updates",
  FSUCU: "contribution",
  FSUUC: "solves",
  FCSUU: "elimination",
};

/** The Frobenius norm of what is dropped from a tile, in tolerances. */
const TILE_ERROR = 2.5;
/** The same for a product of two tiles. Each tile of a front receives dozens of those, often of one sign. */
const PRODUCT_ERROR = 0.03;

const RULES: Record<keyof BlrOptions, OptionRule> = {
  tolerance: {
    test: (value) => typeof value === "number" && value > 0 && value < 1,
    expected: "a number between 0 and 1, such as 1e-8",
  },
  variant: ["FSCUU", "FSUCU", "FSUUC", "FCSUU"],
  compressContributions: "boolean",
  recompress: "boolean",
  clusterSize: { min: 1, max: 2048, integer: true },
  leastFront: { min: 1, max: 2 ** 31 - 1, integer: true },
};

function bind(host: CompressionHost, tolerance: number, recompress: boolean): CompressedOperations {
  const arithmetic = new Arithmetic(host);
  const packer = new Packer(arithmetic, TILE_ERROR * tolerance);
  const updater = new Updater(arithmetic, recompress ? PRODUCT_ERROR * tolerance * host.unit : 0);
  const sweeper = new Sweeper(arithmetic);
  return {
    compress(block, tiles, factored, allocate) {
      packer.compress(block, tiles, factored, allocate);
      return arithmetic.takeFlops();
    },
    expand(block, target) {
      packer.expand(block, target);
      return arithmetic.takeFlops();
    },
    update(target, tiles, sources) {
      updater.update(target, tiles, sources);
      return arithmetic.takeFlops();
    },
    forward: sweeper.forward.bind(sweeper),
    backward: sweeper.backward.bind(sweeper),
  };
}

/**
 * Block Low-Rank compression, for the `compression` slot of a solver. Large fronts are cut into tiles, and each tile
 * that a thin product approximates to `tolerance` is stored, and computed with, as that product.
 *
 * ```ts
 * const factors = await factorize(A, { compression: blr({ tolerance: 1e-8 }) });
 * ```
 */
export function blr(options: BlrOptions): Compression {
  checkOptions(options, RULES, "blr");
  if (options.tolerance === undefined)
    throw new MultifrontError("INVALID_INPUT", "blr needs a tolerance, such as 1e-8.");
  const { tolerance, variant = "FSCUU", compressContributions = false, recompress = true } = options;
  const { clusterSize, leastFront = 300 } = options;
  const plugin: Compression = {
    name: "blr",
    interfaceVersion: 1,
    tolerance,
    from: FIRST_COMPRESSED_STEP[variant],
    contributions: compressContributions,
    cluster: graphReader((problem, tree) => new Clusters(problem, tree, clusterSize, leastFront), checkAssemblyTree),
    bind: (host) => bind(host, tolerance, recompress),
    tiles: listTiles,
    fits: tableFits,
  };
  return portable(plugin, { ...options });
}
