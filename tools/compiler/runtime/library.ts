// The methods of arrays of numbers, compiled once for each type that stands in for `Items`. A negative bound, which
// JavaScript would count from the end, throws: the host then runs the caller as JavaScript.
type Items = Int32Array;

declare function create(length: number): Items;
declare function view(items: Items, from: number, length: number): Items;
/** Copies all of `source` to the start of `target`. They may overlap. */
declare function move(target: Items, source: Items): Items;

function bound(index: number, length: number): number {
  if (index < 0) throw new RangeError();
  return Math.min(index, length) | 0;
}

export function subarray(items: Items, from = 0, to = items.length): Items {
  const first = bound(from, items.length);
  return view(items, first, Math.max(0, bound(to, items.length) - first));
}

export function slice(items: Items, from = 0, to = items.length): Items {
  const source = subarray(items, from, to);
  return move(create(source.length), source);
}

export function set(items: Items, source: Items, offset = 0): void {
  if (!(offset + source.length <= items.length)) throw new RangeError();
  move(subarray(items, offset), source);
}

export function setFromList(items: Items, source: number[], offset = 0): void {
  if (!(offset >= 0 && offset + source.length <= items.length)) throw new RangeError();
  for (let k = 0; k < source.length; k++) items[offset + k] = source[k];
}

export function fromList(source: number[]): Items {
  const items = create(source.length);
  setFromList(items, source);
  return items;
}

export function fill(items: Items, value: number, from = 0, to = items.length): Items {
  const part = subarray(items, from, to);
  for (let k = 0; k < part.length; k++) part[k] = value;
  return items;
}

export function indexOf(items: Items, value: number, from = 0): number {
  for (let k = bound(from, items.length); k < items.length; k++) if (items[k] === value) return k;
  return -1;
}

export function forEach(items: Items, visit: (value: number, index: number) => void): void {
  for (let k = 0, { length } = items; k < length; k++) visit(items[k], k);
}

export function map(items: Items, change: (value: number, index: number) => number): Items {
  const result = create(items.length);
  for (let k = 0; k < result.length; k++) result[k] = change(items[k], k);
  return result;
}

export function reduce(
  items: Items,
  add: (sum: number, value: number, index: number) => number,
  start: number,
): number {
  let sum = start;
  for (let k = 0, { length } = items; k < length; k++) sum = add(sum, items[k], k);
  return sum;
}

/** By merging, since JavaScript's is stable. */
export function sort(items: Items, compare: (a: number, b: number) => number): Items {
  const { length } = items;
  const merged = create(length);
  for (let width = 1; width < length; width *= 2) {
    for (let first = 0; first < length; first += 2 * width) {
      const middle = Math.min(first + width, length);
      const end = Math.min(middle + width, length);
      for (let k = first, i = first, j = middle; k < end; k++) {
        merged[k] = j === end || (i < middle && !(compare(items[i], items[j]) > 0)) ? items[i++] : items[j++];
      }
    }
    for (let k = 0; k < length; k++) items[k] = merged[k];
  }
  return items;
}
