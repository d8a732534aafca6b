import {
  type AnalysisSettings,
  KINDS,
  type Kind,
  MATCHINGS,
  type Matching,
  PRECISIONS,
  type Precision,
} from "../analysis/analyzed.js";
import { checkOptions, checkValue, type OptionRule, readChoice } from "../base/checks.js";
import { invalidInput } from "../base/errors.js";
import { isArrayLike } from "../base/values.js";
import { type FactorSettings, KEEPS, type Keep } from "../factor/settings.js";
import { type ComplexVector, type RealVector, readVector, type Split, type Vector } from "../matrix/vector.js";
import type { CallOptions } from "../run/steps.js";
import { SCALINGS, type ScalingMethod } from "../scaling/choose-scaling.js";
import { type GivenScaling, readGivenScaling } from "../scaling/given.js";
import { copyOf } from "../solve/split-vectors.js";

export interface AnalyzeOptions extends CallOptions {
  /**
   * `spd` is Cholesky, `symmetric` is LDLᵀ, `general` is LU. `auto`, the default, finds symmetry in the values, tries
   * Cholesky where it may hold, and falls back.
   */
  readonly kind?: Kind;
  /** Puts large entries on the diagonal, or in 2×2 blocks along it. `auto`, the default, does so if it is weak. */
  readonly matching?: Matching;
  /**
   * `double` by default. `single` halves the memory, and solves to single accuracy. `mixed` factors in single and
   * refines solutions to double accuracy; it factors in double instead, with a warning, if the matrix needs that.
   */
  readonly precision?: Precision;
  /** Distinct variables, counting from 0, that are not eliminated: the Schur complement is on these, in this order. */
  readonly schur?: ArrayLike<number>;
  /** The most columns in a block of a large front, up to 4096. Narrower blocks are slower, but more can run at once. */
  readonly blockSize?: number;
  /**
   * The most forecast flops for which fronts are grouped into one task. Tests make it tiny, to reach every path.
   * @internal
   */
  readonly taskFlops?: number;
}

export interface FactorizeOptions extends CallOptions {
  /** `auto`, the default, is the matching's scaling where there was one, and iterative equilibration otherwise. */
  readonly scaling?: ScalingMethod | GivenScaling;
  /**
   * How large a pivot must be against the rest of its column, from 0 to 1. Larger is more stable, and slower. By
   * default 0.1 for LU or with `nullPivots` and 0.01 for LDLᵀ, and more if the factors then turn out unstable.
   */
  readonly pivotThreshold?: number;
  /**
   * Factors a singular matrix too, and finds its rank. A number is the tolerance: what is no larger than that, against
   * the largest entry of the scaled matrix, counts as zero. `true` takes the level of rounding errors.
   */
  readonly nullPivots?: boolean | number;
  /**
   * Never delays a pivot, so that the forecasts hold, and enlarges those that are too small. A number is the least pivot,
   * against the largest entry of the scaled matrix; `true` takes the square root of the precision.
   */
  readonly staticPivoting?: boolean | number;
  /** Vectors whose forward sweep is done during the factorization. `solveEliminated` finishes their solutions. */
  readonly rightHandSides?: readonly Vector[];
  /**
   * The factors to keep; the others are freed as the factorization goes. `all` by default. `upper` is enough for
   * `solveEliminated`, and `none` for the determinant, the inertia, the rank and the Schur complement.
   */
  readonly keep?: Keep;
  /** Whether to spend one solve on finding out if the matrix is singular to working precision. True by default. */
  readonly checkSingularity?: boolean;
  /**
   * Called with each warning, of the factorization or of a later call, which `info.warnings` lists too. If it throws, the
   * call fails with that error. Without it, warnings that put an answer in doubt go to the console.
   */
  readonly onWarning?: (message: string) => void;
}

/** A rule for every option of `Options`. */
export type RulesFor<Options> = Record<keyof Options, OptionRule>;

export const CALL_RULES: RulesFor<CallOptions> = {
  signal: {
    test: (signal) => typeof (signal as AbortSignal | null)?.addEventListener === "function",
    expected: "an AbortSignal",
  },
  onProgress: "function",
};

export const ANALYZE_RULES: RulesFor<AnalyzeOptions> = {
  kind: KINDS,
  matching: MATCHINGS,
  precision: PRECISIONS,
  schur: { test: isArrayLike, expected: "an array of variables" },
  blockSize: { min: 1, max: 4096, integer: true },
  taskFlops: { min: 0 },
  ...CALL_RULES,
};

const TOLERANCE: OptionRule = {
  test: (value) => typeof value === "boolean" || (typeof value === "number" && value > 0 && value < 1),
  expected: "true, false or a number between 0 and 1",
};

export const FACTORIZE_RULES: RulesFor<FactorizeOptions> = {
  scaling: null,
  pivotThreshold: { min: 0, max: 1 },
  nullPivots: TOLERANCE,
  staticPivoting: TOLERANCE,
  rightHandSides: { test: Array.isArray, expected: "a plain array of vectors, such as [b]" },
  keep: KEEPS,
  checkSingularity: "boolean",
  onWarning: "function",
  ...CALL_RULES,
};

/** A copy, since the caller may change the options while the call runs. */
export function readCall({ signal, onProgress }: CallOptions): CallOptions {
  return { signal, onProgress };
}

function readSchur(schur: ArrayLike<number>): Int32Array {
  const seen = new Set<number>();
  return Int32Array.from(schur, (variable, k) => {
    checkValue(variable, { min: 0, max: 2 ** 31 - 1, integer: true }, `schur[${k}]`);
    if (seen.has(variable)) throw invalidInput(`schur[${k}] lists the variable ${variable} a second time.`);
    seen.add(variable);
    return variable;
  });
}

/** Copies them. Their length is checked against the matrix later. */
function readRightHandSides(bs: readonly Vector[]): Split[] {
  return Array.from(bs, (b, k) =>
    copyOf(readVector(b, ((b as ComplexVector | null)?.re ?? (b as RealVector))?.length, `rightHandSides[${k}]`)),
  );
}

export function readAnalyzeOptions(options: unknown = {}): { call: CallOptions; settings: AnalysisSettings } {
  checkOptions(options, ANALYZE_RULES, "analyze");
  const given = options as AnalyzeOptions;
  const { kind = "auto", matching = "auto", precision = "double", schur, blockSize, taskFlops } = given;
  if (schur && precision === "mixed") {
    throw invalidInput(
      'The precision "mixed" cannot go with schur: a complement cannot be refined. Use "double" or "single".',
    );
  }
  const settings = { kind, matching, precision, schur: schur ? readSchur(schur) : null, blockSize, taskFlops };
  return { call: readCall(given), settings };
}

export interface FactorizeRequest {
  readonly call: CallOptions;
  readonly settings: FactorSettings;
  readonly onWarning?: (message: string) => void;
}

/** What a caller asked of a factorization. What it left out is as in the request before, which a queued call learns late. */
export interface FactorizeChanges extends Omit<FactorizeRequest, "settings"> {
  readonly settings: Partial<FactorSettings>;
}

const DEFAULTS: FactorizeRequest = {
  call: {},
  settings: {
    scaling: "auto",
    pivotThreshold: undefined,
    checkSingularity: true,
    nullPivots: false,
    staticPivoting: false,
    rightHandSides: [],
    keep: "all",
  },
};

export function readFactorizeChanges(options: unknown = {}, caller = "refactorize"): FactorizeChanges {
  checkOptions(options, FACTORIZE_RULES, caller);
  const given = options as FactorizeOptions;
  const { pivotThreshold, checkSingularity, nullPivots, staticPivoting, keep, onWarning } = given;
  const scaling = readGivenScaling(given.scaling) ?? readChoice(given.scaling, SCALINGS, "scaling");
  const rightHandSides = given.rightHandSides && readRightHandSides(given.rightHandSides);
  const settings = { scaling, pivotThreshold, checkSingularity, nullPivots, staticPivoting, rightHandSides, keep };
  return { call: readCall(given), settings, onWarning };
}

export function applyChanges(
  { call, settings: given, onWarning }: FactorizeChanges,
  earlier = DEFAULTS,
): FactorizeRequest {
  const before = earlier.settings;
  const settings: FactorSettings = {
    scaling: given.scaling ?? before.scaling,
    pivotThreshold: given.pivotThreshold ?? before.pivotThreshold,
    checkSingularity: given.checkSingularity ?? before.checkSingularity,
    nullPivots: given.nullPivots ?? before.nullPivots,
    staticPivoting: given.staticPivoting ?? before.staticPivoting,
    rightHandSides: given.rightHandSides ?? before.rightHandSides,
    keep: given.keep ?? before.keep,
  };
  return { call, settings, onWarning: onWarning ?? earlier.onWarning };
}

export function readFactorizeOptions(options?: unknown): FactorizeRequest {
  return applyChanges(readFactorizeChanges(options, "factorize"));
}
