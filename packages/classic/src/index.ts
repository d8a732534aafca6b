import { Band } from "./methods/band.js";
import { LeftLooking } from "./methods/left-looking.js";
import { RightLooking } from "./methods/right-looking.js";
import { Skyline } from "./methods/skyline.js";
import { type ClassicOptions, type ClassicSolver, classicSolver } from "./solver.js";

export { type ClassicFactorInfo, type ClassicFactorizeOptions, ClassicFactors } from "./factors.js";
export type { ClassicAnalysisInfo } from "./plan.js";
export type { ClassicSolution } from "./refinement.js";
export { ClassicAnalysis, type ClassicOptions, type ClassicSolver } from "./solver.js";

/** Cholesky on every diagonal out to the farthest nonzero. Give it `rcm()`, unless the matrix is already banded. */
export function bandCholesky(options?: ClassicOptions): ClassicSolver {
  return classicSolver({ name: "band", layOut: (graph) => new Band(graph) }, options);
}

/** Cholesky by rows, each stored from its first nonzero. Give it `rcm()`, unless the profile is already small. */
export function skylineCholesky(options?: ClassicOptions): ClassicSolver {
  return classicSolver({ name: "skyline", layOut: (graph) => new Skyline(graph) }, options);
}

/** Sparse Cholesky in which each column gathers the updates of earlier ones. Give it `amd()` or a dissection. */
export function leftLookingCholesky(options?: ClassicOptions): ClassicSolver {
  return classicSolver({ name: "left-looking", layOut: (graph) => new LeftLooking(graph) }, options);
}

/** Sparse Cholesky in which each column updates the later ones at once. Give it `amd()` or a dissection. */
export function rightLookingCholesky(options?: ClassicOptions): ClassicSolver {
  return classicSolver({ name: "right-looking", layOut: (graph) => new RightLooking(graph) }, options);
}
