// Copies the arguments of one call into a module's memory, and its result out. It throws wherever the copies would not
// behave as the values do.
import {
  ARGUMENT_TAG,
  type Binary,
  FIRST_SLOT,
  LARGEST_STORED,
  MISSING_BITS,
  NULL_BITS,
  type Numbers,
  type NumbersType,
  type Shape,
  UNDEFINED_BITS,
  UNLISTED,
  UNREADABLE_BITS,
  WINDOW,
  WINDOW_BYTES,
} from "./layout.js";

/** What runtime.wat exports. */
export interface Runtime {
  readonly reset: () => void;
  readonly claim: (bytes: bigint) => bigint;
  readonly object: (bytes: number) => bigint;
  readonly bits: (value: number) => bigint;
  readonly matchesWindow: (address: number, bytes: number) => number;
}

/** An array outside, and where it is inside. */
interface Twin {
  readonly array: Numbers;
  readonly address: number;
}

const ARRAY_TYPES: Record<string, NumbersType | undefined> = { Uint8Array, Int32Array, Uint32Array, Float64Array };

function giveUp(why: string): never {
  throw new RangeError(`Left to JavaScript: ${why}.`);
}

const overlap = (start: number, bytes: number, otherStart: number, otherBytes: number) =>
  Math.max(start, otherStart) < Math.min(start + bytes, otherStart + otherBytes);

export class Crossing {
  readonly #binary: Binary;
  readonly #memory: WebAssembly.Memory;
  readonly #runtime: Runtime;
  readonly #strings: string[];
  readonly #arguments: Twin[] = [];
  readonly #results: Twin[] = [];
  /** What has crossed, in either direction, so that identities hold on both sides. */
  readonly #inside = new Map<unknown, bigint>();
  readonly #outside = new Map<bigint, unknown>();

  /** For the call of a method, `construction` is the crossing of the constructor's arguments. */
  constructor(binary: Binary, memory: WebAssembly.Memory, runtime: Runtime, construction?: Crossing) {
    this.#binary = binary;
    this.#memory = memory;
    this.#runtime = runtime;
    this.#strings = construction ? construction.#strings : [...binary.strings];
    if (!construction) return;
    this.#arguments = [...construction.#arguments];
    this.#inside = new Map(construction.#inside);
    this.#outside = new Map(construction.#outside);
  }

  argument(value: unknown, shape: Shape, mayBeAbsent: boolean): bigint | number {
    if (!mayBeAbsent && (value === undefined || value === null)) giveUp("an argument is absent");
    const bits = this.#copyIn(value, shape);
    return shape === "float" && !mayBeAbsent ? (value as number) : bits;
  }

  /** JavaScript would have changed the caller's arrays along with any copy that differs now. */
  checkArgumentsUnchanged(): void {
    for (const { array, address } of this.#arguments) {
      if (!this.#matches(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), address))
        giveUp("an argument was changed");
    }
  }

  result(bits: bigint | number, heldAs: string): unknown {
    if (typeof bits === "number") return bits;
    if (bits === UNDEFINED_BITS) return undefined;
    if (bits === NULL_BITS) return null;
    if (heldAs === "int") return Number(bits);
    if (heldAs === "float") return new Float64Array(BigInt64Array.of(bits).buffer)[0];
    if (heldAs === "boolean") return bits !== 0n;
    if (heldAs === "string") return this.#strings[Number(bits)];
    if (this.#outside.has(bits)) return this.#outside.get(bits);
    if (heldAs === "object") return this.#objectOut(bits);
    const array = this.#arrayOut(bits, ARRAY_TYPES[heldAs] ?? giveUp(`the result holds a ${heldAs}`));
    this.#outside.set(bits, array);
    return array;
  }

  #matches(bytes: Uint8Array, address: number): boolean {
    const { buffer } = this.#memory;
    // Node compares in place, and so several times faster.
    const { Buffer } = globalThis as { Buffer?: { compare(a: Uint8Array, b: Uint8Array): number } };
    if (Buffer) return Buffer.compare(bytes, new Uint8Array(buffer, address, bytes.length)) === 0;
    for (let done = 0; done < bytes.length; done += WINDOW_BYTES) {
      const piece = bytes.subarray(done, done + WINDOW_BYTES);
      new Uint8Array(buffer, WINDOW).set(piece);
      if (!this.#runtime.matchesWindow(address + done, piece.length)) return false;
    }
    return true;
  }

  #copyIn(value: unknown, shape: Shape): bigint {
    if (value === undefined) return UNDEFINED_BITS;
    if (value === null) return NULL_BITS;
    if (typeof value === "number") {
      if (shape === "float") return this.#runtime.bits(value);
      const isStorable = Number.isInteger(value) && Math.abs(value) <= LARGEST_STORED && !Object.is(value, -0);
      if (shape === "int" && isStorable) return BigInt(value);
    } else if (typeof value === "boolean" && shape === "boolean") {
      return BigInt(value);
    } else if (typeof value === "string" && shape === "string") {
      if (!this.#strings.includes(value)) this.#strings.push(value);
      return BigInt(this.#strings.indexOf(value));
    } else if (ArrayBuffer.isView(value)) {
      // The tag, unlike the class, is the same in every realm.
      const tag = (value as Numbers)[Symbol.toStringTag];
      if (tag === shape) return this.#inside.get(value) ?? this.#arrayIn(value as Numbers, tag);
    } else if (typeof value === "object" && typeof shape === "object") {
      return this.#objectIn(value, shape);
    }
    return giveUp(`an argument cannot be held as ${JSON.stringify(shape)}`);
  }

  #remember(value: unknown, bits: bigint): bigint {
    this.#inside.set(value, bits);
    this.#outside.set(bits, value);
    return bits;
  }

  #arrayIn(array: Numbers, sort: string): bigint {
    const { buffer, byteOffset, byteLength } = array;
    for (const { array: other } of this.#arguments) {
      if (other.buffer === buffer && overlap(byteOffset, byteLength, other.byteOffset, other.byteLength))
        giveUp("two arguments overlap");
    }
    const address = Number(this.#runtime.claim(BigInt(byteLength)));
    new (ARRAY_TYPES[sort] as NumbersType)(this.#memory.buffer, address, array.length).set(array);
    this.#arguments.push({ array, address });
    return this.#remember(array, BigInt(address) | (BigInt(array.length) << 32n));
  }

  #words(object: bigint): BigInt64Array {
    return new BigInt64Array(this.#memory.buffer, Number(object), FIRST_SLOT / 8 + this.#binary.slots.length);
  }

  /** A copy of `object` that tells which properties it has, but none of their values. */
  #outline(object: object): bigint {
    const { slots } = this.#binary;
    const bits = this.#runtime.object(FIRST_SLOT + 8 * slots.length);
    const words = this.#words(bits);
    words[0] = BigInt(ARGUMENT_TAG);
    const unlisted = new Set(Reflect.ownKeys(object));
    for (let k = 0; k < slots.length; k++) {
      if (!(slots[k][0] in object)) continue;
      words[FIRST_SLOT / 8 + k] = UNREADABLE_BITS;
      unlisted.delete(slots[k][0]);
    }
    if (unlisted.size > 0) words[UNLISTED / 8] = UNREADABLE_BITS;
    return this.#remember(object, bits);
  }

  #objectIn(object: object, shape: Exclude<Shape, string>): bigint {
    const bits = this.#inside.get(object) ?? this.#outline(object);
    for (const [name, inner] of Object.entries(shape)) {
      // A getter could do anything, and a spread would skip what is inherited or not enumerable.
      const property = Object.getOwnPropertyDescriptor(object, name);
      if (!property?.enumerable || !("value" in property)) continue;
      const part = this.#copyIn(property.value, inner);
      const heldAs = typeof inner === "string" ? inner : "object";
      const slot = this.#binary.slots.findIndex((one) => one[0] === name && one[1] === heldAs);
      this.#words(bits)[FIRST_SLOT / 8 + slot] = part;
    }
    return bits;
  }

  #arrayOut(bits: bigint, type: NumbersType): Numbers {
    const [address, length] = [Number(bits & 0xffffffffn), Number(bits >> 32n)];
    const overlaps = (twin: Twin) =>
      overlap(address, length * type.BYTES_PER_ELEMENT, twin.address, twin.array.byteLength);
    const viewed = this.#arguments.find(overlaps);
    if (viewed) {
      const first = (address - viewed.address) / type.BYTES_PER_ELEMENT;
      return viewed.array.subarray(first, first + length);
    }
    if (this.#results.some(overlaps)) giveUp("two results overlap");
    const array = this.#binary.allocateResult?.(type, length) ?? new type(length);
    array.set(new type(this.#memory.buffer, address, length));
    this.#results.push({ array, address });
    return array;
  }

  #objectOut(bits: bigint): object {
    const words = this.#words(bits);
    if (words[0] !== MISSING_BITS) giveUp("the result holds an instance of a class, or a constant");
    if (words[UNLISTED / 8] !== MISSING_BITS) giveUp("the result has properties that were not copied in");
    const object: Record<string, unknown> = {};
    const unread: string[] = [];
    this.#outside.set(bits, object);
    this.#binary.slots.forEach(([name, heldAs], k) => {
      const part = words[FIRST_SLOT / 8 + k];
      if (part === UNREADABLE_BITS) unread.push(name);
      else if (part !== MISSING_BITS) object[name] = this.result(part, heldAs);
    });
    for (const name of unread) if (!(name in object)) giveUp(`the result's "${name}" was not copied in`);
    return object;
  }
}
