import type { CscMatrix, Symmetry } from "../../src/matrix/csc-matrix.js";
import type { Graph, OrderingProblem } from "../../src/plugins/graph.js";

export type Random = () => number;

/** Lehmer's generator, between 0 and 1. */
export function seeded(seed: number): Random {
  let state = 1 + ((seed * 2654435761) % 2147483646);
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

export const range = (length: number) => Array.from({ length }, (_, k) => k);

export function shuffled(size: number, random: Random): Int32Array {
  const keys = range(size).map(random);
  return Int32Array.from(range(size).sort((a, b) => keys[a] - keys[b]));
}

/** A square matrix from `entry`, which returns null where nothing is stored. Only a general one has an upper part. */
export function compress(
  size: number,
  symmetry: Symmetry,
  entry: (row: number, column: number) => number | [number, number] | null,
): CscMatrix {
  const start = [0];
  const rows: number[] = [];
  const values: (number | [number, number])[] = [];
  for (let column = 0; column < size; column++) {
    for (let row = symmetry === "general" ? 0 : column; row < size; row++) {
      const value = entry(row, column);
      if (value === null) continue;
      rows.push(row);
      values.push(value);
    }
    start.push(rows.length);
  }
  return {
    rowCount: size,
    columnCount: size,
    symmetry,
    start: Int32Array.from(start),
    rows: Int32Array.from(rows),
    re: Float64Array.from(values, (value) => (Array.isArray(value) ? value[0] : value)),
    im: values.some(Array.isArray) ? Float64Array.from(values, (value) => (Array.isArray(value) ? value[1] : 0)) : null,
  };
}

/** Every stored entry as [row, column, modulus], mirrors included. */
export function entriesOf(m: CscMatrix): [number, number, number][] {
  const entries: [number, number, number][] = [];
  for (let column = 0; column < m.columnCount; column++) {
    for (let k = m.start[column]; k < m.start[column + 1]; k++) {
      const modulus = Math.hypot(m.re[k], m.im?.[k] ?? 0);
      entries.push([m.rows[k], column, modulus]);
      if (m.symmetry !== "general" && m.rows[k] !== column) entries.push([column, m.rows[k], modulus]);
    }
  }
  return entries;
}

export function graphOf(size: number, edges: number[][]): Graph {
  const lists = range(size).map(() => new Set<number>());
  for (const [a, b] of edges) {
    if (a === b) continue;
    lists[a].add(b);
    lists[b].add(a);
  }
  const start = new Int32Array(size + 1);
  for (let v = 0; v < size; v++) start[v + 1] = start[v] + lists[v].size;
  return { size, start, neighbours: Int32Array.from(lists.flatMap((list) => [...list])) };
}

export function listsOf({ size, start, neighbours }: Graph): number[][] {
  return range(size).map((v) => [...neighbours.subarray(start[v], start[v + 1])].sort((a, b) => a - b));
}

/** Plays the elimination game. Returns the neighbours that each vertex has when it goes. */
export function eliminate(graph: Graph, order: Int32Array): Set<number>[] {
  const sets = listsOf(graph).map((list) => new Set(list));
  for (const pivot of order) {
    for (const a of sets[pivot]) {
      sets[a].delete(pivot);
      for (const b of sets[pivot]) if (a !== b) sets[a].add(b);
    }
  }
  return sets;
}

export function weigh({ weights }: OrderingProblem, vertices: Iterable<number>): number {
  return [...vertices].reduce((sum, v) => sum + (weights?.[v] ?? 1), 0);
}

export function* permutations(items: number[]): Generator<number[]> {
  if (items.length === 0) yield [];
  for (const first of items) for (const rest of permutations(items.filter((x) => x !== first))) yield [first, ...rest];
}
