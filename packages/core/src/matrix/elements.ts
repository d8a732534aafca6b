import { readKeys } from "../base/checks.js";
import { invalidInput } from "../base/errors.js";
import { sendableArray } from "../base/shared-arrays.js";
import { describeValue, isArrayLike } from "../base/values.js";
import type { CscMatrix, Symmetry } from "./csc-matrix.js";
import { largestInEachRow } from "./fill.js";
import { mirrorSigns } from "./forms.js";
import { type Entries, readDeclaration, readIndices, readSize } from "./inputs.js";
import type { Layout } from "./layout.js";
import { ROUNDING } from "./rounding.js";
import { readVector, type Split, type Vector } from "./vector.js";

/** A small dense matrix on some of the variables. */
export interface ElementInput<V extends Vector = Vector> {
  /** In any order. Where one is listed twice, its rows and columns add. */
  variables: ArrayLike<number>;
  /** The full square, row by row, whatever the symmetry. */
  values: V;
}

/** A square matrix as a sum of elements. */
export interface ElementsInput<V extends Vector = Vector> {
  /** The number of variables. */
  size: number;
  elements: ArrayLike<ElementInput<V>>;
  /** What each element has, to rounding. Default: `general`. */
  symmetry?: Symmetry;
  /** The index of the first variable: 0 by default, 1 for data from Fortran or MATLAB. */
  indexBase?: 0 | 1;
}

/**
 * Element e has `variables[start[e]]` to `variables[start[e + 1] - 1]`, counted from 0, and values from
 * `valueStart[e]`.
 */
export interface Mesh {
  readonly start: Int32Array;
  readonly valueStart: Int32Array;
  readonly variables: Int32Array;
}

export type Elements = Mesh & Split;

/**
 * A front rounds each element's term on its own, so large terms that cancel would cost accuracy. If a term exceeds the
 * summed entries of its row or column by more than this factor, fronts are assembled from the sums instead.
 */
const MOST_CANCELLATION = 64;

/** The elements of the matrices whose fronts can be assembled from them. */
export const elementsOf: WeakMap<CscMatrix, Elements> = new WeakMap();

/** The checked values of one element, and the `list` of its variables in the caller's numbering. */
function readElement(given: unknown, name: string, size: number, indexBase: number): Split & { list: Int32Array } {
  const { variables, values } = readKeys(given, ["variables", "values"], name);
  const list = readIndices(variables, `${name}.variables`, size, "variables", indexBase);
  const n = list.length;
  const locate = (k: number): string => `row ${list[Math.floor(k / n)]}, column ${list[k % n]}`;
  return { list, ...readVector(values, n * n, `${name}.values`, locate) };
}

/** Lists every value of every element as one entry, so that duplicates add up to the matrix. */
export function readElements(given: unknown): Entries {
  const input = readKeys(given, ["size", "elements", "symmetry", "indexBase"], "fromElements");
  const size = readSize(input.size, "size");
  const declared = readDeclaration({ ...input, shape: [size, size], stored: "full" });
  const { indexBase } = declared;
  if (!isArrayLike(input.elements)) {
    throw invalidInput(`elements must be an array of { variables, values }, but is ${describeValue(input.elements)}.`);
  }
  const start = sendableArray(Int32Array, input.elements.length + 1);
  const valueStart = sendableArray(Int32Array, start.length);
  const elements = Array.from(input.elements, (given, e) => {
    const element = readElement(given, `elements[${e}]`, size, indexBase);
    const n = element.list.length;
    start[e + 1] = start[e] + n;
    valueStart[e + 1] = valueStart[e] + n * n;
    return element;
  });
  const count = valueStart[elements.length];
  const variables = sendableArray(Int32Array, start[elements.length]);
  const rows = new Int32Array(count);
  const cols = new Int32Array(count);
  const values = { re: new Float64Array(count), im: elements.some(({ im }) => im) ? new Float64Array(count) : null };
  elements.forEach(({ list, re, im }, e) => {
    let k = valueStart[e];
    values.re.set(re, k);
    if (im) values.im?.set(im, k);
    for (let p = 0; p < list.length; p++) {
      variables[start[e] + p] = list[p] - indexBase;
      for (let q = 0; q < list.length; q++, k++) {
        rows[k] = list[p];
        cols[k] = list[q];
      }
    }
  });
  return { positions: { ...declared, rows, cols }, values, mesh: { start, valueStart, variables } };
}

/** A copy of the values of the elements, in which each has the symmetry of the matrix exactly. */
export function symmetrizeElements(mesh: Mesh, layout: Layout, given: Split): Elements {
  const parts = (given.im ? [given.re, given.im] : [given.re]).map((part) => {
    const copy = sendableArray(Float64Array, part.length);
    copy.set(part);
    return copy;
  });
  if (layout.symmetry !== "general") {
    for (let e = 0; e < mesh.start.length - 1; e++) symmetrizeElement(mesh, e, layout, parts);
  }
  return { ...mesh, re: parts[0], im: parts[1] ?? null };
}

/** Replaces each entry of element e and its mirror image by their mean. `parts` are the real and imaginary values. */
function symmetrizeElement(mesh: Mesh, e: number, { symmetry, indexBase }: Layout, parts: Float64Array[]): void {
  const { start, valueStart, variables } = mesh;
  const signs = mirrorSigns(symmetry);
  const n = start[e + 1] - start[e];
  const corner = valueStart[e];
  let largest = 0;
  for (const part of parts) {
    for (let k = corner; k < corner + n * n; k++) largest = Math.max(largest, Math.abs(part[k]));
  }
  parts.forEach((part, lane) => {
    for (let p = 0; p < n; p++) {
      for (let q = 0; q <= p; q++) {
        const below = corner + p * n + q;
        const above = corner + q * n + p;
        const gap = signs[lane] * part[above] - part[below];
        if (Math.abs(gap) > ROUNDING * largest) {
          throw invalidInput(
            `elements[${e}] is not ${symmetry}: its entry at row ${variables[start[e] + p] + indexBase}, column ` +
              `${variables[start[e] + q] + indexBase} does not fit its mirror image. ` +
              "Give each element as a full square, or declare the matrix general.",
          );
        }
        part[below] += gap / 2;
        part[above] = signs[lane] * part[below];
      }
    }
  });
}

/** Whether some term dwarfs the whole row or column of the sum that it is part of. */
export function termsCancel(layout: Layout, sum: CscMatrix, { re, im }: Split): boolean {
  const { start, rows, columnCount, slots } = layout;
  const largest = largestInEachRow(layout, sum);
  const limits = new Float64Array(rows.length);
  for (let j = 0; j < columnCount; j++) {
    for (let k = start[j]; k < start[j + 1]; k++)
      limits[k] = MOST_CANCELLATION * Math.min(largest[j], largest[rows[k]]);
  }
  return !!slots?.some((slot, k) => Math.abs(re[k]) + (im ? Math.abs(im[k]) : 0) > limits[slot < 0 ? ~slot : slot]);
}
