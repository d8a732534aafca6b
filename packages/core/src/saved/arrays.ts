import { sendableArray } from "../base/shared-arrays.js";
import type { Split } from "../matrix/vector.js";
import type { Scaling } from "../scaling/scaling.js";
import { bytesOf, demand, type FrameReader } from "./frames.js";
import type { Manifest } from "./manifest.js";

/** Arrays are taken in pieces, since a view of bytes ends at 4 GiB in Node 20. */
const PIECE_ENTRIES = 2 ** 26;

export function* piecesOf(array: Int32Array | Float64Array): Generator<Uint8Array> {
  for (let at = 0; at < array.length; at += PIECE_ENTRIES) yield bytesOf(array.subarray(at, at + PIECE_ENTRIES));
}

/** The named arrays of a factor file. Each getter tests the type and the length. */
export class SavedArrays {
  private readonly arrays = new Map<string, Int32Array | Float64Array>();

  /** Memory costs nothing until it is touched, so a length that the file does not back up is harmless. */
  async read(reader: FrameReader, list: Manifest["arrays"]): Promise<void> {
    for (const [name, type, length] of list) {
      const array = sendableArray<Int32Array | Float64Array>(type === "i32" ? Int32Array : Float64Array, length);
      for (const piece of piecesOf(array)) await reader.read(piece);
      demand(!this.has(name), `it has two arrays "${name}"`);
      this.arrays.set(name, array);
    }
  }

  has(name: string): boolean {
    return this.arrays.has(name);
  }

  /** Every entry must lie from `least` to `most`. Here and below, a `length` of null allows any length. */
  integers(name: string, length: number | null, least: number, most: number): Int32Array {
    const array = this.get(name, length);
    demand(array instanceof Int32Array, `its array "${name}" does not hold integers`);
    let k = 0;
    while (k < array.length && array[k] >= least && array[k] <= most) k++;
    demand(k === array.length, `entry ${k} of its array "${name}" is out of range`);
    return array;
  }

  /** Offsets that rise from 0 to `last`, in steps of at least `step`. */
  starts(name: string, length: number | null, last: number, step: 0 | 1): Int32Array {
    const array = this.integers(name, length, 0, last);
    const rises = array.every((value, k) => k === 0 || value >= array[k - 1] + step);
    demand(rises && array[0] === 0 && array.at(-1) === last, `its array "${name}" does not rise from 0 to ${last}`);
    return array;
  }

  permutation(name: string, length: number): Int32Array {
    const array = this.integers(name, length, 0, length - 1);
    const seen = new Uint8Array(length);
    for (let k = 0; k < length; k++) seen[array[k]] = 1;
    demand(!seen.includes(0), `its array "${name}" is not a permutation`);
    return array;
  }

  reals(name: string, length: number | null): Float64Array {
    const array = this.get(name, length);
    demand(array instanceof Float64Array, `its array "${name}" does not hold doubles`);
    return array;
  }

  /** Without `complex`, the vector is complex if the file has an imaginary part for it. */
  vector(name: string, length: number | null, complex = this.has(`${name}.im`)): Split {
    const re = this.reals(`${name}.re`, length);
    return { re, im: complex ? this.reals(`${name}.im`, re.length) : null };
  }

  /** A file leaves out the factors of the columns when they equal those of the rows. */
  scaling(name: string, length: number): Scaling {
    const [rows, columns] = ["rows", this.has(`${name}.columns`) ? "columns" : "rows"].map((side) => {
      const factors = this.reals(`${name}.${side}`, length);
      const usable = factors.every((factor) => factor > 0 && factor < Number.POSITIVE_INFINITY);
      demand(usable, `its array "${name}.${side}" holds a factor that is not positive and finite`);
      return factors;
    });
    return { rows, columns };
  }

  private get(name: string, length: number | null): Int32Array | Float64Array {
    const array = this.arrays.get(name);
    demand(array, `it lacks the array "${name}"`);
    demand(array.length === (length ?? array.length), `its array "${name}" has ${array.length} entries, not ${length}`);
    return array;
  }
}
