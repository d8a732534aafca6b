export const sharedMemoryAvailable: boolean = typeof SharedArrayBuffer === "function";

/** Below this size, copying an array to a worker costs less than sharing it. */
const SHARE_FROM_BYTES = 1 << 18;

const ballast = new WeakMap<object, ArrayBuffer | null>();

/** Makes a collection likely soon, by an allocation that is never touched and so never resident. */
export function hintCollection(bytes: number): ArrayBuffer | null {
  try {
    return new ArrayBuffer(bytes);
  } catch {
    return null;
  }
}

/**
 * V8 does not count shared memory when it decides to collect, so dropped shared buffers pile up. An ordinary buffer
 * lives as long as `owner`, and is counted in place of the `bytes` of shared memory that it holds.
 */
export function countTowardCollection(owner: object, bytes: number): void {
  if ((ballast.get(owner)?.byteLength ?? 0) < bytes / 2) ballast.set(owner, hintCollection(bytes));
}

export interface ArrayType<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): T;
  new (buffer: ArrayBufferLike): T;
}

/** A zeroed array that the tasks of a job may write from any thread. Ordinary where there is no shared memory. */
export function sharedArray<T>(type: ArrayType<T>, length: number): T {
  if (!sharedMemoryAvailable) return new type(length);
  const buffer = new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT);
  countTowardCollection(buffer, buffer.byteLength);
  return new type(buffer);
}

/** A zeroed array that workers only read: shared when it is large, so that no message copies it. */
export function sendableArray<T>(type: ArrayType<T>, length: number): T {
  return length * type.BYTES_PER_ELEMENT < SHARE_FROM_BYTES ? new type(length) : sharedArray(type, length);
}
