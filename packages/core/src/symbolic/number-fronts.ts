// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { NONE } from "../plugins/graph.js";
import type { FrontForest } from "./supernodes.js";
import type { Traversal } from "./traversal.js";

/** A forest in postorder, with a front for each early sum. `rank` is the new number of each old front. */
export interface NumberedFronts {
  readonly rank: Int32Array;
  readonly parent: Int32Array;
  readonly size: Int32Array;
}

/** Numbers the fronts in the postorder of a traversal. Roots keep their order, so `lastFront` stays last. */
export function numberFronts(forest: FrontForest, { childLists, summedAfter }: Traversal): NumberedFronts {
  const { start, children } = childLists;
  // `rank` first counts the fronts of each subtree. The pass from the roots down replaces each count by the new number.
  const rank = new Int32Array(summedAfter.length).fill(1);
  let count = 0;
  for (let front = 0; front < rank.length; front++) {
    if (forest.parent[front] === NONE) count += rank[front];
    else rank[forest.parent[front]] += rank[front] + summedAfter[front];
  }
  const parent = new Int32Array(count).fill(NONE);
  const size = new Int32Array(count);
  let nextRootNumber = count - 1;
  for (let front = rank.length - 1; front >= 0; front--) {
    if (forest.parent[front] === NONE) {
      const subtree = rank[front];
      rank[front] = nextRootNumber;
      nextRootNumber -= subtree;
    }
    let receiver = rank[front];
    let nextNumber = receiver - 1;
    size[receiver] = forest.size[front];
    for (let k = start[front + 1] - 1; k >= start[front]; k--) {
      const child = children[k];
      if (summedAfter[child]) {
        parent[nextNumber] = receiver;
        size[nextNumber] = forest.size[front];
        receiver = nextNumber--;
      }
      const subtree = rank[child];
      rank[child] = nextNumber;
      parent[nextNumber] = receiver;
      nextNumber -= subtree;
    }
  }
  return { rank, parent, size };
}
