import { Placements, type Room } from "../budget/placement.js";
import { MultifrontError } from "../errors.js";
import { isArrayLike } from "../matrix/vector.js";
import { BlockLayout, scalarType } from "../memory/block-layout.js";
import { AUTOMATIC } from "../plan/plan.js";
import type { SymbolicAnalyzer } from "../plugins/analyzer.js";
import type { Compression } from "../plugins/compression.js";
import { type Routine, routine } from "../run/steps.js";
import { type AnalysisSettings, type Analyzed, expectedKind } from "./analyzed.js";
import { planTree } from "./plan-tree.js";
import type { Prepared } from "./prepare.js";
import { orderFault } from "./run-ordering.js";
import { shortcutsOf } from "./shortcuts.js";

export interface TreeInput {
  readonly prepared: Prepared;
  readonly order: Int32Array;
  readonly settings: AnalysisSettings;
  readonly room: Room;
  /** Whether the analyzer is not to be told the budget. */
  readonly unbounded?: boolean;
}

/** The part of the analysis that follows the ordering. Its plugins are the symbolic analyzer and any compression. */
export const treeRoutine: Routine<TreeInput, Pick<Analyzed, "plan" | "memory">> = routine(
  "tree",
  (input, [analyzer, compression]) => {
    const { prepared, order, settings, room, unbounded } = input;
    const { findings, problem, pairs, rowOfColumn } = prepared;
    const scalar = scalarType(findings.operand.im !== null, settings.precision !== "double");
    const layout = new BlockLayout(expectedKind(findings, settings), scalar);
    const budget = Number.isFinite(room.budget) && !unbounded ? room.budget / layout.scalarBytes : undefined;
    const context = { symmetric: layout.parts === 1, factorsInCore: room.inCore, budget };
    const tree = (analyzer as SymbolicAnalyzer).analyze(problem, Int32Array.from(order), context);
    const missing = (["order", "start", "parent", "size"] as const).find((field) => !isArrayLike(tree?.[field]));
    if (missing) throw new MultifrontError("PLUGIN", `The analyzer "${analyzer.name}" returned no array "${missing}".`);
    const fault = orderFault(tree.order, problem);
    if (fault)
      throw new MultifrontError("PLUGIN", `The order of the analyzer "${analyzer.name}" is invalid: ${fault}.`);
    const clustering = (compression as Compression | undefined)?.cluster(problem, tree);
    const disorder = clustering && orderFault(clustering.order, problem);
    if (disorder) throw new MultifrontError("PLUGIN", `The order of "${compression.name}" is invalid: ${disorder}.`);
    const { plan, heap } = (shortcutsOf.get(analyzer)?.planTree ?? planTree)({
      operand: findings.operand,
      tree: clustering ? { ...tree, order: clustering.order } : tree,
      pairs,
      rowOfColumn,
      schurSize: settings.schur?.length ?? 0,
      blockSize: settings.blockSize ?? AUTOMATIC,
      taskFlops: settings.taskFlops ?? AUTOMATIC,
      kind: layout.kind,
      scalar,
      stays: room.inCore ? "record" : "nothing",
      clustering,
    });
    const memory = { scalar, ...new Placements(plan, layout, room, "record").forecast(heap) };
    if (memory.memoryBytes <= room.budget || room.inCore || unbounded || compression) return { plan, memory };
    // The least budget that a refusal names must work, so it has to be that of a tree which no budget shaped.
    return treeRoutine.start({ ...input, unbounded: true }, [analyzer])();
  },
);
