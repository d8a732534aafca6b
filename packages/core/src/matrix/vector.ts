import { invalidInput } from "../base/errors.js";
import { describeValue, isArrayLike } from "../base/values.js";

/** Real numbers, in a plain or typed array. */
export type RealVector = ArrayLike<number>;

/** Complex numbers, as two arrays of one length. */
export type ComplexVector = { re: ArrayLike<number>; im: ArrayLike<number> };

/** What Multifront accepts as values or as a right-hand side. */
export type Vector = RealVector | ComplexVector;

/** The form in which complex results are returned. */
export interface ComplexArray {
  re: Float64Array;
  im: Float64Array;
}

/** The kind of number that a matrix holds. */
export type Field = "real" | "complex";

/** The field of the numbers in a vector of type `V`. */
export type FieldOf<V extends Vector> = V extends ComplexVector ? "complex" : "real";

/** What a matrix over `F` makes of a vector `V`: a `Float64Array` when both are real, else `{ re, im }`. */
export type Result<F extends Field, V extends Vector> = F extends "complex"
  ? ComplexArray
  : V extends ComplexVector
    ? ComplexArray
    : Float64Array;

/** A vector of either field; `im` is null when it is real. */
export interface Split {
  re: Float64Array;
  im: Float64Array | null;
}

export function firstNonFinite(values: Float64Array): number {
  // x − x is 0 for a finite x, and NaN for any other.
  for (let k = 0; k < values.length; k++) if (values[k] - values[k] !== 0) return k;
  return -1;
}

function readPart(part: unknown, length: number, name: string, locate?: (k: number) => string): Float64Array {
  if (!isArrayLike(part)) throw invalidInput(`${name} must be an array of numbers, but is ${describeValue(part)}.`);
  if (part.length !== length) throw invalidInput(`${name} has length ${part.length}, but must have length ${length}.`);
  let values: Float64Array;
  if (part instanceof Float64Array) values = part;
  else {
    values = new Float64Array(length);
    for (let k = 0; k < length; k++) {
      const value = part[k];
      values[k] = typeof value === "number" ? value : Number.NaN;
    }
  }
  const bad = firstNonFinite(values);
  if (bad < 0) return values;
  const place = locate ? `, at ${locate(bad)},` : "";
  throw invalidInput(`${name}[${bad}]${place} is ${describeValue(part[bad])}; every entry must be a finite number.`);
}

/**
 * Checks a caller's vector. A `Float64Array` is passed through, so the result must not be written to.
 * `locate` says where the k-th value belongs, for the error message.
 */
export function readVector(vector: unknown, length: number, name: string, locate?: (k: number) => string): Split {
  if (isArrayLike(vector)) return { re: readPart(vector, length, name, locate), im: null };
  if (typeof vector === "object" && vector !== null && "re" in vector && "im" in vector) {
    return {
      re: readPart(vector.re, length, `${name}.re`, locate),
      im: readPart(vector.im, length, `${name}.im`, locate),
    };
  }
  throw invalidInput(`${name} must be an array of numbers or { re, im } with two, but is ${describeValue(vector)}.`);
}

/** The public form of a vector, without copying. */
export function publicVector({ re, im }: Split): Float64Array | ComplexArray {
  return im ? { re, im } : re;
}
