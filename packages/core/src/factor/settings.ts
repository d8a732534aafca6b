import type { Analyzed } from "../analysis/analyzed.js";
import { invalidInput } from "../base/errors.js";
import type { Split } from "../matrix/vector.js";
import type { ScaledValues, ScalingMethod } from "../scaling/choose-scaling.js";
import type { Scaling } from "../scaling/scaling.js";
import type { FactorProblem } from "./factor-state.js";

export const KEEPS = ["all", "upper", "none"] as const;
export type Keep = (typeof KEEPS)[number];

export interface FactorSettings {
  readonly scaling: ScalingMethod | Scaling;
  readonly pivotThreshold: number | undefined;
  readonly checkSingularity: boolean;
  readonly nullPivots: boolean | number;
  readonly staticPivoting: boolean | number;
  readonly rightHandSides: Split[];
  readonly keep: Keep;
}

/** How hard a factorization works for stability. The later ones are slower, and are for factors that turned out to need them. */
export const PIVOTINGS = ["ordinary", "strict", "strictest"] as const;
export type Pivoting = (typeof PIVOTINGS)[number];

/** The strictest LU is rook pivoting. In LDLᵀ, one test already covers both the row and the column. */
const LU_THRESHOLDS = { ordinary: 0.1, strict: 0.5, strictest: 0.5 };
const LDLT_THRESHOLDS = { ordinary: 0.01, strict: 0.25, strictest: 0.5 };

export function pivotThresholdFor(settings: FactorSettings, symmetric: boolean, pivoting: Pivoting): number {
  const least = settings.nullPivots === false ? 0 : LU_THRESHOLDS.ordinary;
  return settings.pivotThreshold ?? Math.max(least, (symmetric ? LDLT_THRESHOLDS : LU_THRESHOLDS)[pivoting]);
}

const SINGLE_EPSILON = 2 ** -23;
/** The square of this is a normal number in single precision, and it is far below rounding there. */
const NEGLIGIBLE_IN_SINGLE = 2 ** -56;

/** What is known of an analysis before it is made. */
type Outline = Pick<Analyzed, "settings"> & {
  readonly plan: { readonly size: number };
  readonly plugins: { readonly compression?: unknown };
};

/** Refuses settings that have no meaning together, or with this analysis. */
export function checkSettings({ settings: analysis, plan, plugins }: Outline, settings: FactorSettings): void {
  const { rightHandSides, keep, staticPivoting } = settings;
  const seeksNull = settings.nullPivots !== false;
  const refuse = (wrong: unknown, reason: string): void => {
    if (wrong) throw invalidInput(reason);
  };
  refuse(seeksNull && staticPivoting, "staticPivoting replaces the very pivots that nullPivots looks for. Choose one.");
  refuse(seeksNull && plugins.compression, "nullPivots cannot go with compression, whose errors hide the rank.");
  refuse(keep === "upper" && plugins.compression, 'Compressed factors need refinement, which keep: "upper" rules out.');
  refuse(seeksNull && analysis.schur, "nullPivots cannot go with schur: a singular interior has no Schur complement.");
  refuse(
    staticPivoting && analysis.kind === "spd",
    'staticPivoting cannot go with the kind "spd": Cholesky never delays a pivot. Use the kind "symmetric".',
  );
  refuse(
    keep !== "all" && analysis.precision === "mixed",
    'The precision "mixed" refines each solution, which takes all the factors. Leave out keep.',
  );
  refuse(
    keep === "upper" && rightHandSides.length === 0,
    'keep: "upper" leaves only the backward sweep, so it needs rightHandSides to eliminate during the factorization.',
  );
  refuse(
    keep === "none" && rightHandSides.length > 0,
    'keep: "none" leaves no factors to finish solving for rightHandSides. Use keep: "upper".',
  );
  for (const [index, { re }] of rightHandSides.entries()) {
    refuse(
      re.length !== plan.size,
      `rightHandSides[${index}] has length ${re.length}, but must have length ${plan.size}.`,
    );
  }
}

/** Against the largest scaled entry; 0 without static pivoting. */
export function leastPivot({ staticPivoting }: FactorSettings, single: boolean): number {
  return staticPivoting === true ? Math.sqrt(single ? SINGLE_EPSILON : Number.EPSILON) : +staticPivoting;
}

/** What counts as small in a scaled matrix of order `size`. */
export function smallMagnitudes(
  settings: FactorSettings,
  { unit, scaledNorm, method }: ScaledValues,
  size: number,
  single: boolean,
): Pick<FactorProblem, "unit" | "nullBelow" | "perturbTo" | "negligible"> {
  const { nullPivots } = settings;
  const epsilon = single ? SINGLE_EPSILON : Number.EPSILON;
  // Rounding leaves about ε‖A‖‖v‖² in the pivot of a null vector v, whose entries may all be near 1, and in a large
  // problem, well above it.
  const rounding = Math.min(
    (size + 100) * Math.max(4, Math.cbrt(size)) * epsilon * (scaledNorm / unit),
    Math.cbrt(epsilon),
  );
  return {
    unit,
    nullBelow: nullPivots === false ? null : unit * (nullPivots === true ? rounding : nullPivots),
    perturbTo: unit * leastPivot(settings, single),
    negligible: single && (method === "equilibrate" || method === "matching") ? NEGLIGIBLE_IN_SINGLE : 0,
  };
}
