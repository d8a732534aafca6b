// Bytes that cross between ranks. All ranks are taken to have the same byte order.

export const NO_BYTES: Uint8Array = new Uint8Array(0);

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

function padded(length: number): number {
  return 8 * Math.ceil(length / 8);
}

/** Several arrays as one, each after its length. Packed lists can be concatenated. */
export function pack(parts: readonly ArrayBufferView[]): Uint8Array {
  const packed = new Uint8Array(parts.reduce((sum, { byteLength }) => sum + 8 + padded(byteLength), 0));
  const lengths = new Float64Array(packed.buffer);
  let at = 0;
  for (const part of parts) {
    lengths[at / 8] = part.byteLength;
    packed.set(bytesOf(part), at + 8);
    at += 8 + padded(part.byteLength);
  }
  return packed;
}

/** Views of the arrays in a packed list. */
export function unpack(packed: Uint8Array): Uint8Array[] {
  const lengths = viewAs(Float64Array, packed);
  const parts: Uint8Array[] = [];
  for (let at = 0; at < packed.length; at += 8 + padded(lengths[at / 8])) {
    parts.push(packed.subarray(at + 8, at + 8 + lengths[at / 8]));
  }
  return parts;
}

export function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

interface ViewType<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
}

export function viewAs<T>(type: ViewType<T>, { buffer, byteOffset, byteLength }: ArrayBufferView): T {
  return new type(buffer, byteOffset, Math.floor(byteLength / type.BYTES_PER_ELEMENT));
}

export function encode(value: unknown): Uint8Array {
  return new TextEncoder().encode(JSON.stringify(value));
}

export function decode<T>(bytes: Uint8Array): T {
  return JSON.parse(new TextDecoder().decode(bytes));
}

/** A hash of arrays of 32-bit or 64-bit numbers, to tell whether the ranks hold the same ones. */
export function fingerprint(arrays: readonly (ArrayBufferView | null)[]): number {
  let hash = 0;
  for (const array of arrays) if (array) hash = mix(hash, viewAs(Int32Array, array));
  return hash;
}

function mix(seed: number, words: Int32Array): number {
  let hash = seed + words.length;
  for (let k = 0; k < words.length; k++) {
    hash = Math.imul(hash ^ words[k], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}
