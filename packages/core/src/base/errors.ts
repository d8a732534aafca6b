/** What went wrong, for programs to branch on. Later releases may add codes, but never rename one. */
export type ErrorCode =
  | "INVALID_INPUT"
  | "SINGULAR"
  | "NOT_POSITIVE_DEFINITE"
  | "INACCURATE"
  | "OUT_OF_MEMORY"
  | "STORAGE"
  | "ABORTED"
  | "UNSUPPORTED"
  | "DISPOSED"
  | "PLUGIN"
  | "WORKER";

/** Every error that Multifront throws on purpose. The solver stays usable after one. */
export class MultifrontError extends Error {
  override readonly name: string = "MultifrontError";
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/**
 * Throws `error`. If the engine could not allocate an array, on this thread or a worker, it becomes `OUT_OF_MEMORY`.
 */
export function rethrow(error: unknown): never {
  const cause = error instanceof MultifrontError && error.code === "WORKER" ? error.cause : error;
  const { name, message = "" } = (cause ?? {}) as Partial<Error>;
  if (name !== "RangeError" || !/allocat|out of memory|typed array length: \d/i.test(message)) throw error;
  const advice = "Free some, or try another ordering or the storage outOfCore().";
  throw new MultifrontError("OUT_OF_MEMORY", `There is not enough memory (${message}). ${advice}`, { cause });
}

export function hasCode(error: unknown, code: ErrorCode): boolean {
  return error instanceof MultifrontError && error.code === code;
}

export function invalidInput(message: string): MultifrontError {
  return new MultifrontError("INVALID_INPUT", message);
}
