import type { Split } from "../matrix/vector.js";
import { TRANSIENT } from "../memory/allocator.js";
import { UNIT } from "../plugins/kernel.js";
import { powerOfTwo } from "../scaling/scaling.js";
import type { FactorProblem, ForwardState } from "./factor-state.js";
import type { FactorThread } from "./thread.js";

/** How many real vectors the forward steps work on for these right-hand sides. */
export function countSides({ matrix }: FactorProblem, bs: readonly Split[]): number {
  return bs.reduce((count, { im }) => count + (im || matrix.im ? 2 : 1), 0);
}

/**
 * Fills `sides` from right-hand sides, each brought to about unit size for the sake of single precision. Returns the
 * function that undoes that, once they have been swept.
 */
export function loadSides(problem: FactorProblem, bs: readonly Split[], sides: readonly Float64Array[]): () => Split[] {
  const { rowOrder } = problem.plan;
  const scale = problem.scaling.rows;
  let next = 0;
  const loaded = bs.map((b) => {
    const y = { re: sides[next++], im: b.im || problem.matrix.im ? sides[next++] : null };
    let largest = 0;
    for (const part of ["re", "im"] as const) {
      const [from, to] = [b[part], y[part]];
      for (let k = 0; from && to && k < to.length; k++) {
        to[k] = from[rowOrder[k]] * scale[k];
        largest = Math.max(largest, Math.abs(to[k]));
      }
    }
    const unit = powerOfTwo(Math.log2(largest));
    return { y: multiply(y, 1 / unit), unit };
  });
  return () => loaded.map(({ y, unit }) => multiply(y, unit));
}

function multiply(vector: Split, factor: number): Split {
  for (const part of [vector.re, vector.im]) for (let k = 0; part && k < part.length; k++) part[k] *= factor;
  return vector;
}

/**
 * The forward sweep, a front at a time as they are factored. A front has the entries of its fully summed variables to
 * itself. What it owes to its border goes to its parent as a contribution block does, so the order of sums is fixed.
 */
export class ForwardElimination {
  /** The index of each variable in the latest front that held it. */
  private readonly index: Int32Array;
  /** The right-hand sides, as the kernel counts them. */
  private readonly count: number;
  private readonly rowBytes: number;

  /** `part` is the triangle to sweep with: 0 for L, 1 for Uᵀ. */
  constructor(
    private readonly thread: FactorThread,
    private readonly state: ForwardState,
    private readonly part: number,
  ) {
    const { input, layout } = thread;
    this.index = new Int32Array(input.plan.size);
    this.count = state.sides.length / layout.lanes;
    this.rowBytes = this.count * layout.scalarBytes;
  }

  step(front: number): void {
    const { input, layout, records, allocator, dense, completed } = this.thread;
    const { fronts, blocks } = input.plan;
    const { forwarded } = this.state;
    const end = blocks.firstBorder[front];
    let first = blocks.start[front];
    while (first < end && completed.fetchRecord(first) === 0) first++;
    const border = fronts.borderStart[front + 1] - fronts.borderStart[front];
    // The first record lists the whole front.
    const rows = first < end ? records.rows(completed.fetchRecord(first)) : border;
    const summed = rows - border;
    const local = allocator.allocate(rows * this.rowBytes, TRANSIENT);
    dense.zero(local, rows * this.count);
    for (let k = fronts.childStart[front]; k < fronts.childStart[front + 1]; k++) {
      this.addChild(front, fronts.children[k], local + summed * this.rowBytes);
    }
    if (first < end) {
      const at = layout.variables(completed.fetchRecord(first), rows, this.part) >>> 2;
      const variables = this.thread.heap.int32.slice(at, at + rows);
      for (let k = 0; k < rows; k++) this.index[variables[k]] = k;
      this.exchange(variables, summed, local, "in");
      for (let block = first; block < end; block++) {
        const record = completed.fetchRecord(block);
        if (record !== 0) this.sweep(record, local);
      }
      this.exchange(variables, summed, local, "out");
    }
    forwarded[2 * front] = local;
    forwarded[2 * front + 1] = summed;
    if (fronts.parent[front] < 0) allocator.release(local, rows * this.rowBytes, TRANSIENT);
  }

  private addChild(front: number, child: number, border: number): void {
    const { input, layout, heap, allocator } = this.thread;
    const { start, borderStart, inParent } = input.plan.fronts;
    const { sides, forwarded } = this.state;
    const numbers = layout.numbersOf(heap);
    const pivots = start[front + 1] - start[front];
    const summed = forwarded[2 * child + 1];
    let from = layout.indexOf(forwarded[2 * child] + summed * this.rowBytes);
    for (let k = borderStart[child]; k < borderStart[child + 1]; k++) {
      const row = inParent[k];
      const to = layout.indexOf(border) + (row - pivots) * sides.length;
      for (let side = 0; side < sides.length; side++, from++) {
        if (row < pivots) sides[side][start[front] + row] += numbers[from];
        else numbers[to + side] += numbers[from];
      }
    }
    allocator.release(
      forwarded[2 * child],
      (summed + borderStart[child + 1] - borderStart[child]) * this.rowBytes,
      TRANSIENT,
    );
  }

  /** Copies the entries of the fully summed variables into the front's own vectors, or back. */
  private exchange(variables: Int32Array, summed: number, local: number, direction: "in" | "out"): void {
    const { layout, heap } = this.thread;
    const numbers = layout.numbersOf(heap);
    let at = layout.indexOf(local);
    for (let k = 0; k < summed; k++) {
      const variable = variables[k];
      for (const side of this.state.sides) {
        if (direction === "in") numbers[at++] = side[variable];
        else side[variable] = numbers[at++];
      }
    }
  }

  private sweep(record: number, local: number): void {
    const { layout, records, heap, allocator, sweeps, sweepWork } = this.thread;
    const { part } = this;
    const rows = records.rows(record);
    const workBytes = sweepWork * rows * this.rowBytes;
    const work = allocator.work(workBytes + 4 * rows);
    const list = work + workBytes;
    const { int32 } = heap;
    const variables = layout.variables(record, rows, part) >>> 2;
    for (let k = 0; k < rows; k++) int32[(list >>> 2) + k] = this.index[int32[variables + k]];
    const flags = layout.kind === "cholesky" || part === 1 ? 0 : UNIT;
    sweeps.forward(flags, record, part, list, local, this.count, work);
  }
}
