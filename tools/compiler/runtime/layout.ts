// What the compiler, runtime.wat and the host agree on.

/** An integer of greater magnitude is not stored: the JavaScript runs instead. */
export const LARGEST_STORED = 562949953421312; // 2⁴⁹

// Four words that are no integer, no address, and no float that is ever stored. They differ in their last two bits.
/** A slot that holds nothing readable, although the object has a property of its name. */
export const UNREADABLE_BITS = 0x7f7f7f7f7f7f7f7cn;
export const NULL_BITS = 0x7f7f7f7f7f7f7f7dn;
export const UNDEFINED_BITS = 0x7f7f7f7f7f7f7f7en;
/** A slot for a property that the object lacks. Its bytes are all alike, so one fill makes an empty object. */
export const MISSING_BITS = 0x7f7f7f7f7f7f7f7fn;

// An object's first word is the positive number of its class, MISSING_BITS for a literal, or one of these.
export const ARGUMENT_TAG = -1;
export const CONSTANT_TAG = -2;
/** The offset of the word that is UNREADABLE_BITS if the object has properties for which there is no slot. */
export const UNLISTED = 8;
export const FIRST_SLOT = 16;

/** The start of the memory holds one word, and then the window through which arguments are compared with their copies. */
export const WINDOW = 16;
export const WINDOW_BYTES = 32768;

export type Numbers = Uint8Array | Int32Array | Uint32Array | Float64Array;
export interface NumbersType {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): Numbers;
  new (buffer: ArrayBufferLike, offset?: number, length?: number): Numbers;
}

/** "int", "float" or another sort; or for an object, the properties that are copied in. */
export type Shape = string | { readonly [name: string]: Shape };
/** The export that is called, its parameters, and how its result is held. */
export type Signature = [entry: string, takes: [shape: Shape, mayBeAbsent: boolean][], gives: string];

/** One module, and how results are stored outside it. */
export interface Binary {
  readonly base64: string;
  /** A string is held as its place in this list. */
  readonly strings: readonly string[];
  /** The slots of a plain object, in order. */
  readonly slots: readonly [name: string, heldAs: string][];
  readonly allocateResult?: (type: NumbersType, length: number) => Numbers;
  compiled?: WebAssembly.Module;
}
