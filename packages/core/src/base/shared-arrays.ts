export const sharedMemoryAvailable: boolean = typeof SharedArrayBuffer === "function";

/** Below this size, copying an array to a worker costs less than sharing it. */
const SHARE_FROM_BYTES = 1 << 18;

/** For each owner of shared memory, the ordinary buffer that the garbage collector counts in its place. */
const standIns = new WeakMap<object, ArrayBuffer | null>();

/**
 * Makes a garbage collection likely soon. The buffer that it allocates is never touched, so it takes no real memory.
 */
export function hintCollection(bytes: number): ArrayBuffer | null {
  try {
    return new ArrayBuffer(bytes);
  } catch {
    return null;
  }
}

/**
 * V8 does not count shared memory when it decides to collect, so dropped shared buffers pile up. This ties an
 * ordinary buffer of the same size to `owner`, which holds `bytes` of shared memory, for V8 to count instead.
 */
export function countTowardCollection(owner: object, bytes: number): void {
  if ((standIns.get(owner)?.byteLength ?? 0) < bytes / 2) standIns.set(owner, hintCollection(bytes));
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
