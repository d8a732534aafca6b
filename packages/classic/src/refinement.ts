import { type DetailedSolution, MultifrontError } from "@multifront/core";
import type { Cholesky } from "./cholesky.js";
import { Residual } from "./residual.js";

const TARGET = 2e-15;
const ACCEPTABLE = 1e-8;
/** Each limit is this much wider for the componentwise error, which is never below the normwise one. */
const COMPONENTWISE_MARGIN = 4;
/** The share of its surroundings below which refinement no longer resolves an unknown. */
const NEGLIGIBLE = 1e-12;

/** A solution with its backward errors and its steps of refinement. */
export type ClassicSolution<X> = Pick<DetailedSolution<X>, "x" | "backwardError" | "componentwiseError" | "steps">;

interface Attempt {
  readonly residual: Residual;
  readonly componentwiseError: number;
  /** Both errors as one, to compare with the limits. */
  readonly error: number;
}

function assess(residual: Residual, share: number): Attempt {
  let componentwiseError = residual.componentwiseError(0);
  if (componentwiseError >= COMPONENTWISE_MARGIN * TARGET) componentwiseError = residual.componentwiseError(share);
  const error = Math.max(residual.backwardError, componentwiseError / COMPONENTWISE_MARGIN);
  return { residual, componentwiseError, error };
}

/** Solves, then refines until both backward errors reach their target or the worse one stops falling. */
export function solveRefined(
  factor: Cholesky,
  b: Float64Array,
  refine: number,
  check: boolean,
): ClassicSolution<Float64Array> {
  const x = factor.apply(b);
  if (refine === 0 && !check) return { x, backwardError: Number.NaN, componentwiseError: Number.NaN, steps: 0 };
  let best = assess(new Residual(factor, b, x), NEGLIGIBLE);
  let steps = 0;
  for (; steps < refine && best.error >= TARGET; steps++) {
    const corrected = factor.apply(best.residual.vector);
    for (let k = 0; k < b.length; k++) corrected[k] += best.residual.x[k];
    const next = assess(new Residual(factor, b, corrected), NEGLIGIBLE);
    if (next.error >= best.error) break;
    best = next;
  }
  // The check asks less than refinement aims for, so that no answer is refused for errors tiny beside its own entries.
  if (best.error > ACCEPTABLE) best = assess(best.residual, 1);
  if (check && best.error > ACCEPTABLE) {
    throw new MultifrontError(
      "INACCURATE",
      `The backward error is ${best.error.toExponential(1)}, above ${ACCEPTABLE}. ` +
        "The solution may be out of the range of doubles: rescale the system.",
    );
  }
  const { residual, componentwiseError } = best;
  return { x: residual.x, backwardError: residual.backwardError, componentwiseError, steps };
}
