import { type Analyzed, compressionOf, type Precision } from "../analysis/analyzed.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { infinityNorm } from "../matrix/multiply.js";
import type { Split } from "../matrix/vector.js";
import type { Plan } from "../plan/plan.js";
import type { Compression } from "../plugins/compression.js";
import type { ScaledValues } from "../scaling/choose-scaling.js";
import type { Scaling } from "../scaling/scaling.js";
import type { FactorBlocks } from "./factor-blocks.js";
import type { Discarded } from "./factor-state.js";
import { type FactorOutcome, listsPivots } from "./outcome.js";
import { collectPivots, type Pivots } from "./pivots.js";
import { type FactorSettings, leastPivot, type Pivoting, pivotThresholdFor } from "./settings.js";

/** What a probe has found out about factors. */
export interface Health {
  /** The condition number of the scaled matrix, from below. */
  readonly condition: number;
  /** The backward error of an unrefined solve with it, which pivot growth raises. */
  readonly error: number;
}

/** The factors of one matrix, with all that a solve needs. */
export class Factorization {
  readonly plan: Plan;
  readonly blocks: FactorBlocks;
  readonly largestFront: number;
  /** By position. */
  readonly scaling: Scaling;
  /** The ∞-norm of the scaled matrix. */
  readonly scaledNorm: number;
  readonly scalingMethod: ScaledValues["method"];
  /** What the factors now are: `double` after `mixed` has fallen back. */
  readonly precision: Precision;
  /** The positions left without a pivot, ascending. They are among no record's pivot columns. */
  readonly nullRows: Int32Array;
  readonly nullColumns: Int32Array;
  /** The complement on the last `size` positions, which no record eliminates: dense, unscaled, row by row. */
  readonly schur: { readonly size: number; readonly values: Split } | null;
  readonly perturbedPivots: number;
  /** What made the factors approximate, if any front was tiled. */
  readonly compression: Compression | undefined;
  /** Which factors were freed as the factorization went. */
  readonly discarded: Discarded;
  /** Right-hand sides that were given to the factorization, and their forward sweeps: scaled, and by position. */
  readonly eliminated: { readonly bs: Split[]; readonly ys: Split[] } | null;
  /** By how much compression or static pivoting has changed the scaled matrix, against its largest entry; else 0. */
  readonly tolerance: number;
  readonly pivotThreshold: number;
  /** Absent until it has been measured. */
  health?: Health;
  /** The memory that a whole copy took, if one was made to examine discarded factors. */
  checkBytes = 0;
  private readonly norms: [number?, number?] = [];

  constructor(
    readonly analyzed: Analyzed,
    /** The caller's matrix, against which residuals are taken. */
    readonly matrix: CscMatrix,
    /** The same matrix in the form that was factored. */
    readonly operand: CscMatrix,
    { scaling, scaledNorm, method }: ScaledValues,
    readonly outcome: FactorOutcome,
    precision: Precision,
    readonly settings: FactorSettings,
    readonly pivoting: Pivoting,
  ) {
    const bs = settings.rightHandSides;
    this.plan = analyzed.plan;
    this.blocks = outcome.blocks;
    this.largestFront = outcome.largestFront;
    this.scaling = scaling;
    this.scaledNorm = scaledNorm;
    this.scalingMethod = method;
    this.precision = precision;
    this.nullRows = outcome.nullRows;
    this.nullColumns = outcome.nullColumns;
    this.schur = analyzed.settings.schur && { size: this.plan.schurSize, values: outcome.schur };
    this.perturbedPivots = outcome.perturbedPivots;
    this.compression = compressionOf(analyzed);
    this.discarded = outcome.discarded;
    this.eliminated = bs.length > 0 ? { bs, ys: outcome.swept } : null;
    const perturbation = outcome.perturbedPivots > 0 ? leastPivot(settings, precision !== "double") : 0;
    this.tolerance = Math.max(this.compression?.tolerance ?? 0, perturbation);
    this.pivotThreshold = pivotThresholdFor(settings, operand.symmetry !== "general", pivoting);
  }

  /** The pivots, whichever factors were kept and wherever they are. */
  readPivots(): Pivots {
    if (listsPivots(this.outcome)) return this.outcome.pivots;
    const { blocks, plan } = this;
    const pivots = { values: new Float64Array(2 * plan.size), rows: new Int32Array(plan.size) };
    const hermitian = this.operand.symmetry === "hermitian";
    blocks.forEachRecord((views, record) =>
      collectPivots(pivots, blocks.layout, hermitian, views, record, blocks.parts),
    );
    return pivots;
  }

  /** The ∞-norm of the matrix or of its transpose. */
  norm(transposed: boolean): number {
    this.norms[+transposed] ??= infinityNorm(this.matrix, transposed);
    return this.norms[+transposed] as number;
  }
}
