const SINGULAR_CONDITION = 1e14;
/** A solution is in doubt where its backward error times the condition number is above this. */
const DOUBTFUL_FORWARD_ERROR = 1e-3;

/** A warning that puts answers in doubt. */
export interface Doubt {
  readonly kind: "singular" | "digits";
  readonly message: string;
}

/** `condition` is that of the matrix scaled to a unit diagonal. */
export function doubtAboutFactor(condition: number): Doubt | undefined {
  if (condition < SINGULAR_CONDITION) return undefined;
  return {
    kind: "singular",
    message:
      "The matrix is singular to working precision, so a solution may have no correct digits. " +
      "Check its supports, or use createSolver with nullPivots.",
  };
}

/** `error` is componentwise, or NaN where it was not measured. A singular matrix has had its warning already. */
export function doubtAboutSolution(condition: number, error: number): Doubt | undefined {
  // A residual is itself rounded, so even one of zero vouches for no more than this.
  const known = Math.max(error || 0, Number.EPSILON / 2);
  if (doubtAboutFactor(condition) || known * condition <= DOUBTFUL_FORWARD_ERROR) return undefined;
  return {
    kind: "digits",
    message:
      `A solution may have lost many digits: its backward error is about ${known.toExponential(0)}, and after scaling, ` +
      `the condition number of the matrix is at least ${condition.toExponential(0)}.`,
  };
}
