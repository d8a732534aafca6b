import { sendableArray } from "../base/shared-arrays.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { type Elements, elementsOf, type Mesh } from "../matrix/elements.js";
import { NONE } from "../plugins/graph.js";
import { lowerBound } from "./fronts.js";
import { invert, type Plan } from "./plan.js";

/** Each element belongs to the front of its first-eliminated variable, which holds all its other variables too. */
interface ElementLists {
  /** The first element of each front, and after each element the next of its front; NONE ends a list. */
  readonly first: Int32Array;
  readonly next: Int32Array;
  /** For each entry of the mesh's `variables`: its position, and its index in the element's front. */
  readonly position: Int32Array;
  readonly index: Int32Array;
}

export type PlacedElements = Elements & ElementLists;

/** The lists for the last mesh of each plan. New values from `withValues` keep their mesh, and so reuse them. */
const lastLists = new WeakMap<Plan, { readonly variables: Int32Array; readonly lists: ElementLists | null }>();

/** Assigns the elements of `matrix` to fronts. Null if the fronts must be assembled from its summed entries. */
export function placeElements(matrix: CscMatrix, plan: Plan): PlacedElements | null {
  const elements = elementsOf.get(matrix);
  if (!elements) return null;
  let last = lastLists.get(plan);
  if (last?.variables !== elements.variables) {
    // Once a matching has moved rows, those of an element no longer lie in the front of its columns.
    const rowsUnmoved = plan.order.every((column, k) => plan.rowOrder[k] === column);
    last = { variables: elements.variables, lists: rowsUnmoved ? listElements(elements, plan) : null };
    lastLists.set(plan, last);
  }
  return last.lists && { ...elements, ...last.lists };
}

/** The most that the lists of `placeElements` take. The elements themselves belong to the caller's matrix. */
export function elementListBytes(matrix: CscMatrix): number {
  const mesh = elementsOf.get(matrix);
  return mesh ? 4 * (matrix.columnCount + mesh.start.length + 2 * mesh.variables.length) : 0;
}

function listElements({ start, variables }: Mesh, { order, fronts }: Plan): ElementLists {
  const first = sendableArray(Int32Array, fronts.count).fill(NONE);
  const next = sendableArray(Int32Array, start.length - 1);
  const position = sendableArray(Int32Array, variables.length);
  const index = sendableArray(Int32Array, variables.length);
  const positionOf = invert(order);
  for (let element = next.length - 1; element >= 0; element--) {
    let earliest = order.length;
    for (let k = start[element]; k < start[element + 1]; k++) {
      position[k] = positionOf[variables[k]];
      earliest = Math.min(earliest, position[k]);
    }
    if (earliest === order.length) continue;
    const front = lowerBound(fronts.start, 0, fronts.count, earliest + 1) - 1;
    next[element] = first[front];
    first[front] = element;
    const end = fronts.start[front + 1];
    const from = fronts.borderStart[front];
    for (let k = start[element]; k < start[element + 1]; k++) {
      const inBorder = lowerBound(fronts.border, from, fronts.borderStart[front + 1], position[k]) - from;
      index[k] = Math.min(position[k], end) - fronts.start[front] + inBorder;
    }
  }
  return { first, next, position, index };
}
