import { modulusOf } from "../matrix/modulus.js";
import type { Split } from "../matrix/vector.js";

export function zeros(length: number, complex: boolean): Split {
  return { re: new Float64Array(length), im: complex ? new Float64Array(length) : null };
}

export function realZeros(length: number): Split {
  return { re: new Float64Array(length), im: null };
}

export function copyOf({ re, im }: Split): Split {
  return { re: re.slice(), im: im ? im.slice() : null };
}

/** The target is complex if the source is. */
export function copyInto(target: Split, source: Split): Split {
  target.re.set(source.re);
  if (source.im) target.im?.set(source.im);
  else target.im?.fill(0);
  return target;
}

/** The entries at `indices`. */
export function pick({ re, im }: Split, indices: Int32Array): Split {
  const from = (part: Float64Array): Float64Array => Float64Array.from(indices, (index) => part[index]);
  return { re: from(re), im: im && from(im) };
}

/** Writes `values` at `indices`, or zeros without them. */
export function place(target: Split, indices: Int32Array, values?: Split): Split {
  for (let k = 0; k < indices.length; k++) {
    target.re[indices[k]] = values ? values.re[k] : 0;
    if (target.im) target.im[indices[k]] = values?.im ? values.im[k] : 0;
  }
  return target;
}

/** The modulus of one entry. */
export function modulus({ re, im }: Split, k: number): number {
  return im ? modulusOf(re[k], im[k]) : Math.abs(re[k]);
}

export function moduli(vector: Split): Float64Array {
  return vector.re.map((_, k) => modulus(vector, k));
}

/** The largest modulus, or NaN if any entry is. */
export function maxNorm(vector: Split): number {
  let largest = 0;
  for (let k = 0; k < vector.re.length; k++) {
    const value = modulus(vector, k);
    if (value > largest) largest = value;
    else if (Number.isNaN(value)) return value;
  }
  return largest;
}

function addPart(target: Float64Array, factor: number, source: Float64Array, first: number, end: number): void {
  if (factor !== 0) for (let k = first; k < end; k++) target[k] += factor * source[k];
}

/** target += (re + i·im)·source, from `first` to `end - 1`. The target is complex if anything is. */
export function addMultiple(
  target: Split,
  re: number,
  im: number,
  source: Split,
  first = 0,
  end = target.re.length,
): void {
  addPart(target.re, re, source.re, first, end);
  if (!target.im) return;
  addPart(target.im, im, source.re, first, end);
  if (!source.im) return;
  addPart(target.re, -im, source.im, first, end);
  addPart(target.im, re, source.im, first, end);
}

function dotPart(a: Float64Array | null, b: Float64Array | null, first: number, end: number): number {
  let sum = 0;
  if (a && b) for (let k = first; k < end; k++) sum += a[k] * b[k];
  return sum;
}

/** The real part of aᴴ·b. */
export function realDot(a: Split, b: Split): number {
  return dotPart(a.re, b.re, 0, a.re.length) + dotPart(a.im, b.im, 0, a.re.length);
}

/** Takes from `target` its component along `unit`, which is zero outside `first` to `end - 1`. Returns unitᴴ·target. */
export function removeComponent(target: Split, unit: Split, first = 0, end = unit.re.length): [re: number, im: number] {
  const re = dotPart(unit.re, target.re, first, end) + dotPart(unit.im, target.im, first, end);
  const im = dotPart(unit.re, target.im, first, end) - dotPart(unit.im, target.re, first, end);
  addMultiple(target, -re, -im, unit, first, end);
  return [re, im];
}

export function divide({ re, im }: Split, divisor: number): void {
  for (let k = 0; k < re.length; k++) re[k] /= divisor;
  if (im) for (let k = 0; k < im.length; k++) im[k] /= divisor;
}

export function scaleEntries(vector: Split, factors: Float64Array): Split {
  for (const part of [vector.re, vector.im]) for (let k = 0; part && k < part.length; k++) part[k] *= factors[k];
  return vector;
}

export function unscaleEntries(vector: Split, factors: Float64Array): Split {
  for (const part of [vector.re, vector.im]) for (let k = 0; part && k < part.length; k++) part[k] /= factors[k];
  return vector;
}

/** Scales a nonzero vector to a 2-norm of 1, and returns the norm that it had. */
export function normalize(vector: Split): number {
  const { re, im } = vector;
  const largest = maxNorm(vector);
  if (largest === 0) return 0;
  // Two steps, so that no square leaves the range of numbers.
  divide(vector, largest);
  const length = Math.sqrt(dotPart(re, re, 0, re.length) + dotPart(im, im, 0, re.length));
  divide(vector, length);
  return largest * length;
}

/** Enough for the copy of a complex right-hand side, its solution, its residual with its terms, and a candidate. */
const MOST_POOLED = 9;

/** Work vectors of one length, kept between solves so that a warm loop allocates none. */
export class VectorPool {
  private readonly idle: Float64Array[] = [];

  constructor(private readonly length: number) {}

  /** Its entries are arbitrary. */
  take(complex: boolean): Split {
    return { re: this.part(), im: complex ? this.part() : null };
  }

  give({ re, im }: Split): void {
    if (this.idle.length < MOST_POOLED) this.idle.push(re);
    if (im && this.idle.length < MOST_POOLED) this.idle.push(im);
  }

  private part(): Float64Array {
    return this.idle.pop() ?? new Float64Array(this.length);
  }
}
