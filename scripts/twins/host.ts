// Runs the WebAssembly twins of functions and classes, on copies of their arguments. Whatever stops a twin (an error to
// be thrown, a path that was not compiled, no WebAssembly or no memory for it) makes the original run in its place.

type Numbers = Uint8Array | Int32Array | Uint32Array | Float64Array;
interface NumbersType {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): Numbers;
  new (buffer: ArrayBufferLike, offset?: number, length?: number): Numbers;
}

/** An object's shape gives the offset and shape of each property, and what it is when absent. */
type Shape = "int" | "float" | "boolean" | "string" | NumbersType | { [name: string]: [number, Shape, null?] };
/** The export that is called, and the shapes of its arguments and result. */
type Signature = [entry: string, takes: Shape[], gives: Shape];
type Held = bigint | number;

interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly reset: () => void;
  /** Unlike `allocate`, it does not zero. */
  readonly claim: (bytes: bigint) => bigint;
  readonly allocate: (bytes: bigint) => bigint;
}

/** One module, and how results are stored outside it. */
export interface Binary {
  readonly base64: string;
  readonly strings: string[];
  readonly objectBytes: number;
  readonly allocateResult?: (type: NumbersType, length: number) => Numbers;
  compiled?: WebAssembly.Module;
  /** Functions share an instance while the collector leaves it, since memory that has been touched is cheaper. */
  shared?: WeakRef<Instance>;
}

/** How often an original has run in place of its twin, and why it last did. Tests read this. */
export const fallbacks: { count: number; reason?: unknown } = { count: 0 };

function decode(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  // Node writes the bytes many times faster than a loop that has not been compiled yet.
  const { Buffer } = globalThis as { Buffer?: { from(text: string, encoding: string): Uint8Array<ArrayBuffer> } };
  return Buffer ? Buffer.from(text, "latin1") : Uint8Array.from(text, (letter) => letter.charCodeAt(0));
}

class Instance {
  readonly exports: Exports;
  /** What has crossed in this call, in either direction, so that identities hold on both sides. */
  readonly #inside = new Map<unknown, bigint>();
  readonly #outside = new Map<bigint, unknown>();
  readonly #binary: Binary;

  constructor(binary: Binary) {
    binary.compiled ??= new WebAssembly.Module(decode(binary.base64));
    const host = {
      log2: Math.log2,
      pow: Math.pow,
      hypot: Math.hypot,
      remainder: (a: number, b: number) => a % b,
      sort: (address: number, length: number) => new Int32Array(this.exports.memory.buffer, address, length).sort(),
    };
    this.#binary = binary;
    this.exports = new WebAssembly.Instance(binary.compiled, { host }).exports as unknown as Exports;
  }

  /** `self` is the address of an instance of a class. */
  invoke([entry, takes, gives]: Signature, values: unknown[], ...self: Held[]): unknown {
    const target = (this.exports as unknown as Record<string, (...held: Held[]) => Held>)[entry];
    try {
      return this.#copyOut(target(...self, ...takes.map((shape, k) => this.#copyIn(values[k], shape))), gives);
    } finally {
      this.#inside.clear();
      this.#outside.clear();
    }
  }

  #copyIn(value: unknown, shape: Shape): Held {
    if (shape === "float") return (value ?? 0) as number;
    if (value === undefined || value === null) return 0n;
    // BigInt throws on a fraction.
    if (shape === "int" || shape === "boolean") return BigInt(value as number);
    const { strings, objectBytes } = this.#binary;
    if (shape === "string") return BigInt(strings.indexOf(value as string) + 1 || strings.push(value as string));
    const { exports } = this;
    let held = typeof shape === "function" ? this.#inside.get(value) : undefined;
    if (held) return held;
    if (typeof shape === "function") {
      const { length } = value as Numbers;
      const address = exports.claim(BigInt(length * shape.BYTES_PER_ELEMENT));
      new shape(exports.memory.buffer, Number(address), length).set(value as Numbers);
      held = address | (BigInt(length) << 32n);
      this.#inside.set(value, held);
    } else {
      held = exports.allocate(BigInt(objectBytes));
      for (const [name, [offset, inner]] of Object.entries(shape)) {
        const part = this.#copyIn((value as Record<string, unknown>)[name], inner);
        const view = new DataView(exports.memory.buffer, Number(held) + offset);
        if (typeof part === "number") view.setFloat64(0, part, true);
        else view.setBigInt64(0, part, true);
      }
    }
    this.#outside.set(held, value);
    return held;
  }

  #copyOut(held: Held, shape: Shape, absent?: null): unknown {
    if (typeof held === "number" || shape === "int" || shape === "float") return Number(held);
    if (shape === "boolean") return held !== 0n;
    if (held === 0n) return absent;
    if (shape === "string") return this.#binary.strings[Number(held) - 1];
    if (!this.#outside.has(held)) this.#outside.set(held, this.#rebuild(held, shape));
    return this.#outside.get(held);
  }

  #rebuild(held: bigint, shape: Exclude<Shape, string>): unknown {
    const { buffer } = this.exports.memory;
    const address = Number(held & 0xffffffffn);
    if (typeof shape === "function") {
      const length = Number(held >> 32n);
      const copy = this.#binary.allocateResult?.(shape, length) ?? new shape(length);
      copy.set(new shape(buffer, address, length));
      return copy;
    }
    const view = new DataView(buffer, address);
    const object: Record<string, unknown> = {};
    for (const [name, [offset, inner, absent]] of Object.entries(shape)) {
      const part = inner === "float" ? view.getFloat64(offset, true) : view.getBigInt64(offset, true);
      const value = this.#copyOut(part, inner, absent);
      if (value !== undefined) object[name] = value;
    }
    return object;
  }
}

function noteFallback(reason: unknown): void {
  fallbacks.count++;
  fallbacks.reason = reason;
}

/** The twin of a function that leaves its arguments unchanged. */
export function twinFunction<F extends (...values: never[]) => unknown>(binary: Binary, original: F, signature: Signature): F {
  return ((...values) => {
    try {
      const instance = binary.shared?.deref() ?? new Instance(binary);
      binary.shared = new WeakRef(instance);
      instance.exports.reset();
      return instance.invoke(signature, values);
    } catch (reason) {
      noteFallback(reason);
    }
    return original(...values);
  }) as F;
}

type Methods = Record<string, (...values: unknown[]) => unknown>;

/**
 * The twin of a workspace: a class whose methods leave their arguments unchanged, and whose results do not depend on
 * earlier calls. Each object has a memory of its own, in which nothing is freed.
 */
export function twinClass<C extends new (...values: never[]) => unknown>(
  binary: Binary,
  Original: C,
  construction: Signature,
  methods: Record<string, Signature>,
): C {
  return function Twin(this: Methods, ...given: never[]) {
    let instance: Instance | undefined;
    let original: Methods | undefined;
    let self = 0n;
    for (const [name, signature] of Object.entries(methods)) {
      this[name] = (...values) => {
        try {
          if (!original && !instance) {
            instance = new Instance(binary);
            self = BigInt(instance.invoke(construction, given) as number);
          }
          if (instance) return instance.invoke(signature, values, self);
        } catch (reason) {
          noteFallback(reason);
          instance = undefined;
        }
        original ??= new Original(...given) as Methods;
        return original[name](...values);
      };
    }
  } as unknown as C;
}
