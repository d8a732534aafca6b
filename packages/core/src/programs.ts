import { treeProgram } from "./analysis/build-tree.js";
import { prepareRoutine } from "./analysis/prepare.js";
import { orderingPrograms } from "./analysis/run-ordering.js";
import { batchProgram } from "./factor/batch-program.js";
import { factorProgram } from "./factor/factor-program.js";
import { isolatedProgram } from "./factor/isolated.js";
import { inversionProgram } from "./inverse/inversion-program.js";
import type { Program } from "./plugins/scheduler.js";
import { scalingRoutine } from "./scaling/choose-scaling.js";
import { sweepProgram } from "./solve/sweep-program.js";

/** Every program that core puts in a job, for a scheduler's workers to find by name. */
export function corePrograms(): readonly Program[] {
  return [
    prepareRoutine,
    ...orderingPrograms,
    treeProgram,
    scalingRoutine,
    factorProgram,
    isolatedProgram,
    batchProgram,
    sweepProgram,
    inversionProgram,
  ];
}
