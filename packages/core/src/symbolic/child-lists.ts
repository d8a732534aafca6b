// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { NONE } from "../plugins/graph.js";

/** Sorting by insertion gives way to merging once it has made this many moves for each child. */
const MOVES_PER_CHILD = 12;

/** The children of f are `children[start[f]]` to `children[start[f + 1] - 1]`. */
export interface ChildLists {
  readonly start: Int32Array;
  readonly children: Int32Array;
}

export function listChildren(parent: Int32Array): ChildLists {
  const count = parent.length;
  const start = new Int32Array(count + 1);
  for (let front = 0; front < count; front++) if (parent[front] !== NONE) start[parent[front]]++;
  for (let front = 0; front < count; front++) start[front + 1] += start[front];
  const children = new Int32Array(start[count]);
  for (let front = count - 1; front >= 0; front--) if (parent[front] !== NONE) children[--start[parent[front]]] = front;
  return { start, children };
}

/** A stable sort. Insertion also serves a long list that is nearly sorted, such as the equal leaves of a star. */
export function sortDescending(items: Int32Array, begin: number, end: number, keys: Float64Array): void {
  let movesLeft = MOVES_PER_CHILD * (end - begin);
  for (let k = begin + 1; k < end; k++) {
    const item = items[k];
    let place = k;
    for (; place > begin && keys[items[place - 1]] < keys[item]; place--) items[place] = items[place - 1];
    items[place] = item;
    movesLeft -= k - place;
    if (movesLeft < 0) {
      sortLongList(items.subarray(begin, end), keys);
      return;
    }
  }
}

// A function of its own, since inside `sortDescending` the closure would cost an allocation in every call.
function sortLongList(items: Int32Array, keys: Float64Array): void {
  items.sort((a, b) => keys[b] - keys[a] || a - b);
}
