import { MultifrontError } from "../base/errors.js";
import { type MemoryLimits, Placements } from "../budget/placement.js";
import { BlockLayout, scalarType } from "../memory/block-layout.js";
import { allowTouching, type Touching, touchAhead } from "../memory/touch-ahead.js";
import { trapezoid } from "../plan/costs.js";
import { AUTOMATIC } from "../plan/plan.js";
import type { AssemblyTree, SymbolicAnalyzer } from "../plugins/analyzer.js";
import { orderFault } from "../plugins/check-order.js";
import { missingArray } from "../plugins/check-tree.js";
import type { Clustering, Compression } from "../plugins/compression.js";
import type { OrderingProblem } from "../plugins/graph.js";
import { isGraphReader, lendProblem } from "../plugins/graph-readers.js";
import type { Plugin } from "../plugins/plugin.js";
import type { Program } from "../plugins/scheduler.js";
import { type AnalysisSettings, type Analyzed, expectedKind } from "./analyzed.js";
import { withEmptyFronts } from "./empty-variables.js";
import { planTree, splitPairs } from "./plan-tree.js";
import type { Prepared } from "./prepare.js";
import { shortcutsOf } from "./shortcuts.js";

export interface TreeInput {
  readonly prepared: Prepared;
  readonly order: Int32Array;
  readonly settings: AnalysisSettings;
  readonly memoryLimits: MemoryLimits;
  /** Whether the analyzer is not to be told the budget. */
  readonly unbounded?: boolean;
  readonly touching?: Touching;
}

export type Planned = Pick<Analyzed, "plan" | "memory">;

/**
 * The part of the analysis that follows the ordering. Its plugins are the symbolic analyzer and any compression. With
 * `touching`, that is a task of its own, before the one that builds the tree.
 */
export const treeProgram: Program<TreeInput> = {
  name: "tree",
  start: (input, plugins) => (task) => {
    const { touching } = input;
    if (touching && task === 0) return touchAhead(touching);
    try {
      return buildTree(input, plugins);
    } finally {
      if (touching) allowTouching(touching);
    }
  },
};

/** Of one triangle, at the least. */
function factorEntriesOf({ start, size }: AssemblyTree): number {
  let entries = 0;
  for (let front = 0; front < size.length; front++) entries += trapezoid(size[front], start[front + 1] - start[front]);
  return entries;
}

function cluster(compression: Compression, problem: OrderingProblem, tree: AssemblyTree): Clustering {
  if (isGraphReader(compression.cluster)) return lendProblem(compression, compression.cluster, problem, tree);
  const [order, start, parent, size] = [tree.order, tree.start, tree.parent, tree.size].map(
    (array) => new Int32Array(array),
  );
  return lendProblem(compression, compression.cluster, problem, { ...tree, order, start, parent, size });
}

function buildTree(input: TreeInput, [analyzer, compression]: readonly Plugin[]): Planned {
  const { prepared, order, settings, memoryLimits, unbounded, touching } = input;
  const { findings, problem, pairs, rowOfColumn, occupied } = prepared;
  const scalar = scalarType(findings.operand.im !== null, settings.precision !== "double");
  const layout = new BlockLayout(expectedKind(findings, settings), scalar);
  const budget =
    Number.isFinite(memoryLimits.budget) && !unbounded ? memoryLimits.budget / layout.scalarBytes : undefined;
  const context = { symmetric: layout.parts === 1, factorsInCore: memoryLimits.inCore, budget };
  if (touching) allowTouching(touching, 2 * layout.scalarBytes * findings.operand.rows.length);
  const tree = lendProblem(analyzer, (analyzer as SymbolicAnalyzer).analyze, problem, new Int32Array(order), context);
  const missing = missingArray(tree);
  if (missing) throw new MultifrontError("PLUGIN", `The analyzer "${analyzer.name}" returned no array "${missing}".`);
  const shortcuts = shortcutsOf.get(analyzer);
  // An analyzer that has shortcuts is our own.
  const fault = !shortcuts && orderFault(tree.order, problem);
  if (fault) throw new MultifrontError("PLUGIN", `The order of the analyzer "${analyzer.name}" is invalid: ${fault}.`);
  if (touching) allowTouching(touching, layout.numberBytes(factorEntriesOf(tree), 1));
  const clustering = compression && cluster(compression as Compression, problem, tree);
  const disorder = clustering && orderFault(clustering.order, problem);
  if (disorder) throw new MultifrontError("PLUGIN", `The order of "${compression.name}" is invalid: ${disorder}.`);
  const whole =
    occupied && withEmptyFronts(pairs ? splitPairs(tree, pairs) : tree, occupied, findings.operand.columnCount);
  const { plan, heap } = (shortcuts?.planTree ?? planTree)({
    operand: findings.operand,
    tree: whole ?? (clustering ? { ...tree, order: clustering.order } : tree),
    pairs: whole ? null : pairs,
    rowOfColumn,
    schurSize: settings.schur?.length ?? 0,
    blockSize: settings.blockSize ?? AUTOMATIC,
    taskFlops: settings.taskFlops ?? AUTOMATIC,
    kind: layout.kind,
    scalar,
    stays: memoryLimits.inCore ? "record" : "nothing",
    clustering,
  });
  const memory = { scalar, ...new Placements(plan, layout, memoryLimits, "record").forecast(heap) };
  if (memory.memoryBytes <= memoryLimits.budget || memoryLimits.inCore || unbounded || compression)
    return { plan, memory };
  // The least budget that a refusal names must work, so it has to be that of a tree which no budget shaped.
  return buildTree({ ...input, unbounded: true }, [analyzer]);
}
