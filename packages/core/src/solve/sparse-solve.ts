import type { Split } from "../matrix/vector.js";
import type { Steps } from "../run/steps.js";
import { type SolveRequest, solveRefined } from "./checked-solve.js";
import type { SolveContext } from "./context.js";
import { locate, type Places, pruneTree, solvePruned } from "./pruning.js";
import { zeros } from "./split-vectors.js";
import { applyInverse, type Transpose } from "./sweeps.js";

/** A vector by its nonzero entries. Duplicates add. */
export interface SparseSplit {
  readonly indices: Int32Array;
  readonly values: Split;
}

/** The whole solution, refined and checked. Only its first forward sweep can be pruned. */
export function* solveSparse(
  context: SolveContext,
  { indices, values }: SparseSplit,
  request: SolveRequest,
): Steps<Split> {
  const b = zeros(context.factorization.plan.size, values.im !== null);
  for (const [k, index] of indices.entries()) {
    b.re[index] += values.re[k];
    if (b.im && values.im) b.im[index] += values.im[k];
  }
  const start = (xs: readonly Split[]): Steps<void> => {
    const { call, factorization } = context;
    const { plan } = factorization;
    const fronts = pruneTree(plan.fronts, locate(request.transpose ? plan.order : plan.rowOrder, indices));
    return applyInverse(call, factorization, request.transpose, [b], xs, { fronts });
  };
  return (yield* solveRefined(context, [b], request, { start }))[0].x;
}

/** Some entries of the solution, by pruning both sweeps. */
export function* solveEntries(
  { call, factorization }: SolveContext,
  { indices, values }: SparseSplit,
  entries: Int32Array,
  transpose: Transpose,
): Steps<Split> {
  const alone = (list: Int32Array): Places => ({ indices: list, vectors: new Int32Array(list.length) });
  const solve = (part: Split): Steps<Split> =>
    solvePruned(call, factorization, transpose, 1, alone(indices), part, alone(entries));
  if (!values.im || factorization.matrix.im) return yield* solve(values);
  const { re } = yield* solve({ re: values.re, im: null });
  return { re, im: (yield* solve({ re: values.im, im: null })).re };
}
