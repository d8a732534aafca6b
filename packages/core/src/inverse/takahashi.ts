import type { Heap } from "../memory/heap.js";
import type { RecordedArea } from "../memory/recorded-areas.js";
import { CONJUGATE, type DenseOperations, TRANSPOSE_A, TRANSPOSE_B, UNIT } from "../plugins/kernel.js";
import type { RecordView } from "../solve/record-view.js";

/**
 * Takahashi's recurrence for a block of pivots. With the pivots as 1 and the border as 2, the inverse Z of L·U has
 *
 *     Z₁₂ = -U₁₁⁻¹·U₁₂·Z₂₂,    Z₂₁ = -Z₂₂·L₂₁·L₁₁⁻¹,    Z₁₁ = U₁₁⁻¹·(L₁₁⁻¹ - U₁₂·Z₂₁).
 *
 * For L·D·Lᴴ, Z₂₁ mirrors Z₁₂. What is stored is W = Zᵀ, whose columns are then what the kernel's sweeps take for the
 * right-hand sides of one variable.
 */
export class Takahashi {
  constructor(
    private readonly view: RecordView,
    private readonly heap: Heap,
    private readonly dense: DenseOperations,
    /** The list 0, 1, 2, … */
    private readonly counting: number,
    private readonly area: RecordedArea,
  ) {}

  /** Completes W on the variables of the open record, given W₂₂. */
  extend(inverse: number, stride: number): void {
    const { view, dense, counting } = this;
    const { rows, columns, layout } = view;
    const { scalarBytes } = layout;
    const border = rows - columns;
    const upper = layout.parts - 1;
    const panelBytes = rows * columns * scalarBytes;
    const panel = this.area.take(4 * panelBytes);
    // The first rows of W, with stride `columns`.
    const top = panel + panelBytes;
    const triangle = top + panelBytes;
    const work = triangle + panelBytes;
    const known = inverse + columns * (stride + 1) * scalarBytes;

    for (let part = upper; part >= 0; part--) {
      const flags = view.flags(part);
      const block = view.numbers(part);
      dense.copy(columns, columns, triangle, columns, block, rows);
      if (border === 0) continue;
      const how = (flags & CONJUGATE) | TRANSPOSE_B | (part === upper ? 0 : TRANSPOSE_A);
      dense.zero(panel, border * columns);
      dense.product(how, border, columns, border, panel, border, known, stride, block + columns * scalarBytes, rows);
      dense.backward(flags, columns, columns, triangle, 0, counting, panel, counting, panel, border, work);
      if (part === upper) dense.copy(border, columns, inverse + columns * scalarBytes, stride, panel, border);
    }
    this.startTop(top, panel, view.flags(0) & CONJUGATE ? -1 : 1);
    dense.forward(view.flags(0) & UNIT, columns, columns, triangle, counting, top, columns, work);
    view.backward(upper, counting, top, counting, top, columns, work);
    if (upper === 0) this.symmetrize(top, view.flags(0) & CONJUGATE ? -1 : 1);
    dense.copy(columns, rows, inverse, stride, top, columns);
  }

  /**
   * Z₂₁ is taken to mirror Z₁₂, which holds only if Z₂₂ is symmetric. Any rounding error in Z₁₁ that is not would be
   * magnified by every record below.
   */
  private symmetrize(top: number, imaginarySign: number): void {
    const { columns, layout } = this.view;
    const { lanes } = layout;
    const numbers = layout.numbersOf(this.heap);
    for (let lane = 0; lane < lanes; lane++) {
      const sign = lane === 0 ? 1 : imaginarySign;
      const first = layout.indexOf(top) + lane;
      for (let j = 0; j < columns; j++) {
        for (let i = j; i < columns; i++) {
          const [below, above] = [first + (j * columns + i) * lanes, first + (i * columns + j) * lanes];
          const mean = numbers[below] / 2 + (sign * numbers[above]) / 2;
          numbers[above] = sign * mean;
          numbers[below] = mean;
        }
      }
    }
  }

  /** Writes the identity, followed by the transpose of the panel. */
  private startTop(top: number, panel: number, imaginarySign: number): void {
    const { rows, columns, layout } = this.view;
    const { lanes } = layout;
    const numbers = layout.numbersOf(this.heap);
    const border = rows - columns;
    const first = layout.indexOf(top);
    this.dense.zero(top, columns * columns);
    for (let k = 0; k < columns; k++) numbers[first + k * (columns + 1) * lanes] = 1;
    for (let lane = 0; lane < lanes; lane++) {
      const sign = lane === 0 ? 1 : imaginarySign;
      let write = first + columns * columns * lanes + lane;
      for (let row = 0; row < border; row++) {
        let read = layout.indexOf(panel) + row * lanes + lane;
        for (let k = 0; k < columns; k++, write += lanes, read += border * lanes) numbers[write] = sign * numbers[read];
      }
    }
  }
}
