// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { MultifrontError } from "../base/errors.js";
import { sendableArray } from "../base/shared-arrays.js";
import type { AssemblyTree } from "../plugins/analyzer.js";
import { NONE } from "../plugins/graph.js";
import type { Arrowheads } from "./arrowheads.js";

/**
 * The fronts as they are when no pivot is delayed. Variables are named by their position in the elimination order. A
 * front lists its pivots, then its border: the variables of its contribution block, ascending.
 */
export interface Fronts {
  readonly count: number;
  /** The pivots of front f are the positions `start[f]` to `start[f + 1] - 1`. */
  readonly start: Int32Array;
  readonly parent: Int32Array;
  /** The children of f, ascending, are `children[childStart[f]]` to `children[childStart[f + 1] - 1]`. */
  readonly childStart: Int32Array;
  readonly children: Int32Array;
  readonly borderStart: Int32Array;
  readonly border: Int32Array;
  /** For each entry of `border`, the index of that variable in the parent front. */
  readonly inParent: Int32Array;
  /** The last front if its variables are those of a Schur complement, and so are never eliminated; or NONE. */
  readonly schur: number;
}

/** One triangle of a front of this order takes 256 GiB. Merely planning a larger one would take minutes. */
const LARGEST_FRONT = 2 ** 18;

export function pivotCount({ start, schur }: Fronts, front: number): number {
  return front === schur ? 0 : start[front + 1] - start[front];
}

export function frontSize({ start, borderStart }: Fronts, front: number): number {
  return start[front + 1] - start[front] + borderStart[front + 1] - borderStart[front];
}

/** The first index from `low` up to `high` at which ascending `values` reach `value`. */
export function lowerBound(values: Int32Array, low: number, high: number, value: number): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Finds the variables of every front, and rewrites `arrowheads.other` from positions to indices in fronts. */
export function buildFronts(tree: Omit<AssemblyTree, "order">, arrowheads: Arrowheads, schurSize: number): Fronts {
  const builder = new FrontBuilder(tree, arrowheads, schurSize);
  for (let front = 0; front < tree.parent.length; front++) builder.build(front);
  return builder.fronts;
}

function unusableTree(why: string): MultifrontError {
  return new MultifrontError("PLUGIN", `The symbolic analyzer returned an unusable assembly tree: ${why}.`);
}

function listChildren(parent: Int32Array): Pick<Fronts, "childStart" | "children"> {
  const count = parent.length;
  const childStart = sendableArray(Int32Array, count + 1);
  for (let front = 0; front < count; front++) {
    if (parent[front] === NONE) continue;
    if (!(parent[front] > front && parent[front] < count)) throw unusableTree(`front ${front} follows its parent`);
    childStart[parent[front]]++;
  }
  for (let front = 0; front < count; front++) childStart[front + 1] += childStart[front];
  const children = sendableArray(Int32Array, childStart[count]);
  for (let front = count - 1; front >= 0; front--) {
    if (parent[front] !== NONE) children[--childStart[parent[front]]] = front;
  }
  return { childStart, children };
}

function sendableCopy(values: Int32Array): Int32Array {
  const copy = sendableArray(Int32Array, values.length);
  copy.set(values);
  return copy;
}

/** Checks that the fronts of `tree` share out the variables, with those of a Schur complement in the last. */
function checkPivots({ start, parent, size }: Omit<AssemblyTree, "order">, variables: number, schurSize: number): void {
  const count = parent.length;
  if (start.length !== count + 1 || start[0] !== 0 || start[count] !== variables) {
    throw unusableTree("its fronts do not cover the variables");
  }
  if (schurSize > 0 && start[count - 1] !== variables - schurSize) {
    throw unusableTree("the Schur variables do not make up its last front");
  }
  for (let front = 0; front < count; front++) {
    const pivots = start[front + 1] - start[front];
    const empty = pivots === 0 && parent[front] === NONE;
    if (empty || !(pivots >= 0 && size[front] >= pivots)) throw unusableTree(`front ${front} is empty or too small`);
  }
}

/** The length of all borders together. Refuses a tree that is too large to plan. */
function totalBorderLength({ start, parent, size }: Omit<AssemblyTree, "order">): number {
  let total = 0;
  let largest = 0;
  for (let front = 0; front < parent.length; front++) {
    total += size[front] - (start[front + 1] - start[front]);
    largest = Math.max(largest, size[front]);
  }
  if (total >= 2 ** 31 || largest > LARGEST_FRONT) {
    throw new MultifrontError(
      "OUT_OF_MEMORY",
      `The factors would be far too large, with a dense front of order ${largest}. Try another ordering.`,
    );
  }
  return total;
}

/** The border of a front is the union of its children's borders and its pivots' arrowheads, less the pivots. */
class FrontBuilder {
  readonly fronts: Fronts;
  /** The index of each variable in the front last built that holds it. */
  private readonly index: Int32Array;
  /** The border so far is the first `length` entries of `merged`. Each merge writes to `spare`, and swaps the two. */
  private merged: Int32Array;
  private spare: Int32Array;
  private length = 0;
  /** The last front whose border each variable has joined. */
  private readonly seenIn: Int32Array;
  /** The variables that are about to be merged into the border. */
  private readonly fresh: Int32Array;

  constructor(
    tree: Omit<AssemblyTree, "order">,
    private readonly arrowheads: Arrowheads,
    schurSize: number,
  ) {
    const { start, parent } = tree;
    const count = parent.length;
    const variables = (arrowheads.start.length - 1) / arrowheads.parts;
    checkPivots(tree, variables, schurSize);
    const borders = totalBorderLength(tree);
    this.fronts = {
      count,
      start: sendableCopy(start),
      parent: sendableCopy(parent),
      ...listChildren(parent),
      borderStart: sendableArray(Int32Array, count + 1),
      border: sendableArray(Int32Array, borders),
      inParent: sendableArray(Int32Array, borders),
      schur: schurSize > 0 ? count - 1 : NONE,
    };
    this.index = new Int32Array(variables);
    this.seenIn = new Int32Array(variables).fill(NONE);
    this.merged = new Int32Array(variables);
    this.spare = new Int32Array(variables);
    this.fresh = new Int32Array(variables);
  }

  build(front: number): void {
    const { start, parent, childStart, children, borderStart, border } = this.fronts;
    const { parts, start: listStart, other } = this.arrowheads;
    this.length = 0;
    for (let k = childStart[front]; k < childStart[front + 1]; k++) {
      const child = children[k];
      const from = borderStart[child];
      if (from < borderStart[child + 1] && border[from] < start[front]) {
        throw unusableTree(`front ${child} contributes to a front that is not its ancestor`);
      }
      this.mergeFresh(this.collectFresh(front, border, from, borderStart[child + 1]));
    }
    const from = listStart[start[front] * parts];
    const to = listStart[start[front + 1] * parts];
    const count = this.collectFresh(front, other, from, to);
    sortPrefix(this.fresh, count);
    this.mergeFresh(count);

    if (parent[front] === NONE && this.length > 0) throw unusableTree(`root ${front} has a contribution block`);
    if (borderStart[front] + this.length > border.length) throw unusableTree("it understates the sizes of fronts");
    this.storeBorder(front);
    this.toFrontIndices(other, other, from, to);
    for (let k = childStart[front]; k < childStart[front + 1]; k++) {
      this.toFrontIndices(this.fronts.inParent, border, borderStart[children[k]], borderStart[children[k] + 1]);
    }
  }

  /** Gathers in `fresh` those of the variables that are new to the border of `front`, and counts them. */
  private collectFresh(front: number, variables: Int32Array, from: number, to: number): number {
    const { seenIn, fresh } = this;
    const firstBorder = this.fronts.start[front + 1];
    let count = 0;
    for (let k = from; k < to; k++) {
      const variable = variables[k];
      if (variable < firstBorder || seenIn[variable] === front) continue;
      seenIn[variable] = front;
      fresh[count++] = variable;
    }
    return count;
  }

  private mergeFresh(count: number): void {
    if (count === 0) return;
    const { merged, spare, fresh, length } = this;
    let i = 0;
    let out = 0;
    for (let j = 0; j < count; j++) {
      const variable = fresh[j];
      while (i < length && merged[i] < variable) spare[out++] = merged[i++];
      spare[out++] = variable;
    }
    while (i < length) spare[out++] = merged[i++];
    this.merged = spare;
    this.spare = merged;
    this.length = out;
  }

  /** Appends the merged border to `fronts`, and notes the index in this front of each of its variables. */
  private storeBorder(front: number): void {
    const { index, merged, length } = this;
    const { start, borderStart, border } = this.fronts;
    const first = start[front];
    const pivots = start[front + 1] - first;
    const at = borderStart[front];
    for (let k = 0; k < pivots; k++) index[first + k] = k;
    for (let k = 0; k < length; k++) {
      border[at + k] = merged[k];
      index[merged[k]] = pivots + k;
    }
    borderStart[front + 1] = at + length;
  }

  private toFrontIndices(target: Int32Array, variables: Int32Array, from: number, to: number): void {
    const { index } = this;
    for (let k = from; k < to; k++) target[k] = index[variables[k]];
  }
}

/** Most lists here are a handful long, where a view and a built-in sort would cost more than the sorting. */
function sortPrefix(values: Int32Array, count: number): void {
  if (count > 48) {
    values.subarray(0, count).sort();
    return;
  }
  for (let i = 1; i < count; i++) {
    const value = values[i];
    let j = i;
    for (; j > 0 && values[j - 1] > value; j--) values[j] = values[j - 1];
    values[j] = value;
  }
}
