import { type EasyFactorizeOptions, jsKernels, natural } from "multifront";
import { Dense } from "../../../../test-support/dense.js";
import { mapStorage, shuffledScheduler } from "../../../../test-support/plugins.js";
import type { Random } from "../../../../test-support/random.js";

/** Options that between them reach small blocks, many tasks, delayed pivots, stored records and both kernels. */
export function variants(random: Random): EasyFactorizeOptions[] {
  const fine = { blockSize: 3, taskFlops: 0 };
  return [
    {},
    { ...fine, scheduler: shuffledScheduler(random, 3) },
    { ...fine, matching: "none", pivotThreshold: 0.5, storage: mapStorage(false).storage },
    { blockSize: 1, matching: "none", ordering: natural(), scaling: "none", kernel: jsKernels() },
  ];
}

/** The entries (`rows[k]`, `cols[k]`). */
export function entriesOf(dense: Dense, rows: readonly number[], cols: readonly number[]) {
  const entries = rows.map((row, k) => dense.at(row, cols[k]));
  return { re: entries.map(({ re }) => re), im: entries.map(({ im }) => im) };
}

/** The rows and columns `variables`. */
export function principal(dense: Dense, variables: readonly number[]): Dense {
  return Dense.fromRows(
    variables.map((row) =>
      entriesOf(
        dense,
        variables.map(() => row),
        variables,
      ),
    ),
  );
}

export function upTo(count: number): number[] {
  return Array.from({ length: count }, (_, k) => k);
}
