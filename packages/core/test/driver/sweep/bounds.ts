// What counts as right. The bounds come from error analysis, and not from what the solver achieves.
//
// κ is Skeel's condition ‖|A⁻¹||A|‖∞ of the problem in its natural units, or that of Aᵀ if larger. It ignores the
// sizes of rows, so a penalty counts as eliminated. With Schur variables it is the interior's, and for a singular
// matrix that of its regular part. A backward error of ω in each row gives a forward error of at most about 2ωκ.

const ROUNDOFF = { double: 2 ** -53, mixed: 2 ** -53, single: 2 ** -24 };

/** Refinement aims at ω ≈ 18u, so at 36κu. This leaves a factor of about 30 for residuals that stall above the goal. */
const MARGIN = 1000;

/** No answer further off than this is right, whatever the condition. */
export const WORST_ERROR = 1e-2;

/** Up to this κ a problem is well conditioned, and the solver has no reason to doubt it. */
export const WELL_CONDITIONED = { double: 1e6, mixed: 1e6, single: 1e2 };

/**
 * `refined` is for solutions. What comes straight from the factors has the n of Wilkinson's bound as well.
 *
 * A solver that is given other units cannot know the natural ones. If `conditionInBestUnits` is small, the same input is
 * also a rescaling of a benign problem, for which a warning would be false; solutions are then held to κ alone.
 */
export function boundsFor(n, condition, precision = "double", conditionInBestUnits = () => condition) {
  const refined = MARGIN * condition * ROUNDOFF[precision];
  const unknowable = refined > WORST_ERROR && MARGIN * conditionInBestUnits() * ROUNDOFF[precision] < WORST_ERROR;
  return {
    refined: unknowable ? refined : Math.min(WORST_ERROR, refined),
    direct: Math.min(WORST_ERROR, n * refined),
    orthonormal: Math.min(WORST_ERROR, n * MARGIN * ROUNDOFF[precision]),
    /** Within the rounding errors of elimination of a singular matrix, where `nullPivots` may rightly find one. */
    rankIsMoot: n * condition * ROUNDOFF[precision] > WORST_ERROR,
    /** A logarithm is a sum of terms as large as `terms` in all, rounded in double. */
    logarithm: (terms) => Math.min(WORST_ERROR, n * refined + n * terms * ROUNDOFF.double),
  };
}

/** Whether a warning puts the answer in doubt, rather than telling how it was reached. */
export function isDoubt(warning) {
  return !/factored again|kernels could not start|Static pivoting perturbed/.test(warning);
}
