import { MultifrontError } from "@multifront/core";
import type { Arena, DenseOperations, ScalarType } from "@multifront/core/plugin";
import { MODULES } from "./generated/modules.js";

/** A packed block of each operand of a product, as laid out in assembly/constants.ts. */
export const SCRATCH_BYTES = (256 + 1024) * 1024;

/** One page short of 4 GiB, so that the address just past an arena still fits in 32 bits. */
const MOST_PAGES = 65535;

/** The limits flag of an imported memory that has a maximum and is not shared. */
const UNSHARED = 1;

// biome-ignore format: one section a line
const TRIAL_MODULE = [
  0, 0x61, 0x73, 0x6d, 1, 0, 0, 0,
  1, 5, 1, 0x60, 1, 0x7b, 0, // One type, which takes a v128.
  3, 2, 1, 0, // One function of that type,
  10, 9, 1, 7, 0, 0x20, 0, 0xfd, 0x4d, 0x1a, 0x0b, // which runs one SIMD instruction.
  0, 0x80, 0x20, // A custom section of TRIAL_PADDING zeros.
];
const TRIAL_PADDING = 4096;

export interface Exports extends DenseOperations {
  tileLoop(repeats: number): number;
}

const compiled = new Map<string, WebAssembly.Module>();

/** A loop without calls, since it runs once, in the interpreter: `parseInt` would add a millisecond to the start. */
function fromHex(hex: string): Uint8Array<ArrayBuffer> {
  const digits = new TextEncoder().encode(hex);
  const valueOfDigit = new Uint8Array(128);
  for (let value = 0; value < 16; value++) valueOfDigit[value.toString(16).charCodeAt(0)] = value;
  const bytes = new Uint8Array(digits.length / 2);
  for (let k = 0, count = bytes.length; k < count; k++) {
    bytes[k] = 16 * valueOfDigit[digits[2 * k]] + valueOfDigit[digits[2 * k + 1]];
  }
  return bytes;
}

function moduleFor(scalar: ScalarType, shared: boolean): WebAssembly.Module {
  const key = `${scalar} ${shared}`;
  let module = compiled.get(key);
  if (module === undefined) {
    const bytes = fromHex(MODULES[scalar].hex);
    if (!shared) bytes[MODULES[scalar].sharedFlag] = UNSHARED;
    module = new WebAssembly.Module(bytes);
    compiled.set(key, module);
  }
  return module;
}

export function createArena(pages: number, shared: boolean): Arena {
  if (typeof WebAssembly === "undefined") {
    throw new MultifrontError("UNSUPPORTED", "This runtime has no WebAssembly. Use jsKernels() instead.");
  }
  try {
    // Fails wherever the real modules would: without SIMD, under a Content Security Policy that forbids compiling, and
    // on the main thread of older versions of Chrome, which compile at most 4 kB synchronously.
    const trial = new Uint8Array(TRIAL_MODULE.length + TRIAL_PADDING);
    trial.set(TRIAL_MODULE);
    new WebAssembly.Module(trial);
  } catch (cause) {
    const message = "This runtime cannot compile WebAssembly with SIMD. Use jsKernels() instead.";
    throw new MultifrontError("UNSUPPORTED", message, { cause });
  }
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: MOST_PAGES, shared });
  } catch (cause) {
    const message =
      `Could not reserve a${shared ? " shared" : ""} WebAssembly memory of ${pages} pages. ` +
      "Raise any limit on address space (ulimit -v), or use jsKernels().";
    throw new MultifrontError("OUT_OF_MEMORY", message, { cause });
  }
}

export function bind(arena: Arena, scalar: ScalarType, scratch: number): Exports {
  if (!(arena instanceof WebAssembly.Memory)) {
    throw new MultifrontError("PLUGIN", "The wasm kernel computes only in arenas from its own createArena.");
  }
  const module = moduleFor(scalar, !(arena.buffer instanceof ArrayBuffer));
  return new WebAssembly.Instance(module, { env: { memory: arena }, host: { scratch } }).exports as unknown as Exports;
}
