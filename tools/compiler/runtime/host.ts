// Runs compiled functions and classes, on copies of their arguments. Whatever stops one (an error that is to be
// thrown, a path that was not compiled, no WebAssembly or no memory for it) makes the original run in its place.
import { Crossing, type Runtime } from "./crossing.js";
import type { Binary, Signature } from "./layout.js";

/** A memory, and the workspace whose objects are in it, if any. Nothing else in it outlasts a call. */
interface Scratch {
  readonly memory: WebAssembly.Memory;
  readonly instances: WeakMap<Binary, Instance>;
  owner?: object;
}

/**
 * Memory that has been touched is far cheaper than fresh, so the modules of all packages share one, until the collector
 * takes it. The number in this key changes with `Scratch`, or with the memory's first word.
 */
const SHARED_SCRATCH = Symbol.for("multifront.scratch.2");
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
    const [memory] = [0, 1].map(() => new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES }));
    return { memory, instances: new WeakMap() };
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
  const instance = scratch.instances.get(binary) ?? new Instance(binary, scratch.memory);
  scratch.instances.set(binary, instance);
  scratch.owner = owner;
  instance.runtime.reset();
  return instance;
}

class Instance {
  readonly runtime: Runtime;
  readonly #memory: WebAssembly.Memory;
  readonly #binary: Binary;
  readonly #exports: WebAssembly.Exports;

  constructor(binary: Binary, memory: WebAssembly.Memory) {
    binary.compiled ??= new WebAssembly.Module(decode(binary.base64));
    const host = {
      memory,
      log2: Math.log2,
      pow: Math.pow,
      hypot: Math.hypot,
      remainder: (a: number, b: number) => a % b,
      sort: (address: number, length: number) => new Int32Array(memory.buffer, address, length).sort(),
    };
    this.#binary = binary;
    this.#memory = memory;
    this.#exports = new WebAssembly.Instance(binary.compiled, { host }).exports;
    this.runtime = this.#exports as unknown as Runtime;
  }

  crossing(construction?: Crossing): Crossing {
    return new Crossing(this.#binary, this.#memory, this.runtime, construction);
  }

  /** `self` is the address of an instance of a class. */
  invoke([entry, takes, gives]: Signature, values: unknown[], crossing: Crossing, ...self: bigint[]): unknown {
    const target = this.#exports[entry] as (...held: (bigint | number)[]) => bigint | number;
    const result = target(
      ...self,
      ...takes.map(([shape, mayBeAbsent], k) => crossing.argument(values[k], shape, mayBeAbsent)),
    );
    crossing.checkArgumentsUnchanged();
    return crossing.result(result, gives);
  }
}

function noteFallback(reason: unknown): void {
  fallbacks.count++;
  fallbacks.reason = reason;
}

export function callCompiled<Values extends unknown[], Result>(
  binary: Binary,
  original: (...values: Values) => Result,
  signature: Signature,
  values: Values,
): Result {
  try {
    const instance = takeOver(sharedScratch(), binary);
    return instance.invoke(signature, values, instance.crossing()) as Result;
  } catch (reason) {
    noteFallback(reason);
  }
  return original(...values);
}

/** A workspace that keeps losing the shared memory gets its own. */
const MOST_SHARED_TURNS = 3;

type Methods = Record<string, (...values: unknown[]) => unknown>;

/**
 * The class is a workspace: the results of its methods do not depend on earlier calls. So it can be built again
 * whenever another has had the memory. Nothing is freed until then.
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
    let constructed: Crossing;
    let self = 0n;
    let turns = 0;
    for (const [name, signature] of Object.entries(methods)) {
      this[name] = (...values) => {
        try {
          if (!original && scratch?.owner !== owner) {
            scratch = turns++ < MOST_SHARED_TURNS ? sharedScratch() : newScratch();
            instance = takeOver(scratch, binary, owner);
            constructed = instance.crossing();
            self = BigInt(instance.invoke(construction, given, constructed) as number);
          }
          if (!original) return instance.invoke(signature, values, instance.crossing(constructed), self);
        } catch (reason) {
          noteFallback(reason);
        }
        original ??= new Original(...given) as Methods;
        return original[name](...values);
      };
    }
  } as unknown as C;
}
