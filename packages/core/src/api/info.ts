import { type Analyzed, expectedKind, type Matching, type Precision } from "../analysis/analyzed.js";
import type { Factored } from "../driver/examine.js";
import type { RanksInfo } from "../factor/ranks.js";
import { countEntries } from "../matrix/forms.js";
import type { FactorizationKind } from "../memory/block-layout.js";
import { placeElements } from "../plan/element-lists.js";
import type { ScalingMethod } from "../scaling/choose-scaling.js";

interface Statistics {
  /** The order of the matrix. */
  readonly n: number;
  /** The entries of the matrix, in both triangles. */
  readonly nonzeros: number;
  /** The share of the off-diagonal entries whose mirror image is present, once rows are matched: from 0 to 1. */
  readonly structuralSymmetry: number;
  readonly factorization: FactorizationKind;
  /** In a factorization, `double` once `mixed` has fallen back. */
  readonly precision: Precision;
  /** The order of the Schur complement; 0 without one. */
  readonly schurSize: number;
  /** The ordering that was used; for an automatic one, its choice. */
  readonly ordering: string;
  readonly matching: Exclude<Matching, "auto">;
  /** The entries of L, or of L and U, with the zeros that merging fronts adds. */
  readonly factorEntries: number;
  /** Additions and multiplications of scalars, real or complex. */
  readonly flops: number;
  /** The additions that assemble contribution blocks into fronts. */
  readonly assemblyOperations: number;
  /** The most main memory in use at once, as the option `memory` counts it. */
  readonly memoryBytes: number;
  readonly fronts: number;
  readonly largestFront: number;
  readonly treeDepth: number;
  readonly warnings: readonly string[];
}

/** What an analysis found. Its sizes are forecasts, which hold on one thread if no pivot is delayed. */
export interface AnalysisInfo extends Statistics {
  /** `ordering` is part of `analyze`. */
  readonly seconds: { readonly ordering: number; readonly analyze: number };
}

export interface CompressionInfo {
  readonly name: string;
  readonly tolerance: number;
  /** What the same fronts and pivots take without compression. */
  readonly fullRankEntries: number;
  readonly fullRankFlops: number;
  /** The part of `flops` that went into compressing blocks and expanding them. */
  readonly compressionFlops: number;
}

/** What a factorization really stored and did. A later call changes it only by adding a warning, or if it needs better factors. */
export interface FactorInfo extends Statistics {
  readonly kernel: string;
  readonly threads: number;
  /** Only under a distributed scheduler. `threads` is then this rank's, and `memoryBytes` the fullest rank's. */
  readonly ranks?: RanksInfo;
  /** Null unless fronts were compressed. `factorEntries` and `flops` are then what was left of the full-rank ones. */
  readonly compression: CompressionInfo | null;
  /** How many times a pivot was passed on to a parent front. */
  readonly delayedPivots: number;
  readonly twoByTwoPivots: number;
  /** The negative eigenvalues of D. Null for LU and for a complex symmetric matrix, whose pivots have no such meaning. */
  readonly negativePivots: number | null;
  /** The pivots of LU that were taken off the diagonal, once rows are matched. */
  readonly offDiagonalPivots: number;
  /** The rank deficiency that `nullPivots` found. */
  readonly nullPivots: number;
  /** The pivots that `staticPivoting` replaced. */
  readonly perturbedPivots: number;
  /** The scaling that was used; for `auto`, its choice. */
  readonly scaling: Exclude<ScalingMethod, "auto"> | "matching" | "given";
  /** The elements that went straight into the fronts; 0 where the assembled matrix did. */
  readonly elements: number;
  /** What the factors that are kept take, with their indices. */
  readonly factorBytes: number;
  /** The planned size of the blocks that waited in the storage for lack of memory. */
  readonly spilledBytes: number;
  /** Whether the values did not suit the analysis, so that the matrix was analysed again. */
  readonly reanalyzed: boolean;
  /** Whether ordinary pivoting turned out unstable, so that the matrix was factored again with stricter pivoting. */
  readonly stabilized: boolean;
  /** The threshold that the pivots passed. Null for Cholesky, which needs none. */
  readonly pivotThreshold: number | null;
  readonly seconds: { readonly factor: number };
}

export function describeAnalysis(analyzed: Analyzed): AnalysisInfo {
  const { plan, settings } = analyzed;
  return {
    n: plan.size,
    nonzeros: countEntries(analyzed.matrix),
    factorization: expectedKind(analyzed, settings),
    structuralSymmetry: analyzed.structuralSymmetry,
    precision: settings.precision,
    schurSize: plan.schurSize,
    ordering: analyzed.ordering,
    matching: analyzed.matching,
    ...plan.forecast,
    memoryBytes: analyzed.memory.memoryBytes,
    fronts: plan.fronts.count,
    warnings: [],
    seconds: analyzed.seconds,
  };
}

export function describeFactors(
  { factorization, warnings }: Factored,
  reanalyzed: boolean,
  seconds: number,
): FactorInfo {
  const { outcome, compression } = factorization;
  const { fullRankEntries, fullRankFlops, compressionFlops } = outcome;
  return {
    ...describeAnalysis(factorization.analyzed),
    factorization: outcome.blocks.layout.kind,
    kernel: outcome.kernel.name,
    threads: outcome.threads,
    ...(outcome.spread && { ranks: outcome.spread.info }),
    compression: compression
      ? { name: compression.name, tolerance: compression.tolerance, fullRankEntries, fullRankFlops, compressionFlops }
      : null,
    factorEntries: outcome.factorEntries,
    flops: outcome.flops,
    memoryBytes: Math.max(outcome.memoryBytes, factorization.checkBytes),
    largestFront: outcome.largestFront,
    delayedPivots: outcome.delayedPivots,
    twoByTwoPivots: outcome.twoByTwoPivots,
    negativePivots: outcome.negativePivots,
    offDiagonalPivots: outcome.offDiagonalPivots,
    nullPivots: outcome.nullColumns.length,
    perturbedPivots: outcome.perturbedPivots,
    precision: factorization.precision,
    scaling: factorization.scalingMethod,
    elements: placeElements(factorization.matrix, factorization.plan)?.next.length ?? 0,
    assemblyOperations: outcome.assemblyOperations,
    factorBytes: outcome.factorBytes,
    spilledBytes: outcome.spilledBytes,
    reanalyzed,
    stabilized: factorization.pivoting !== "ordinary",
    pivotThreshold: outcome.blocks.layout.kind === "cholesky" ? null : factorization.pivotThreshold,
    warnings: warnings.map(({ message }) => message),
    seconds: { factor: seconds },
  };
}
