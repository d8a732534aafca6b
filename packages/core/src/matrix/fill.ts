import { invalidInput } from "../base/errors.js";
import { sendableArray } from "../base/shared-arrays.js";
import type { CscMatrix } from "./csc-matrix.js";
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

/** Sums the real or the imaginary values into their slots. Gives the two sides, which are one array unless `full`. */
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

function formatEntry(re: number, im: number | undefined): string {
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
  const lower = formatEntry(below.re[k], below.im?.[k]);
  const upper = formatEntry(reSign * above.re[k], above.im ? imSign * above.im[k] : undefined);
  return invalidInput(
    `The matrix is declared ${layout.symmetry} and taken to hold both triangles, but ${describeSlot(layout, k)} is ` +
      `${lower} while ${describeSlot(layout, ~k)} is ${upper}. Declare it general, or give one triangle only.`,
  );
}

/**
 * How far the entry at row i, column j may lie from its mirror image through rounding: a share of √(aᵢᵢ·aⱼⱼ).
 *
 * A penalty on the diagonal would make that far too lenient, and the two sides are about to be replaced by their mean.
 * So there is a second bound, which a penalty does not raise. It uses each variable's `coupling`: its largest entry off
 * the diagonal once the diagonal is scaled to 1, which a penalty makes tiny.
 */
function pairTolerance({ start, rows, columnCount }: Layout, { re, im }: Split): (i: number, j: number) => number {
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
 * Replaces each entry by the mean of its two sides, and refuses sides that differ by more than rounding. An entry whose
 * terms cancel is mere noise, so its own size is no measure. The difference must be small against the largest entries
 * of both its rows, or else within `pairTolerance`.
 */
function averageSides(layout: Layout, below: Split, above: Split): void {
  const { start, rows, columnCount } = layout;
  const largest = largestInEachRow(layout, below);
  let tolerance: ReturnType<typeof pairTolerance> | undefined;
  for (let j = 0; j < columnCount; j++) {
    for (let k = start[j]; k < start[j + 1]; k++) {
      if (rows[k] === j) continue;
      const reGap = above.re[k] - below.re[k];
      const imGap = above.im && below.im ? above.im[k] - below.im[k] : 0;
      const gap = Math.abs(reGap) + Math.abs(imGap);
      if (gap > ROUNDING * Math.min(largest[j], largest[rows[k]])) {
        tolerance ??= pairTolerance(layout, below);
        if (gap > tolerance(rows[k], j)) throw mirrorMismatch(layout, below, above, k);
      }
      below.re[k] += reGap / 2;
      if (below.im) below.im[k] += imGap / 2;
    }
  }
}

/** A diagonal entry is its own mirror image: real if Hermitian, zero if skew. Rounding noise is cleared. */
function cleanDiagonal(layout: Layout, values: Split): void {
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
          `${formatEntry(re[k], im?.[k])}. Declare it ${skew ? "general" : "symmetric (equal to its transpose) or general"}.`,
      );
    }
    if (skew) re[k] = 0;
    if (im) im[k] = 0;
  }
}

/** Puts finite values, in the order given, into a layout. A real Hermitian matrix comes out as symmetric. */
export function fillLayout(layout: Layout, given: Split): CscMatrix {
  const { rowCount, columnCount, start, rows } = layout;
  const symmetry = layout.symmetry === "hermitian" && !given.im ? "symmetric" : layout.symmetry;
  const [reSign, imSign] = mirrorSigns(symmetry);
  const [re, reAbove] = sumPart(layout, given.re, reSign);
  const [im, imAbove] = given.im ? sumPart(layout, given.im, imSign) : [null, null];
  if (layout.full) averageSides(layout, { re, im }, { re: reAbove, im: imAbove });
  if (symmetry === "hermitian" || symmetry === "skew-symmetric") cleanDiagonal(layout, { re, im });
  return { rowCount, columnCount, symmetry, start, rows, re, im };
}
