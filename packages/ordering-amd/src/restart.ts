// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { OrderingProblem } from "@multifront/core/plugin";
import { ELEMENT, HALO } from "./graph.js";

/** A partly eliminated problem. Its variables come first, and are named in the original by `labels`. */
export interface Remainder {
  readonly problem: OrderingProblem;
  /** For each vertex, 0, HALO or ELEMENT. */
  readonly stage: Uint8Array;
  readonly labels: Int32Array;
}

/**
 * The exact quotient graph of what is left once `eliminated` are gone, for the rows that were set aside meanwhile: one
 * element for each connected piece of eliminated vertices and earlier elements.
 */
export function restart(
  { size, start, neighbours, weights }: OrderingProblem,
  stage: Uint8Array,
  eliminated: Int32Array,
): Remainder {
  const GONE = -1;
  const VISITED = -2;
  const local = new Int32Array(size);
  for (let k = 0; k < eliminated.length; k++) local[eliminated[k]] = GONE;
  const kept: number[] = [];
  for (let v = 0; v < size; v++) {
    if (stage[v] === ELEMENT) local[v] = GONE;
    else if (local[v] !== GONE) local[v] = kept.push(v) - 1;
  }

  const boundaries: number[] = [];
  const boundaryStart = [0];
  const lastPiece = new Int32Array(kept.length).fill(-1);
  const pending = new Int32Array(size);
  for (let root = 0; root < size; root++) {
    if (local[root] !== GONE) continue;
    const before = boundaries.length;
    local[root] = VISITED;
    pending[0] = root;
    for (let count = 1; count > 0; ) {
      const v = pending[--count];
      for (let k = start[v]; k < start[v + 1]; k++) {
        const u = local[neighbours[k]];
        if (u === GONE) {
          local[neighbours[k]] = VISITED;
          pending[count++] = neighbours[k];
        } else if (u >= 0 && lastPiece[u] !== root) {
          lastPiece[u] = root;
          boundaries.push(u);
        }
      }
    }
    // A piece that touches one variable joins nothing.
    if (boundaries.length - before > 1) boundaryStart.push(boundaries.length);
    else if (boundaries.length > before) boundaries.pop();
  }

  const total = kept.length + boundaryStart.length - 1;
  const forEachEntry = (visit: (row: number, column: number) => void): void => {
    for (let element = kept.length; element < total; element++) {
      for (let k = boundaryStart[element - kept.length]; k < boundaryStart[element - kept.length + 1]; k++) {
        visit(element, boundaries[k]);
        visit(boundaries[k], element);
      }
    }
    kept.forEach((v, row) => {
      for (let k = start[v]; k < start[v + 1]; k++) if (local[neighbours[k]] >= 0) visit(row, local[neighbours[k]]);
    });
  };
  const newStart = new Int32Array(total + 2);
  forEachEntry((row) => newStart[row + 2]++);
  for (let v = 2; v < total + 2; v++) newStart[v] += newStart[v - 1];
  const newNeighbours = new Int32Array(newStart[total + 1]);
  forEachEntry((row, column) => {
    newNeighbours[newStart[row + 1]++] = column;
  });

  const newWeights = new Int32Array(total).fill(1);
  const newStage = new Uint8Array(total).fill(ELEMENT);
  kept.forEach((v, row) => {
    if (weights) newWeights[row] = weights[v];
    newStage[row] = stage[v] === HALO ? HALO : 0;
  });
  return {
    problem: { size: total, start: newStart.subarray(0, total + 1), neighbours: newNeighbours, weights: newWeights },
    stage: newStage,
    labels: Int32Array.from(kept),
  };
}
