import { type EasyFactorizeOptions, jsKernels } from "multifront";
import { Dense } from "../../../../test-support/dense.js";
import { mapStorage, shuffledScheduler } from "../../../../test-support/plugins.js";
import { Random } from "../../../../test-support/random.js";

/** Ways to run one factorization that between them reach whole fronts, block steps, threads, storage and both kernels. */
export function setups(seed: number): EasyFactorizeOptions[] {
  return [
    {},
    { blockSize: 3, taskFlops: 0, matching: "none", scheduler: shuffledScheduler(new Random(seed), 3) },
    { blockSize: 2, kernel: jsKernels(), storage: mapStorage(false).storage },
  ];
}

/** The rows and columns of `dense` that are listed, in that order. */
export function principal(dense: Dense, variables: readonly number[]): Dense {
  const block = new Dense(variables.length);
  for (const [i, row] of variables.entries()) {
    for (const [j, column] of variables.entries()) block.set(i, j, dense.at(row, column).re, dense.at(row, column).im);
  }
  return block;
}
