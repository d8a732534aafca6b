import { type CallOptions, MultifrontError } from "@multifront/core";
import { checkOptions, type OptionRule, throwIfAborted } from "@multifront/core/plugin";

const MOST_ENTRIES = 2 ** 31 - 1;

export function refuse(message: string): never {
  throw new MultifrontError("INVALID_INPUT", message);
}

/** Checks the options of any phase, which takes `own` besides those that all take. */
export function checkCall(options: CallOptions, caller: string, own: Record<string, OptionRule> = {}): void {
  const signal = {
    test: (value: unknown) => typeof (value as AbortSignal | null)?.aborted === "boolean",
    expected: "an AbortSignal",
  };
  checkOptions(options, { ...own, signal, onProgress: "function" }, caller);
  throwIfAborted(options.signal);
}

/** An array with one element for each entry of L. */
export function allocate<T>(type: new (length: number) => T, entries: number): T {
  const tooLarge = `The factor has ${entries} entries, too many to hold. Try another ordering, or the multifrontal solver.`;
  if (entries > MOST_ENTRIES) throw new MultifrontError("OUT_OF_MEMORY", tooLarge);
  try {
    return new type(entries);
  } catch (cause) {
    throw new MultifrontError("OUT_OF_MEMORY", tooLarge, { cause });
  }
}
