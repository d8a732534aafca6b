// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { heapBytes } from "../budget/footprint.js";
import { type KeptInArena, Lifetimes } from "../budget/lifetimes.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { BlockLayout, type FactorizationKind } from "../memory/block-layout.js";
import { buildPlan, type Granularity, type Plan } from "../plan/plan.js";
import type { AssemblyTree } from "../plugins/analyzer.js";
import type { Clustering } from "../plugins/compression.js";
import { NONE } from "../plugins/graph.js";
import type { ScalarType } from "../plugins/kernel.js";
import type { Pairs } from "./prepare.js";

export interface PlanRequest extends Required<Granularity> {
  readonly operand: CscMatrix;
  readonly tree: AssemblyTree;
  readonly pairs: Pairs | null;
  readonly rowOfColumn: Int32Array | null;
  readonly schurSize: number;
  readonly kind: FactorizationKind;
  readonly scalar: ScalarType;
  readonly keptInArena: KeptInArena;
  readonly clustering?: Pick<Clustering, "widths">;
}

/** The plan of a tree, and the heap that it needs if nothing is spilled. */
export function planTree(request: PlanRequest): { readonly plan: Plan; readonly heap: number } {
  const { operand, tree, pairs, rowOfColumn, schurSize, kind, scalar, keptInArena, clustering } = request;
  const layout = new BlockLayout(kind, scalar);
  const split = pairs ? splitPairs(tree, pairs) : tree;
  const plan = buildPlan(operand, split, rowOfColumn, request, layout.lanes === 2, schurSize, clustering);
  return { plan, heap: heapBytes(new Lifetimes(plan, layout), layout, keptInArena, null) };
}

/** The same tree over single variables, with partners side by side. */
export function splitPairs(tree: AssemblyTree, { first, partner }: Pairs): AssemblyTree {
  const order = new Int32Array(partner.length);
  const start = new Int32Array(tree.start.length);
  let position = 0;
  for (let front = 0; front < tree.parent.length; front++) {
    for (let k = tree.start[front]; k < tree.start[front + 1]; k++) {
      const variable = first[tree.order[k]];
      order[position++] = variable;
      if (partner[variable] !== NONE) order[position++] = partner[variable];
    }
    start[front + 1] = position;
  }
  return { ...tree, order, start };
}
