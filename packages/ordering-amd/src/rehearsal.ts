import type { GreedyElimination } from "./greedy.js";

const SIDE = 6;
const STRIDES = [1, SIDE, SIDE * SIDE];
const CLIQUE = 9;
let rehearsed = false;

/**
 * Orders a small grid and a clique, once in a process. The first thousands of pivots of a large graph never merge, absorb
 * or compact, so the JIT would compile the steps without those branches, then discard the code at each one it met.
 * @warmUp
 */
export function rehearse(elimination: GreedyElimination): void {
  if (rehearsed) return;
  rehearsed = true;
  const grid = SIDE ** 3;
  const size = grid + CLIQUE;
  const start = new Int32Array(size + 1);
  const neighbours = new Int32Array(CLIQUE * size);
  let count = 0;
  for (let v = 0; v < grid; v++) {
    for (const stride of STRIDES) {
      if (v >= stride) neighbours[count++] = v - stride;
      if (v + stride < grid) neighbours[count++] = v + stride;
    }
    start[v + 1] = count;
  }
  for (let v = grid; v < size; v++) {
    for (let u = grid; u < size; u++) if (u !== v) neighbours[count++] = u;
    start[v + 1] = count;
  }
  elimination.order({ size, start, neighbours }, new Uint8Array(size), 1);
}
