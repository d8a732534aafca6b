// Runs compiled functions and classes, on copies of their arguments. Whatever stops one (an error that is to be
// thrown, a path that was not compiled, no WebAssembly or no memory for it) makes the original run in its place.

type Numbers = Uint8Array | Int32Array | Uint32Array | Float64Array;
interface NumbersType {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): Numbers;
  new (buffer: ArrayBufferLike, offset?: number, length?: number): Numbers;
}

/** An object's shape gives the offset of each property, and what is there. */
type Shape = "int" | "float" | "boolean" | "string" | NumbersType | { [name: string]: [number, ...Slot] };
/** `absent` is what a zero stands for, if the value may be absent. */
type Slot = [shape: Shape, absent?: null | undefined];
/** The export that is called, and the shapes of its arguments and result. */
type Signature = [entry: string, takes: Shape[], gives: Slot];
type Held = bigint | number;

/** The names that the module shares with this file begin with $, which the shortening of properties leaves alone. */
interface Exports {
  readonly $reset: () => void;
  /** Unlike `$allocate`, it does not zero. */
  readonly $claim: (bytes: bigint) => bigint;
  readonly $allocate: (bytes: bigint) => bigint;
}

/** One module, and how results are stored outside it. */
export interface Binary {
  readonly base64: string;
  readonly strings: string[];
  readonly objectBytes: number;
  readonly allocateResult?: (type: NumbersType, length: number) => Numbers;
  compiled?: WebAssembly.Module;
}

/** A memory, and the workspace whose objects are in it, if any. Nothing else in it outlasts a call. */
interface Scratch {
  readonly $memory: WebAssembly.Memory;
  readonly $instances: WeakMap<Binary, Instance>;
  $owner?: object;
}

/**
 * Memory that has been touched is far cheaper than fresh, so the modules of all packages share one, until the collector
 * takes it. The number in this key changes with `Scratch`, or with the memory's first word.
 */
const SHARED_SCRATCH = Symbol.for("multifront.scratch.1");
/** The time before which no memory is asked for: so many times as far off as the last refusal took. */
const NEXT_ATTEMPT = Symbol.for("multifront.scratch.next-attempt");
const PAUSE_FACTOR = 100;
/** Up to 2 GiB, so that no address is negative as a 32-bit integer. */
const MOST_PAGES = 32768;

/** How often an original has had to run, and why it last did. Tests read this. */
export const fallbacks: { count: number; reason?: unknown } = { count: 0 };

function decode(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  // Node writes the bytes many times faster than a loop that has not been compiled yet.
  const { Buffer } = globalThis as { Buffer?: { from(text: string, encoding: string): Uint8Array<ArrayBuffer> } };
  return Buffer ? Buffer.from(text, "latin1") : Uint8Array.from(text, (letter) => letter.charCodeAt(0));
}

/**
 * A memory reserves gigabytes of addresses. Where those are limited (ulimit -v) the kernels need them more, so a second
 * memory, which is dropped, proves that there is room. A refusal takes several full collections, and so is remembered.
 */
function newScratch(): Scratch {
  const holder = globalThis as unknown as Record<symbol, number | undefined>;
  const began = performance.now();
  if (began < (holder[NEXT_ATTEMPT] ?? 0)) throw new RangeError("A memory has lately been refused.");
  try {
    const [$memory] = [0, 1].map(() => new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES }));
    return { $memory, $instances: new WeakMap() };
  } catch (refusal) {
    if (refusal instanceof RangeError) holder[NEXT_ATTEMPT] = began + PAUSE_FACTOR * (performance.now() - began);
    throw refusal;
  }
}

function sharedScratch(): Scratch {
  const holder = globalThis as unknown as Record<symbol, WeakRef<Scratch> | undefined>;
  const scratch = holder[SHARED_SCRATCH]?.deref() ?? newScratch();
  holder[SHARED_SCRATCH] = new WeakRef(scratch);
  return scratch;
}

/** Empties the memory for the module's use. */
function takeOver(scratch: Scratch, binary: Binary, owner?: object): Instance {
  const instance = scratch.$instances.get(binary) ?? new Instance(binary, scratch.$memory);
  scratch.$instances.set(binary, instance);
  scratch.$owner = owner;
  instance.exports.$reset();
  return instance;
}

class Instance {
  readonly exports: Exports;
  readonly #memory: WebAssembly.Memory;
  /** What has crossed in this call, in either direction, so that identities hold on both sides. */
  readonly #inside = new Map<unknown, bigint>();
  readonly #outside = new Map<bigint, unknown>();
  readonly #binary: Binary;

  constructor(binary: Binary, $memory: WebAssembly.Memory) {
    binary.compiled ??= new WebAssembly.Module(decode(binary.base64));
    const $host = {
      $memory,
      $log2: Math.log2,
      $pow: Math.pow,
      $hypot: Math.hypot,
      $remainder: (a: number, b: number) => a % b,
      $sort: (address: number, length: number) => new Int32Array($memory.buffer, address, length).sort(),
    };
    this.#binary = binary;
    this.#memory = $memory;
    this.exports = new WebAssembly.Instance(binary.compiled, { $host }).exports as unknown as Exports;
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
    if (value === "") throw new RangeError("Compiled code would take an empty string for true.");
    // BigInt throws on a fraction.
    if (shape === "int" || shape === "boolean") return BigInt(value as number);
    const { strings, objectBytes } = this.#binary;
    if (shape === "string") return BigInt(strings.indexOf(value as string) + 1 || strings.push(value as string));
    const { exports } = this;
    let held = typeof shape === "function" ? this.#inside.get(value) : undefined;
    if (held) return held;
    if (typeof shape === "function") {
      const { length } = value as Numbers;
      const address = exports.$claim(BigInt(length * shape.BYTES_PER_ELEMENT));
      new shape(this.#memory.buffer, Number(address), length).set(value as Numbers);
      held = address | (BigInt(length) << 32n);
      this.#inside.set(value, held);
    } else {
      held = exports.$allocate(BigInt(objectBytes));
      for (const [name, [offset, inner]] of Object.entries(shape)) {
        const part = this.#copyIn((value as Record<string, unknown>)[name], inner);
        const view = new DataView(this.#memory.buffer, Number(held) + offset);
        if (typeof part === "number") view.setFloat64(0, part, true);
        else view.setBigInt64(0, part, true);
      }
    }
    this.#outside.set(held, value);
    return held;
  }

  #copyOut(held: Held, [shape, ...absent]: Slot): unknown {
    if (!held && absent.length > 0) return absent[0];
    if (typeof held === "number" || shape === "int" || shape === "float") return Number(held);
    if (shape === "boolean") return held !== 0n;
    if (shape === "string") return this.#binary.strings[Number(held) - 1];
    return this.#outside.get(held) ?? this.#rebuild(held, shape);
  }

  #rebuild(held: bigint, shape: Exclude<Shape, string>): unknown {
    const { buffer } = this.#memory;
    const address = Number(held & 0xffffffffn);
    if (typeof shape === "function") {
      const length = Number(held >> 32n);
      const copy = this.#binary.allocateResult?.(shape, length) ?? new shape(length);
      copy.set(new shape(buffer, address, length));
      this.#outside.set(held, copy);
      return copy;
    }
    const view = new DataView(buffer, address);
    const object: Record<string, unknown> = {};
    for (const [name, [offset, ...slot]] of Object.entries(shape)) {
      const part = slot[0] === "float" ? view.getFloat64(offset, true) : view.getBigInt64(offset, true);
      const value = this.#copyOut(part, slot);
      if (value !== undefined) object[name] = value;
    }
    return object;
  }
}

function noteFallback(reason: unknown): void {
  fallbacks.count++;
  fallbacks.reason = reason;
}

/** The function must leave its arguments unchanged. */
export function callCompiled<Values extends unknown[], Result>(
  binary: Binary,
  original: (...values: Values) => Result,
  signature: Signature,
  values: Values,
): Result {
  try {
    return takeOver(sharedScratch(), binary).invoke(signature, values) as Result;
  } catch (reason) {
    noteFallback(reason);
  }
  return original(...values);
}

/** A workspace that keeps losing the shared memory gets its own. */
const MOST_SHARED_TURNS = 3;

type Methods = Record<string, (...values: unknown[]) => unknown>;

/**
 * The class must be a workspace: its methods leave their arguments unchanged, and their results do not depend on
 * earlier calls. So it can be built again whenever another has had the memory. Nothing is freed until then.
 */
export function compiledClass<C extends new (...values: never[]) => unknown>(
  binary: Binary,
  Original: C,
  construction: Signature,
  methods: Record<string, Signature>,
): C {
  return function Compiled(this: Methods, ...given: never[]) {
    const owner = {};
    let scratch: Scratch | undefined;
    let instance: Instance;
    let original: Methods | undefined;
    let self = 0n;
    let turns = 0;
    for (const [name, signature] of Object.entries(methods)) {
      this[name] = (...values) => {
        try {
          if (!original && scratch?.$owner !== owner) {
            scratch = turns++ < MOST_SHARED_TURNS ? sharedScratch() : newScratch();
            instance = takeOver(scratch, binary, owner);
            self = BigInt(instance.invoke(construction, given) as number);
          }
          if (!original) return instance.invoke(signature, values, self);
        } catch (reason) {
          noteFallback(reason);
        }
        original ??= new Original(...given) as Methods;
        return original[name](...values);
      };
    }
  } as unknown as C;
}
