import type { BlockLayout } from "../memory/block-layout.js";
import type { Heap } from "../memory/heap.js";
import { RecordedArea } from "../memory/recorded-areas.js";
import { type ArenaAccess, bindThread } from "../memory/workspace.js";
import type { Blocks } from "../plan/blocks.js";
import { type Fronts, frontSize } from "../plan/fronts.js";
import { NONE } from "../plugins/graph.js";
import type { FrontKernel } from "../plugins/kernel.js";
import type { Program } from "../plugins/scheduler.js";
import { type RecordSource, RecordView } from "../solve/record-view.js";
import { InverseBlocks } from "./inverse-blocks.js";
import { Takahashi } from "./takahashi.js";

export interface InversionInput {
  readonly source: RecordSource;
  readonly fronts: Fronts;
  readonly blocks: Pick<Blocks, "start" | "firstBorder">;
  /** The groups of fronts that are tasks, as in `SolveTasks`. */
  readonly frontStart: Int32Array;
  readonly arenaAccess: ArenaAccess;
  readonly size: number;
  readonly tallest: number;
  /** The table of `InverseBlocks`, zeroed. */
  readonly owned: number;
  /** For each front, the address of the block of the inverse that its children copy from. */
  readonly forChildren: number;
  /** For each unknown, the position of the equation with the same index; then the reverse. 0 if they coincide. */
  readonly partners: number;
  /** Receives a scalar for each unknown whose diagonal entry lies in the pattern of the factors. */
  readonly diagonal: number;
  /** For each thread, `inversionBytes` of its own. */
  readonly threadAreas: readonly number[];
  /** The table of the threads' `RecordedArea`s. */
  readonly workAreas: Float64Array;
}

/** For each part, a map of a record's variables and the index of each variable; then the list 0, 1, 2, … */
export function inversionBytes(size: number, tallest: number): number {
  return 8 * (size + tallest) + 4 * tallest;
}

/**
 * Selected inversion: visits the records from the roots down, and finds the inverse on the variables of each from that
 * on its border. A front's block lives until its last child has copied from it, so only part of one path is in memory.
 */
class Inversion {
  private readonly heap: Heap;
  private readonly layout: BlockLayout;
  private readonly view: RecordView;
  private readonly inverses: InverseBlocks;
  private readonly takahashi: Takahashi;
  private readonly workArea: RecordedArea;
  /** The start of this thread's area among the 32-bit integers. */
  private readonly area: number;

  constructor(
    private readonly input: InversionInput,
    kernel: FrontKernel,
    thread: number,
  ) {
    const { source, size, tallest } = input;
    const { heap, dense } = bindThread(input.arenaAccess, kernel, source.scalar, thread);
    this.heap = heap;
    this.view = new RecordView(source, heap, dense);
    this.layout = this.view.layout;
    this.inverses = new InverseBlocks(this.layout, heap, input.owned);
    this.area = input.threadAreas[thread] >>> 2;
    const counting = this.area + 2 * (size + tallest);
    heap.catchUp();
    for (let k = 0; k < tallest; k++) heap.int32[counting + k] = k;
    this.workArea = new RecordedArea(heap, input.workAreas, thread);
    this.takahashi = new Takahashi(this.view, heap, dense, 4 * counting, this.workArea);
  }

  group(group: number): void {
    const { frontStart } = this.input;
    this.heap.catchUp();
    try {
      for (let front = frontStart[group + 1] - 1; front >= frontStart[group]; front--) this.front(front);
    } finally {
      this.workArea.release();
    }
  }

  private front(front: number): void {
    const { view, inverses, heap } = this;
    const { fronts, blocks, forChildren } = this.input;
    const parent = fronts.parent[front];
    const inherited = parent === NONE ? 0 : heap.int32[(forChildren >>> 2) + parent] >>> 0;
    let inverse = inherited;
    let own = false;
    for (let block = blocks.firstBorder[front] - 1; block >= blocks.start[front]; block--) {
      if (!view.open(block)) continue;
      if (!own || !this.fits(inverse)) {
        const fresh = inverses.create(block, Math.max(view.rows, frontSize(fronts, front)));
        this.copyBorder(fresh, inverse);
        inverses.share(inverse, -1);
        inverse = fresh;
        own = true;
      }
      this.takahashi.extend(inverses.corner(inverse, view.rows), inverses.capacity(inverse));
      this.listVariables(inverse);
      this.keepDiagonal(inverse);
    }
    heap.int32[(forChildren >>> 2) + front] = inverse;
    inverses.share(inverse, fronts.childStart[front + 1] - fronts.childStart[front] - 1);
  }

  /** Whether the open record can extend a block in place: there is room, and no later pivoting reordered its border. */
  private fits(inverse: number): boolean {
    const { view, inverses } = this;
    const { int32 } = this.heap;
    const border = view.rows - view.columns;
    for (let part = 0; part < this.layout.parts; part++) {
      const own = (view.variables(part) >>> 2) + view.columns;
      const listed = inverses.variables(inverse, part, border);
      for (let k = 0; k < border; k++) if (int32[own + k] !== int32[listed + k]) return false;
    }
    return view.rows <= inverses.capacity(inverse);
  }

  /** Copies the inverse on the border of the open record. */
  private copyBorder(target: number, source: number): void {
    const { view, inverses, layout } = this;
    const border = view.rows - view.columns;
    if (border === 0) return;
    const rowMap = this.mapBorder(source, 0);
    const columnMap = layout.parts === 2 ? this.mapBorder(source, 1) : rowMap;
    const { int32 } = this.heap;
    const numbers = layout.numbersOf(this.heap);
    const { lanes } = layout;
    const from = layout.indexOf(inverses.corner(source, inverses.size(source)));
    const to = layout.indexOf(inverses.corner(target, border));
    const fromStep = inverses.capacity(source) * lanes;
    const toStep = inverses.capacity(target) * lanes;
    for (let column = 0; column < border; column++) {
      for (let lane = 0; lane < lanes; lane++) {
        let write = to + column * toStep + lane;
        const read = from + int32[columnMap + column] * fromStep + lane;
        for (let row = 0; row < border; row++, write += lanes)
          numbers[write] = numbers[read + int32[rowMap + row] * lanes];
      }
    }
  }

  /** Finds the index in `source` of each border variable of a part, and returns where those lie. */
  private mapBorder(source: number, part: number): number {
    const { view, inverses } = this;
    const { int32 } = this.heap;
    const map = this.area + part * (this.input.size + this.input.tallest);
    const indexOf = map + this.input.tallest;
    const size = inverses.size(source);
    const listed = inverses.variables(source, part, size);
    const border = (view.variables(part) >>> 2) + view.columns;
    for (let k = 0; k < view.rows - view.columns; k++) {
      const variable = int32[border + k];
      // The indices are renewed only when one is found stale, so that many small children do not each pay for all.
      const index = int32[indexOf + variable];
      if (index < 0 || index >= size || int32[listed + index] !== variable) {
        for (let j = 0; j < size; j++) int32[indexOf + int32[listed + j]] = j;
      }
      int32[map + k] = int32[indexOf + variable];
    }
    return map;
  }

  private listVariables(inverse: number): void {
    const { view, inverses } = this;
    inverses.resize(inverse, view.rows);
    for (let part = 0; part < this.layout.parts; part++) {
      const from = view.variables(part) >>> 2;
      this.heap.int32.copyWithin(inverses.variables(inverse, part, view.rows), from, from + view.rows);
    }
  }

  /** Keeps the diagonal entries in the new rows and columns. In LU, an equation and its unknown may be pivoted apart. */
  private keepDiagonal(inverse: number): void {
    const { view, layout, inverses } = this;
    const { partners, size, diagonal } = this.input;
    const { int32 } = this.heap;
    const numbers = layout.numbersOf(this.heap);
    const { lanes, parts } = layout;
    const corner = layout.indexOf(inverses.corner(inverse, view.rows));
    const stride = inverses.capacity(inverse);
    const unknowns = view.variables(parts - 1) >>> 2;
    for (let part = 0; part < parts; part++) {
      const own = view.variables(part) >>> 2;
      const others = view.variables(parts - 1 - part) >>> 2;
      for (let k = 0; k < view.columns; k++) {
        const partner = partners === 0 ? int32[own + k] : int32[(partners >>> 2) + (1 - part) * size + int32[own + k]];
        let other = int32[others + k] === partner ? k : 0;
        while (other < view.rows && int32[others + other] !== partner) other++;
        if (other === view.rows) continue;
        const column = part === 0 ? other : k;
        const from = corner + (column * stride + k + other - column) * lanes;
        const to = layout.indexOf(diagonal) + int32[unknowns + column] * lanes;
        for (let lane = 0; lane < lanes; lane++) numbers[to + lane] = numbers[from + lane];
      }
    }
  }
}

/** Selected inversion, over `SolveTasks.backward`. Its one plugin is the kernel. */
export const inversionProgram: Program<InversionInput> = {
  name: "inversion",
  start(input, [kernel], thread) {
    const inversion = new Inversion(input, kernel as FrontKernel, thread);
    return (task) => inversion.group(input.frontStart.length - 2 - task);
  },
};
