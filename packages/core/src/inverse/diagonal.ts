import type { Factorization } from "../factor/factorization.js";
import type { Split } from "../matrix/vector.js";
import { createAreaTable, releaseAreas } from "../memory/recorded-areas.js";
import { Temporaries, type Workspace } from "../memory/workspace.js";
import { type Call, type Steps, workersFor } from "../run/steps.js";
import { totalCost } from "../run/task-graph-builder.js";
import { locate } from "../solve/pruning.js";
import { announce, recordSource } from "../solve/record-view.js";
import { place, zeros } from "../solve/split-vectors.js";
import { inverseEntries } from "./entries.js";
import { InverseBlocks } from "./inverse-blocks.js";
import { type InversionInput, inversionBytes, inversionProgram } from "./inversion-program.js";

/**
 * The diagonal of the inverse. Selected inversion reaches the pattern of the factors, which holds every diagonal entry
 * that the matrix stores. A matching or a pivot off the diagonal can move the others outside; pruned solves find those.
 */
export function* inverseDiagonal(call: Call, factorization: Factorization): Steps<Split> {
  const { pool, home } = factorization.blocks;
  const workspace = pool.enter(home);
  const temporaries = new Temporaries(workspace.heap);
  let diagonal: Split;
  try {
    diagonal = yield* invertOnPattern(call, factorization, workspace, temporaries);
  } finally {
    temporaries.releaseAll();
    pool.leave(workspace);
  }
  const missing: number[] = [];
  for (let index = 0; index < diagonal.re.length; index++) if (Number.isNaN(diagonal.re[index])) missing.push(index);
  const indices = Int32Array.from(missing);
  if (indices.length > 0) place(diagonal, indices, yield* inverseEntries(call, factorization, indices, indices));
  if (factorization.operand.symmetry === "hermitian") diagonal.im?.fill(0);
  return diagonal;
}

/** Entries outside the pattern are NaN. */
function* invertOnPattern(
  call: Call,
  factorization: Factorization,
  workspace: Workspace,
  temporaries: Temporaries,
): Steps<Split> {
  const { plan, blocks, scaling, largestFront, outcome } = factorization;
  const { size, order, rowOrder, solveTasks } = plan;
  const { layout } = blocks;
  const { lanes } = layout;
  const { heap, kernel } = workspace;
  const workers = blocks.home?.shared ? workersFor(call, 2 * outcome.flops * lanes ** 2, [kernel]) : 0;
  const equationOf = rowOrder === order ? null : locate(rowOrder, order);
  const input: InversionInput = {
    source: recordSource(factorization, heap, temporaries),
    fronts: plan.fronts,
    blocks: { start: plan.blocks.start, firstBorder: plan.blocks.firstBorder },
    frontStart: solveTasks.frontStart,
    arenaAccess: workspace.accessFor(workers, temporaries),
    size,
    tallest: largestFront,
    owned: temporaries.take(4 * plan.blocks.count),
    forChildren: temporaries.take(4 * plan.fronts.count),
    partners: equationOf ? temporaries.take(8 * size) : 0,
    diagonal: temporaries.take(size * layout.scalarBytes),
    threadAreas: Array.from({ length: Math.max(1, workers) }, () =>
      temporaries.take(inversionBytes(size, largestFront)),
    ),
    workAreas: createAreaTable(workers),
  };
  const first = layout.indexOf(input.diagonal);
  heap.bytes.fill(0, input.owned, input.owned + 4 * plan.blocks.count);
  layout.numbersOf(heap).fill(Number.NaN, first, first + size * lanes);
  if (equationOf) {
    heap.int32.set(equationOf, input.partners >>> 2);
    heap.int32.set(locate(order, rowOrder), (input.partners >>> 2) + size);
  }

  const tasks = solveTasks.backward;
  const { signal, onProgress } = call;
  const report = onProgress && ((done: number) => onProgress({ phase: "solve", done, total: totalCost(tasks) }));
  announce(factorization, null, "backward");
  try {
    yield { program: inversionProgram, input, plugins: [kernel], tasks, workers, signal, onProgress: report };
  } finally {
    heap.catchUp();
    releaseAreas(heap, input.workAreas);
    const inverses = new InverseBlocks(layout, heap, input.owned);
    for (let block = 0; block < plan.blocks.count; block++) inverses.free(block);
  }

  const numbers = layout.numbersOf(heap);
  const diagonal = zeros(size, lanes === 2);
  for (let k = 0; k < size; k++) {
    const rowScale = scaling.rows[equationOf ? equationOf[k] : k];
    diagonal.re[order[k]] = numbers[first + k * lanes] * scaling.columns[k] * rowScale;
    if (diagonal.im) diagonal.im[order[k]] = numbers[first + k * lanes + 1] * scaling.columns[k] * rowScale;
  }
  return diagonal;
}
