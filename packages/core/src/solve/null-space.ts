import type { Split } from "../matrix/vector.js";
import type { Steps } from "../run/steps.js";
import { DEFAULT_STEPS, solveRefined } from "./checked-solve.js";
import type { SolveContext } from "./context.js";
import { LinearSystem, nullEquations } from "./linear-system.js";
import { normalize, realZeros, removeComponent } from "./split-vectors.js";

/** A vector that keeps this much of its length through a pass of Gram–Schmidt needs no other. */
const SAFE_LENGTH = Math.SQRT1_2;
const MOST_PASSES = 4;

/**
 * An orthonormal basis of the solutions of Ax = 0, or of Aᴴx = 0 if `left`. Each unknown without a pivot gives one: it
 * is set to 1 and the others of its kind to 0, and a refined solve finds the rest.
 */
export function* nullSpace(context: SolveContext, left: boolean): Steps<Split[]> {
  // The basis has to come from one set of factors, which refinement might otherwise replace halfway.
  if (context.factorization.nullColumns.length > 0) yield* context.replace("sharpen");
  const { plan } = context.factorization;
  const free = nullEquations(context.factorization, !left);
  const transpose = left && "conjugate";
  const system = new LinearSystem(context, transpose);
  const nothing = realZeros(plan.size);
  function* start(xs: readonly Split[], first: number): Steps<void> {
    const unit = realZeros(plan.size);
    for (const [k, x] of xs.entries()) {
      unit.re[free[first + k]] = -1;
      system.multiply(unit, x);
      unit.re[free[first + k]] = 0;
    }
    yield* system.solve(xs, xs);
    for (const [k, x] of xs.entries()) x.re[free[first + k]] = 1;
  }
  const request = { transpose, refine: DEFAULT_STEPS, check: false } as const;
  const solutions = yield* solveRefined(
    context,
    Array.from(free, () => nothing),
    request,
    { start },
  );
  return orthonormalize(solutions.map(({ x }) => x));
}

/** Modified Gram–Schmidt, repeated where it cancels. Empty columns give many short vectors, so zeros at the ends are skipped. */
function orthonormalize(vectors: Split[]): Split[] {
  const firsts: number[] = [];
  const ends: number[] = [];
  for (const vector of vectors) {
    normalize(vector);
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      for (let k = 0; k < firsts.length; k++) removeComponent(vector, vectors[k], firsts[k], ends[k]);
      if (normalize(vector) > SAFE_LENGTH) break;
    }
    const present = (value: number, k: number): boolean => value !== 0 || Boolean(vector.im?.[k]);
    firsts.push(Math.max(0, vector.re.findIndex(present)));
    ends.push(vector.re.findLastIndex(present) + 1);
  }
  return vectors;
}
