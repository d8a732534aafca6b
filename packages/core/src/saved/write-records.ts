import type { Factorization } from "../factor/factorization.js";
import { type BlockLayout, COLUMNS, FORMAT, LENGTH, ROWS } from "../memory/block-layout.js";
import { announce } from "../solve/record-view.js";

/** The length of each block's record; 0 where there is none. */
export function recordLengths({ blocks, plan, discarded }: Factorization): Int32Array {
  const lengths = new Int32Array(plan.blocks.count);
  if (discarded === "all") return lengths;
  const { home } = blocks;
  const { start, firstBorder } = plan.blocks;
  home?.heap.catchUp();
  for (let front = 0; front < firstBorder.length; front++) {
    for (let block = start[front]; block < firstBorder[front]; block++) {
      const at = blocks.address[block] >>> 2;
      if (!home) lengths[block] = blocks.lengths[block];
      else if (at !== 0) lengths[block] = home.heap.int32[at + LENGTH];
    }
  }
  return lengths;
}

/** The records in the order of elimination. Each is overwritten by the next. */
export function* recordsOf(factorization: Factorization, lengths: Int32Array): Generator<Uint8Array> {
  const { blocks } = factorization;
  const buffer = new Uint8Array(16 * Math.ceil(lengths.reduce((a, b) => Math.max(a, b), 0) / 16));
  const header = new Int32Array(buffer.buffer);
  if (buffer.length > 0) announce(factorization, null, "forward");
  for (let block = 0; block < lengths.length; block++) {
    if (lengths[block] === 0) continue;
    const record = buffer.subarray(0, lengths[block]);
    // Another factorization may have moved these factors to their store since the last record.
    if (blocks.home) {
      blocks.home.heap.catchUp();
      record.set(blocks.home.heap.bytes.subarray(blocks.address[block], blocks.address[block] + record.length));
    } else {
      blocks.store.read(blocks.tickets[block], record);
    }
    zeroUnused(record, header, blocks.layout, blocks.parts);
    yield record;
  }
}

/** Clears the bytes of a record that mean nothing, and so hold whatever the arena or a kernel left there. */
function zeroUnused(record: Uint8Array, header: Int32Array, layout: BlockLayout, parts: number): void {
  const rows = header[ROWS];
  const columns = header[COLUMNS];
  const height = header[FORMAT] || rows;
  const { kind, scalarBytes } = layout;
  const pivots = layout.pivots(0, rows);
  const numbers = layout.numbers(0, rows, columns);
  record.fill(0, layout.variables(0, rows, layout.parts), pivots);
  record.fill(0, pivots + (kind === "ldlt" ? 2 * columns * scalarBytes : 0), numbers);
  for (let part = 0; part < parts; part++) {
    // Of the square at the top, nothing above the diagonal is used, and nor is a unit diagonal.
    const unitDiagonal = kind === "ldlt" || part < parts - 1;
    for (let column = 0; column < columns; column++) {
      const top = numbers + (part * columns + column) * height * scalarBytes;
      record.fill(0, top, top + (column + +unitDiagonal) * scalarBytes);
    }
  }
}
