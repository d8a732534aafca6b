import type { FactorThread } from "./thread.js";

/** Copies the Schur complement, which is the contribution block of the last front, out of the arena: unscaled, and whole. */
export function extractSchur({ input, layout, heap, completed }: FactorThread): void {
  const { plan, state, scaling } = input;
  const { start, firstBorder, offset, width } = plan.blocks;
  const { schurSize: size, fronts } = plan;
  const { re, im } = state.schur;
  const { lanes, parts } = layout;
  let numbers = layout.numbersOf(heap);
  const hermitian = input.matrix.symmetry === "hermitian";
  const rowScale = scaling.rows.subarray(plan.size - size);
  const columnScale = scaling.columns.subarray(plan.size - size);
  const put = (row: number, column: number, at: number, sign: number): void => {
    re[row * size + column] = numbers[at] / rowScale[row] / columnScale[column];
    if (im && sign !== 0) im[row * size + column] = (sign * numbers[at + 1]) / rowScale[row] / columnScale[column];
  };
  for (let block = firstBorder[fronts.schur]; block < start[fronts.schur + 1]; block++) {
    const address = completed.fetchContribution(block);
    numbers = layout.numbersOf(heap);
    const first = offset[block];
    const rows = size - first;
    const toMirror = (parts - 1) * rows * width[block] * lanes;
    for (let j = 0; j < width[block]; j++) {
      let at = layout.indexOf(address) + j * (rows + 1) * lanes;
      put(first + j, first + j, at, hermitian ? 0 : 1);
      for (let i = j + 1; i < rows; i++) {
        at += lanes;
        put(first + i, first + j, at, 1);
        // Mirroring after unscaling keeps a symmetric complement symmetric to the bit.
        if (parts === 2) put(first + j, first + i, at + toMirror, 1);
      }
    }
    completed.consume(block);
  }
  for (let i = 0; i < size && parts === 1; i++) {
    for (let j = 0; j < i; j++) {
      re[j * size + i] = re[i * size + j];
      if (im) im[j * size + i] = hermitian ? -im[i * size + j] : im[i * size + j];
    }
  }
}
