import type { MemoryLimits } from "../budget/placement.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import type { FactorizationKind } from "../memory/block-layout.js";
import type { Granularity, Plan } from "../plan/plan.js";
import type { SymbolicAnalyzer } from "../plugins/analyzer.js";
import type { Compression } from "../plugins/compression.js";
import type { FrontKernel, ScalarType } from "../plugins/kernel.js";
import type { Ordering } from "../plugins/ordering.js";
import type { Scaling } from "../scaling/scaling.js";

export const KINDS = ["auto", "spd", "symmetric", "general"] as const;
export type Kind = (typeof KINDS)[number];

export const MATCHINGS = ["auto", "none", "cardinality", "bottleneck", "sum", "product"] as const;
export type Matching = (typeof MATCHINGS)[number];

export const PRECISIONS = ["double", "single", "mixed"] as const;
export type Precision = (typeof PRECISIONS)[number];

export interface AnalysisSettings extends Granularity {
  readonly kind: Kind;
  readonly matching: Matching;
  readonly precision: Precision;
  /** The variables of the Schur complement, in the caller's order, if one is wanted. */
  readonly schur: Int32Array | null;
}

export interface AnalysisPlugins {
  readonly ordering: Ordering;
  readonly analyzer: SymbolicAnalyzer;
  readonly kernel: FrontKernel;
  readonly compression?: Compression;
  readonly memoryLimits: MemoryLimits;
}

/** The memory that a factorization in `scalar` is forecast to take. */
export interface MemoryForecast {
  readonly scalar: ScalarType;
  /** All of it. */
  readonly memoryBytes: number;
  /** The heap of fronts and factors alone, if nothing is spilled. */
  readonly heapBytes: number;
}

/** What an analysis learns from the values of a matrix. */
export interface Findings {
  /** The matrix in the form that is factored: a lower triangle, or general. */
  readonly operand: CscMatrix;
  /** The matching that was applied. */
  readonly matching: Exclude<Matching, "auto">;
  /** The matching's scaling, or the equilibration that showed that none was needed. */
  readonly scaling: Scaling | null;
  /** A column that no nonzero entry can be matched to, which proves the matrix singular; or NONE. */
  readonly unmatchedColumn: number;
  /** Whether Cholesky could succeed, going by the symmetry and the diagonal. */
  readonly mayBeDefinite: boolean;
  /** The share of the off-diagonal entries whose mirror image is present, once rows are matched. */
  readonly structuralSymmetry: number;
}

export interface Analyzed extends Findings {
  readonly matrix: CscMatrix;
  readonly settings: AnalysisSettings;
  readonly plugins: AnalysisPlugins;
  readonly plan: Plan;
  readonly memory: MemoryForecast;
  /** The name of the ordering that was used. */
  readonly ordering: string;
  readonly seconds: { readonly ordering: number; readonly analyze: number };
  /** How many pivots were delayed for values that were freshly analysed: the yardstick for those of later values. */
  usualDelays: number;
}

/** The solver's compression, if some front is large enough for it. */
export function compressionOf({ plan, plugins }: Analyzed): Compression | undefined {
  return plugins.compression && plan.blocks.tiled.includes(1) ? plugins.compression : undefined;
}

/** The factorization that will be tried first. */
export function expectedKind({ operand, mayBeDefinite }: Findings, { kind }: AnalysisSettings): FactorizationKind {
  if (operand.symmetry === "general") return "lu";
  return kind === "spd" || (kind === "auto" && mayBeDefinite) ? "cholesky" : "ldlt";
}
