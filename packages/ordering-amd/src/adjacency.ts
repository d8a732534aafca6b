// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { Graph } from "@multifront/core/plugin";

function measureRows(start: Int32Array, size: number, length: Int32Array): void {
  for (let v = 0; v < size; v++) length[v] = start[v + 1] - start[v];
}

/**
 * The lists of a quotient graph, in one pool. A variable's list never grows, so it stays in the slot that the input
 * gave it. An element takes over its pivot's slot when it fits, and otherwise goes to a log behind the slots, as its
 * name followed by its boundary.
 */
export class AdjacencyLists {
  pool = new Int32Array(0);
  /** The list of v is `pool[first[v]]` to `pool[first[v] + length[v] - 1]`. Negative once an element is released. */
  first = new Int32Array(0);
  length = new Int32Array(0);
  private slots: Int32Array = new Int32Array(0);
  private logStart = 0;
  private logEnd = 0;
  /** The log is compacted on reaching this, so that the far end of the pool is seldom touched. */
  private logLimit = 0;
  private slack = 0;

  /** Copies the graph; where `present` is given, only those of its vertices at which that is not zero. */
  load(graph: Graph, present?: Int32Array): void {
    const { size, start, neighbours } = graph;
    // Live elements never hold more entries than the input did, and each has one name.
    const capacity = 2 * start[size] + size + 1;
    if (this.pool.length < capacity) this.pool = new Int32Array(capacity);
    if (this.first.length < size) {
      this.first = new Int32Array(size);
      this.length = new Int32Array(size);
    }
    if (present) this.slots = this.copyPresent(graph, present);
    else {
      this.slots = start;
      this.pool.set(neighbours.subarray(0, start[size]));
    }
    const entries = this.slots[size];
    this.first.set(this.slots.subarray(0, size));
    measureRows(this.slots, size, this.length);
    this.logStart = entries;
    this.logEnd = entries;
    this.slack = size + 64;
    this.logLimit = Math.min(this.pool.length, entries + this.slack);
  }

  /** Replaces the list of a pivot by room for `count` entries, and returns where that begins. */
  allocate(element: number, count: number): number {
    let first = this.slots[element];
    if (count > this.slots[element + 1] - first) {
      if (this.logEnd + count >= this.logLimit) this.compact(count);
      this.pool[this.logEnd] = element;
      first = this.logEnd + 1;
      this.logEnd = first + count;
    }
    this.first[element] = first;
    this.length[element] = count;
    return first;
  }

  private copyPresent({ size, start, neighbours }: Graph, present: Int32Array): Int32Array {
    const { pool } = this;
    const slots = new Int32Array(size + 1);
    let count = 0;
    for (let v = 0; v < size; v++) {
      if (present[v] !== 0) {
        for (let k = start[v], end = start[v + 1]; k < end; k++) {
          if (present[neighbours[k]] !== 0) pool[count++] = neighbours[k];
        }
      }
      slots[v + 1] = count;
    }
    return slots;
  }

  private compact(wanted: number): void {
    const { pool, first, length, logStart, logEnd } = this;
    let to = logStart;
    for (let from = logStart; from < logEnd; ) {
      const element = pool[from];
      const next = from + 1 + length[element];
      if (first[element] >= 0) {
        first[element] = to + 1;
        while (from < next) pool[to++] = pool[from++];
      }
      from = next;
    }
    this.logEnd = to;
    this.logLimit = Math.min(pool.length, to + wanted + Math.max(this.slack, to - logStart));
  }
}
