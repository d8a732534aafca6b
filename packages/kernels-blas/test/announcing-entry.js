// A worker that says when it begins to load an addon and when it has, and is slow in between.
import { workerData as state } from "node:worker_threads";
import { blasKernels } from "@multifront/kernels-blas";
import { serve } from "@multifront/scheduler-parallel/serve";

const { dlopen } = process;
process.dlopen = (...given) => {
  Atomics.store(state, 0, 1);
  Atomics.wait(state, 1, 0, 300);
  dlopen(...given);
  Atomics.store(state, 1, 1);
};

serve({ plugins: { blas: blasKernels } });
