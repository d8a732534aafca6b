// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
// Code for the compiler's tests, which compare it with what JavaScript makes of it.

export interface Pair {
  /** @fractional */
  readonly x: number;
  /** @fractional */
  readonly y: number;
}

export function integers(a: number, b: number): Float64Array {
  const results = [a + b, a - b, a * b, a * b * b * a, 3 * a, Math.abs(a) % (b || 1), a / b, a & b, a | b, a ^ b, ~a];
  results.push(a << b, a >> b, a >>> b, Math.imul(a, b), Math.clz32(a), Math.abs(a), Math.min(a, b), Math.max(a, b, 7));
  results.push(+(a < b), +(a >= b), +(a === b), +!a, a && b, a || b, (a / 3) | 0);
  return Float64Array.from(results);
}

export function fractions({ x, y }: Pair): Float64Array {
  const results = [x + y, x - y, x * y, x / y, x % y, x ** y, -x, Math.floor(x), Math.ceil(x), Math.round(x)];
  results.push(Math.sqrt(x), Math.log2(x), Math.hypot(x, y), Math.min(x, y), Math.max(x, y), Math.abs(x));
  results.push(+(x < y), +(x !== y), +!x, x || y, x && y);
  return Float64Array.from(results);
}

export function arrays(given: Int32Array, cut: number): { readonly [name in "a" | "b" | "c" | "d"]: Int32Array } {
  const a = given.slice();
  a.subarray(cut).sort();
  a.set(a.subarray(0, a.length >> 1), a.length >> 2);
  const b = given.map((value, k) => value / 2 + k * cut).fill(-1, cut, cut + 2);
  const c = given.slice().sort((p, q) => (p & 3) - (q & 3));
  const stack = [given.indexOf(0), given.reduce((most, value) => Math.max(most, value), 0)];
  let k = 0;
  for (const value of given) {
    if (value % 5 === 0) continue;
    if (k++ > 20) break;
    stack.push(value & 1 ? (stack.pop() as number) + k : value);
    stack[0] += a[k - 1]++ - --k;
  }
  return { a, b, c, d: Int32Array.from(stack) };
}

export interface Holder {
  readonly name: string;
  readonly values: Float64Array;
  readonly spare?: Float64Array;
  readonly next: { readonly size: number } | null;
}

export function objects(holder: Holder): Holder & { readonly same: Holder; readonly known: boolean } {
  const { name, spare = new Float64Array(holder.next?.size || 2) } = holder;
  return { ...holder, spare, same: holder, known: name === "known" };
}

export function congruential(seed: number): Int32Array {
  const next = new Int32Array(2);
  next[0] = (seed * 1103515245 + 12345) & 0x7fffffff;
  next[1] = seed * seed;
  return next;
}

export function growth(count: number): Int32Array {
  const list = [1];
  const lengthen = () => {
    for (let k = 0; k < count; k++) list.push(k);
    return list.length;
  };
  list[0] += lengthen();
  list.forEach((value) => {
    if (value === 2) list.push(3);
    if (value === 3) list.push(4);
  });
  const whole = { size: 1, count };
  const { size, ...rest } = whole;
  rest.count += size;
  list.push(whole.count, rest.count);
  return Int32Array.from(list).slice(0, Number.MAX_SAFE_INTEGER);
}

export function hash(turns: number): number {
  let sum = 7;
  for (let k = 0; k < turns; k++) sum = sum * 31 + k;
  return sum;
}

export function appendByIndex(count: number): Int32Array {
  const list: number[] = [];
  for (let k = 0; k < count; k++) list[k] = k;
  return Int32Array.from(list);
}

export function refuseNegative(value: number): number {
  if (value < 0) throw new RangeError(`${value} is negative`);
  return value + 1;
}

/** @workspace */
export class Summer {
  private readonly work: Float64Array;

  constructor(
    size: number,
    private readonly scale: number,
  ) {
    this.work = new Float64Array(size);
  }

  sums(values: Float64Array): Float64Array {
    const work = this.work.subarray(0, values.length);
    for (let k = 0; k < values.length; k++) work[k] = (k && work[k - 1]) + this.scale * this.checked(values[k]);
    return work.slice();
  }

  private checked(value: number): number {
    return value >= 0 ? value : magnitude(value);
  }
}

/** @interpreted */
function magnitude(value: number): number {
  return Number(String(value).slice(1));
}
