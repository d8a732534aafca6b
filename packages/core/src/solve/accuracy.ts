import type { Factorization } from "../factor/factorization.js";

/** What a precision promises. The limits are backward errors. */
export interface Accuracy {
  readonly epsilon: number;
  /** Refinement stops here. */
  readonly goal: number;
  /** A solution that ends above this is refused. */
  readonly acceptable: number;
}

const DOUBLE: Accuracy = { epsilon: 2 ** -52, goal: 2e-15, acceptable: 1e-8 };
const SINGLE: Accuracy = { epsilon: 2 ** -23, goal: 1e-6, acceptable: 1e-4 };

/** Each limit is this much wider for the componentwise error, which is never below the normwise one. */
export const COMPONENTWISE_MARGIN = 4;

/** That of refined solutions. */
export function solutionAccuracy({ precision }: Factorization): Accuracy {
  return precision === "single" ? SINGLE : DOUBLE;
}

/** The spacing of the numbers that the factors are made of. */
export function factorEpsilon({ precision }: Factorization): number {
  return (precision === "double" ? DOUBLE : SINGLE).epsilon;
}

/** Whether the factors are those of a nearby matrix, further away than rounding in double precision explains. */
export function isApproximate({ precision, perturbedPivots, compression }: Factorization): boolean {
  return precision !== "double" || perturbedPivots > 0 || compression !== undefined;
}
