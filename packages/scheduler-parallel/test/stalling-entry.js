// A worker that stalls at a moment of the test's choosing, so that cancelling or exiting meets it there.
import { workerData } from "node:worker_threads";
import { uninterrupted } from "@multifront/core/plugin";
import { wasmKernels } from "@multifront/kernels-wasm";
import { outOfCore } from "@multifront/ooc";
import { serve } from "@multifront/scheduler-parallel/serve";

/** `state` holds whether to stall, whether the worker has begun to, and whether it got through. */
const { state, place } = workerData;
/** Several times as long as a failed job waits for its workers. */
const STALL_MILLISECONDS = 250;

function stall(milliseconds) {
  if (Atomics.compareExchange(state, 0, 1, 0) !== 1) return;
  Atomics.store(state, 1, 1);
  Atomics.wait(state, 2, 0, milliseconds);
  Atomics.store(state, 2, 1);
}

// Every lock is taken by exchanging a 0. The heap's is the first word of an arena, and those of frames lie further in.
const isLock = { heap: (words, index) => index === 0 && words.length > 1000, frame: (_, index) => index >= 16 }[place];
if (isLock) {
  const { compareExchange } = Atomics;
  Atomics.compareExchange = (words, index, expected, value) => {
    const seen = compareExchange(words, index, expected, value);
    if (seen === 0 && isLock(words, index)) stall(STALL_MILLISECONDS);
    return seen;
  };
}

const beforeProduct = {
  product: () => stall(Number.POSITIVE_INFINITY),
  section: () => uninterrupted(() => stall(STALL_MILLISECONDS)),
  death: () => uninterrupted(() => process.exit(7)),
}[place];

function wasm(options) {
  const base = wasmKernels(options);
  const bind = (...given) => {
    const dense = base.bind(...given);
    const product = (...operands) => {
      beforeProduct?.();
      dense.product(...operands);
    };
    return { ...dense, product };
  };
  return { ...base, bind };
}

serve({ plugins: { wasm, disk: outOfCore } });
