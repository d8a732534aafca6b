import { invalidInput } from "../base/errors.js";
import { sendableArray } from "../base/shared-arrays.js";
import type { Compressed } from "./compressed.js";
import { mirrorSigns } from "./forms.js";
import { describeSlot, type Layout } from "./layout.js";
import { BESIDE_PENALTY, diagonalModulus, PAIR_ROUNDING, ROUNDING } from "./rounding.js";
import { firstNonFinite, type Split } from "./vector.js";

/** `above` receives the entries given above the diagonal, as their mirror images; it may be `below` itself. */
function scatter(values: Float64Array, slots: Int32Array, below: Float64Array, above: Float64Array, sign: number) {
  for (let k = 0; k < slots.length; k++) {
    const slot = slots[k];
    if (slot >= 0) below[slot] += values[k];
    else above[~slot] += sign * values[k];
  }
}

function sumPart(layout: Layout, values: Float64Array, sign: number): [Float64Array, Float64Array] {
  const below = sendableArray(Float64Array, layout.rows.length);
  const above = layout.full ? new Float64Array(below.length) : below;
  if (!layout.slots) below.set(values);
  else {
    scatter(values, layout.slots, below, above, sign);
    const inBelow = firstNonFinite(below);
    const inAbove = layout.full ? firstNonFinite(above) : -1;
    if (inBelow >= 0 || inAbove >= 0) {
      const place = describeSlot(layout, inBelow >= 0 ? inBelow : ~inAbove);
      throw invalidInput(`The values given for ${place} add up to more than a double can hold. Scale the matrix down.`);
    }
  }
  return [below, above];
}

function show(re: number, im: number | undefined): string {
  return im === undefined ? `${re}` : `${re}${im < 0 ? "-" : "+"}${Math.abs(im)}i`;
}

export function largestInEachRow({ start, rows, columnCount }: Layout, { re, im }: Split): Float64Array {
  const largest = new Float64Array(columnCount);
  for (let j = 0; j < columnCount; j++) {
    for (let k = start[j]; k < start[j + 1]; k++) {
      const size = im ? Math.max(Math.abs(re[k]), Math.abs(im[k])) : Math.abs(re[k]);
      if (size > largest[j]) largest[j] = size;
      if (size > largest[rows[k]]) largest[rows[k]] = size;
    }
  }
  return largest;
}

function mirrorMismatch(layout: Layout, below: Split, above: Split, k: number): Error {
  const [reSign, imSign] = mirrorSigns(layout.symmetry);
  const lower = show(below.re[k], below.im?.[k]);
  const upper = show(reSign * above.re[k], above.im ? imSign * above.im[k] : undefined);
  return invalidInput(
    `The matrix is declared ${layout.symmetry} and taken to hold both triangles, but ${describeSlot(layout, k)} is ` +
      `${lower} while ${describeSlot(layout, ~k)} is ${upper}. Declare it general, or give one triangle only.`,
  );
}

/**
 * Says what rounding leaves of each pair, in that pair's units: a share of √(aᵢᵢ·aⱼⱼ). The mean replaces both sides for
 * good, so a penalty, which is known by how weakly it leaves its variable coupled to the others, must excuse nothing.
 */
function roundingByUnits({ start, rows, columnCount }: Layout, { re, im }: Split): (i: number, j: number) => number {
  const triangle = { start, rows, re, im };
  const unit = Float64Array.from({ length: columnCount }, (_, j) => Math.sqrt(diagonalModulus(triangle, j)));
  const coupling = new Float64Array(columnCount);
  for (let j = 0; j < columnCount; j++) {
    for (let k = start[j]; k < start[j + 1]; k++) {
      const i = rows[k];
      if (i === j || unit[i] === 0 || unit[j] === 0) continue;
      const scaled = (Math.abs(re[k]) + (im ? Math.abs(im[k]) : 0)) / unit[i] / unit[j];
      coupling[i] = Math.max(coupling[i], scaled);
      coupling[j] = Math.max(coupling[j], scaled);
    }
  }
  return (i, j) => {
    const pair = unit[i] * unit[j];
    const unpenalized = Math.max(Math.min(unit[i], unit[j]) ** 2, pair * Math.min(coupling[i], coupling[j]));
    return Math.min(PAIR_ROUNDING * pair, BESIDE_PENALTY * unpenalized);
  };
}

/**
 * Replaces each entry by the mean of its two sides. An entry whose terms cancel is mere noise on both sides, so
 * the difference is measured against the smaller of the two rows that it would disturb, or else in the pair's units.
 */
function mergeSides(layout: Layout, below: Split, above: Split): void {
  const { start, rows, columnCount } = layout;
  const largest = largestInEachRow(layout, below);
  let rounding: ReturnType<typeof roundingByUnits> | undefined;
  for (let j = 0; j < columnCount; j++) {
    for (let k = start[j]; k < start[j + 1]; k++) {
      if (rows[k] === j) continue;
      const reGap = above.re[k] - below.re[k];
      const imGap = above.im && below.im ? above.im[k] - below.im[k] : 0;
      const gap = Math.abs(reGap) + Math.abs(imGap);
      if (gap > ROUNDING * Math.min(largest[j], largest[rows[k]])) {
        rounding ??= roundingByUnits(layout, below);
        if (gap > rounding(rows[k], j)) throw mirrorMismatch(layout, below, above, k);
      }
      below.re[k] += reGap / 2;
      if (below.im) below.im[k] += imGap / 2;
    }
  }
}

/** A diagonal entry is its own mirror image: real if Hermitian, zero if skew. Rounding noise is cleared. */
function settleDiagonal(layout: Layout, values: Split): void {
  const { start, rows, columnCount, symmetry } = layout;
  const { re, im } = values;
  const skew = symmetry === "skew-symmetric";
  let largest: Float64Array | undefined;
  for (let j = 0; j < columnCount; j++) {
    const k = start[j];
    if (k === start[j + 1] || rows[k] !== j) continue;
    const excess = (skew ? Math.abs(re[k]) : 0) + (im ? Math.abs(im[k]) : 0);
    if (excess === 0) continue;
    largest ??= largestInEachRow(layout, values);
    if (excess > ROUNDING * largest[j]) {
      throw invalidInput(
        `The diagonal of a ${symmetry} matrix must be ${skew ? "zero" : "real"}, but ${describeSlot(layout, k)} is ` +
          `${show(re[k], im?.[k])}. Declare it ${skew ? "general" : "symmetric (equal to its transpose) or general"}.`,
      );
    }
    if (skew) re[k] = 0;
    if (im) im[k] = 0;
  }
}

/** Puts finite values, in the order given, into a layout. A real Hermitian matrix comes out as symmetric. */
export function fillLayout(layout: Layout, given: Split): Compressed {
  const { rowCount, columnCount, start, rows } = layout;
  const symmetry = layout.symmetry === "hermitian" && !given.im ? "symmetric" : layout.symmetry;
  const [reSign, imSign] = mirrorSigns(symmetry);
  const [re, reAbove] = sumPart(layout, given.re, reSign);
  const [im, imAbove] = given.im ? sumPart(layout, given.im, imSign) : [null, null];
  if (layout.full) mergeSides(layout, { re, im }, { re: reAbove, im: imAbove });
  if (symmetry === "hermitian" || symmetry === "skew-symmetric") settleDiagonal(layout, { re, im });
  return { rowCount, columnCount, symmetry, start, rows, re, im };
}
