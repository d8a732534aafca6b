import { MultifrontError } from "../base/errors.js";
import { type MemoryLimits, Placements } from "../budget/placement.js";
import { BlockLayout, scalarType } from "../memory/block-layout.js";
import { allowTouching, type Touching, touchAhead } from "../memory/touch-ahead.js";
import { trapezoid } from "../plan/costs.js";
import { AUTOMATIC } from "../plan/plan.js";
import type { AnalysisContext, AssemblyTree, SymbolicAnalyzer } from "../plugins/analyzer.js";
import { orderFault } from "../plugins/check-order.js";
import { missingArray } from "../plugins/check-tree.js";
import type { Clustering, Compression } from "../plugins/compression.js";
import type { OrderingProblem } from "../plugins/graph.js";
import { callWithProblem, isGraphReader } from "../plugins/graph-readers.js";
import type { Plugin } from "../plugins/plugin.js";
import type { Program } from "../plugins/scheduler.js";
import { type AnalysisSettings, type Analyzed, expectedKind } from "./analyzed.js";
import { withEmptyFronts } from "./empty-variables.js";
import { type PlanRequest, planTree, splitPairs } from "./plan-tree.js";
import type { Prepared } from "./prepare.js";

export interface TreeInput {
  readonly prepared: Prepared;
  readonly order: Int32Array;
  readonly settings: AnalysisSettings;
  readonly memoryLimits: MemoryLimits;
  /** Present if another thread touches the arena of the factors meanwhile. */
  readonly touching?: Touching;
}

export type Planned = Pick<Analyzed, "plan" | "memory">;

interface TreePlugins {
  readonly analyzer: SymbolicAnalyzer;
  readonly compression?: Compression;
}

/** A job carries its plugins as a list. Only this function and the next know their places in it. */
export function listTreePlugins({ analyzer, compression }: TreePlugins): readonly Plugin[] {
  return compression ? [analyzer, compression] : [analyzer];
}

function nameTreePlugins([analyzer, compression]: readonly Plugin[]): TreePlugins {
  return { analyzer: analyzer as SymbolicAnalyzer, compression: compression as Compression | undefined };
}

/**
 * The part of the analysis that follows the ordering: the assembly tree and its plan. With `touching` the job has two
 * tasks, of which the first touches memory for as long as the second takes.
 */
export const treeProgram: Program<TreeInput> = {
  name: "tree",
  start: (input, plugins) => (task) => {
    const { touching } = input;
    if (touching && task === 0) return touchAhead(touching);
    try {
      return planWithinBudget(input, nameTreePlugins(plugins));
    } finally {
      if (touching) allowTouching(touching);
    }
  },
};

function planWithinBudget(input: TreeInput, plugins: TreePlugins): Planned {
  const { budget, inCore } = input.memoryLimits;
  const planned = buildAndPlan(input, plugins, budget);
  if (planned.memory.memoryBytes <= budget || inCore || plugins.compression) return planned;
  // The least budget that a refusal names must work, so it has to be that of a tree which no budget shaped.
  return buildAndPlan(input, plugins, Number.POSITIVE_INFINITY);
}

/** `budgetBytes` is the budget that the analyzer is told. The forecast goes by that of `input`. */
function buildAndPlan(input: TreeInput, { analyzer, compression }: TreePlugins, budgetBytes: number): Planned {
  const { prepared, order, settings, memoryLimits, touching } = input;
  const { findings, problem, rowOfColumn } = prepared;
  const scalar = scalarType(findings.operand.im !== null, settings.precision !== "double");
  const layout = new BlockLayout(expectedKind(findings, settings), scalar);

  if (touching) allowTouching(touching, 2 * layout.scalarBytes * findings.operand.rows.length);
  const tree = runAnalyzer(analyzer, problem, order, {
    symmetric: layout.parts === 1,
    factorsInCore: memoryLimits.inCore,
    budget: Number.isFinite(budgetBytes) ? budgetBytes / layout.scalarBytes : undefined,
  });
  if (touching) allowTouching(touching, layout.numberBytes(factorEntriesOf(tree), 1));
  const clustering = compression && runClustering(compression, problem, tree);

  const { plan, heap } = (analyzer.accelerate?.(planTree) ?? planTree)({
    operand: findings.operand,
    ...treeToPlan(clustering ? { ...tree, order: clustering.order } : tree, prepared),
    rowOfColumn,
    schurSize: settings.schur?.length ?? 0,
    blockSize: settings.blockSize ?? AUTOMATIC,
    taskFlops: settings.taskFlops ?? AUTOMATIC,
    kind: layout.kind,
    scalar,
    keptInArena: memoryLimits.inCore ? "record" : "nothing",
    clustering,
  });
  return { plan, memory: { scalar, ...new Placements(plan, layout, memoryLimits, "record").forecast(heap) } };
}

function runAnalyzer(
  analyzer: SymbolicAnalyzer,
  problem: OrderingProblem,
  order: Int32Array,
  context: AnalysisContext,
): AssemblyTree {
  const tree = callWithProblem(analyzer, analyzer.analyze, problem, new Int32Array(order), context);
  const missing = missingArray(tree);
  if (missing) throw new MultifrontError("PLUGIN", `The analyzer "${analyzer.name}" returned no array "${missing}".`);
  const fault = orderFault(tree.order, problem);
  if (fault) throw new MultifrontError("PLUGIN", `The order of the analyzer "${analyzer.name}" is invalid: ${fault}.`);
  return tree;
}

function runClustering(compression: Compression, problem: OrderingProblem, tree: AssemblyTree): Clustering {
  const treeOrCopy = isGraphReader(compression.cluster) ? tree : copyOfTree(tree);
  const clustering = callWithProblem(compression, compression.cluster, problem, treeOrCopy);
  const fault = clustering && orderFault(clustering.order, problem);
  if (fault) throw new MultifrontError("PLUGIN", `The order of "${compression.name}" is invalid: ${fault}.`);
  return clustering;
}

function copyOfTree(tree: AssemblyTree): AssemblyTree {
  const [order, start, parent, size] = [tree.order, tree.start, tree.parent, tree.size].map(
    (array) => new Int32Array(array),
  );
  return { ...tree, order, start, parent, size };
}

/** Puts back any empty variables that the graph left out. That takes single variables, so pairs are split first. */
function treeToPlan(tree: AssemblyTree, { findings, pairs, occupied }: Prepared): Pick<PlanRequest, "tree" | "pairs"> {
  if (!occupied) return { tree, pairs };
  const overVariables = pairs ? splitPairs(tree, pairs) : tree;
  return { tree: withEmptyFronts(overVariables, occupied, findings.operand.columnCount), pairs: null };
}

/** A lower bound on the entries of the factors: those of one triangle, with no pivot delayed. */
function factorEntriesOf({ start, size }: AssemblyTree): number {
  let entries = 0;
  for (let front = 0; front < size.length; front++) entries += trapezoid(size[front], start[front + 1] - start[front]);
  return entries;
}
