import { bindCompression } from "../factor/compressed/bind.js";
import { CompressedSweeps } from "../factor/compressed/sweeps.js";
import type { Factorization } from "../factor/factorization.js";
import { DenseSweeps, type RecordSweeps } from "../factor/record-sweeps.js";
import { BlockLayout, COLUMNS, type FactorizationKind, ROWS } from "../memory/block-layout.js";
import type { Heap } from "../memory/heap.js";
import type { Temporaries } from "../memory/workspace.js";
import type { Compression } from "../plugins/compression.js";
import { CONJUGATE, type DenseOperations, type ScalarType, UNIT } from "../plugins/kernel.js";

/** What a job needs to read factored blocks. It survives structured cloning if they are resident. */
export interface RecordSource {
  readonly kind: FactorizationKind;
  readonly scalar: ScalarType;
  readonly hermitian: boolean;
  /** L of an LU was discarded, and U lies in its place. */
  readonly upperOnly: boolean;
  /** The address of each resident record, or a function that brings a record into the arena; 0 where there is none. */
  readonly records: Uint32Array | ((block: number) => number);
}

/** Stored records are read one at a time into a buffer from `temporaries`. */
export function recordSource(
  { blocks, operand, discarded }: Factorization,
  heap: Heap,
  temporaries: Temporaries,
): RecordSource {
  const { layout, store, tickets, lengths, home } = blocks;
  const buffer = home ? 0 : temporaries.take(blocks.longest);
  const read = (block: number): number => {
    if (!lengths[block]) return 0;
    store.read(tickets[block], heap.bytes.subarray(buffer, buffer + lengths[block]));
    return buffer;
  };
  return {
    kind: layout.kind,
    scalar: layout.scalar,
    hermitian: operand.symmetry === "hermitian",
    upperOnly: discarded === "lower",
    records: home ? blocks.address : read,
  };
}

/** Tells the store that the records of `fronts`, or of all fronts, will be read next. */
export function announce(
  { blocks, plan }: Factorization,
  fronts: Int32Array | null,
  direction: "forward" | "backward",
): void {
  const { store, tickets, lengths, home } = blocks;
  if (home || !store.announce) return;
  const { start, firstBorder } = plan.blocks;
  const wanted: number[] = [];
  for (const front of fronts ?? firstBorder.keys()) {
    for (let block = start[front]; block < firstBorder[front]; block++) if (lengths[block]) wanted.push(tickets[block]);
  }
  store.announce(Float64Array.from(direction === "backward" ? wanted.reverse() : wanted));
}

/**
 * The one place where solves and inversions read a factored block. Part 0 is L, and part 1 is the transpose of U. A
 * stored record is valid until the next is opened.
 */
export class RecordView {
  readonly layout: BlockLayout;
  rows = 0;
  columns = 0;
  private record = 0;
  private readonly denseSweeps: DenseSweeps;
  private readonly sweeps: RecordSweeps;

  constructor(
    private readonly source: RecordSource,
    private readonly heap: Heap,
    dense: DenseOperations,
    compression?: Compression,
  ) {
    const layout = new BlockLayout(source.kind, source.scalar);
    const flags = source.hermitian ? CONJUGATE : 0;
    const operations = compression && bindCompression(compression, { layout, heap, dense }, { flags, unit: 1 });
    this.layout = layout;
    this.denseSweeps = new DenseSweeps(layout, heap, dense, source.upperOnly ? 1 : layout.parts);
    this.sweeps = operations ? new CompressedSweeps(layout, heap, operations, this.denseSweeps) : this.denseSweeps;
  }

  /** False if `block` eliminated nothing. */
  open(block: number): boolean {
    const { records } = this.source;
    const record = typeof records === "function" ? records(block) : records[block];
    if (record === 0) return false;
    this.record = record;
    this.rows = this.heap.int32[(record >>> 2) + ROWS];
    this.columns = this.heap.int32[(record >>> 2) + COLUMNS];
    return true;
  }

  /** The address of a part's list of variables, pivots first. */
  variables(part: number): number {
    return this.layout.variables(this.record, this.rows, part);
  }

  /** The address of a part as a dense block. Not for compressed factors. */
  numbers(part: number): number {
    return this.denseSweeps.numbers(this.record, this.rows, this.columns, part);
  }

  /** The kernel's flags for solving with a part. */
  flags(part: number): number {
    const { kind, hermitian } = this.source;
    return (kind !== "cholesky" && part === 0 ? UNIT : 0) | (hermitian ? CONJUGATE : 0);
  }

  /** `DenseOperations.forward` with a part. */
  forward(part: number, variables: number, y: number, count: number, work: number): void {
    this.sweeps.forward(this.flags(part) & UNIT, this.record, part, variables, y, count, work);
  }

  /** `DenseOperations.backward` with a part, and with D if there is one. */
  backward(part: number, sources: number, y: number, variables: number, x: number, count: number, work: number): void {
    this.sweeps.backward(this.flags(part), this.record, part, sources, y, variables, x, count, work);
  }
}
