import { invalidInput } from "./errors.js";
import { describeValue } from "./values.js";

/**
 * What an option may be. A rule is the name of a type, a list of choices, a range of numbers that includes its ends, or
 * a test with the words that a message uses for it, such as "a path". Null allows anything.
 */
export type OptionRule =
  | "boolean"
  | "string"
  | "function"
  | readonly unknown[]
  | { readonly min: number; readonly max?: number; readonly integer?: boolean }
  | { readonly test: (value: unknown) => boolean; readonly expected: string }
  | null;

/** What `rule` expects, in the words of a message, if `value` breaks it. Otherwise null. */
function unmetExpectation(value: unknown, rule: OptionRule): string | null {
  if (!rule) return null;
  if (typeof rule === "string") return typeof value === rule ? null : `a ${rule}`;
  if ("test" in rule) return rule.test(value) ? null : rule.expected;
  if ("length" in rule) {
    return rule.includes(value) ? null : `one of ${rule.map((choice) => JSON.stringify(choice)).join(", ")}`;
  }
  const { min, max, integer } = rule;
  const inRange = typeof value === "number" && value >= min && value <= (max ?? value);
  // Infinity passes as a whole number, since its remainder is NaN.
  if (inRange && !(integer && value % 1)) return null;
  return `a ${integer ? "whole " : ""}number ${max === undefined ? `of at least ${min}` : `from ${min} to ${max}`}`;
}

export function checkValue(value: unknown, rule: OptionRule, name: string): void {
  const expected = unmetExpectation(value, rule);
  if (expected) throw invalidInput(`${name} must be ${expected}, but is ${describeValue(value)}.`);
}

/** Returns `input` once it is known to be an object, not a list, with no keys but `known`. Values are not checked. */
export function readKeys(input: unknown, known: readonly string[], caller: string): Record<string, unknown> {
  if (typeof input !== "object" || input === null || Symbol.iterator in input) {
    throw invalidInput(`${caller} takes an object { ${known.join(", ")} }, but was given ${describeValue(input)}.`);
  }
  for (const key of Object.keys(input)) {
    if (!known.includes(key))
      throw invalidInput(`${caller} has no option "${key}". It takes: ${known.join(", ") || "none"}.`);
  }
  return input as Record<string, unknown>;
}

/**
 * Throws `INVALID_INPUT` unless `options` is an object, each of whose keys has a rule and keeps it. An option that is
 * undefined counts as left out. `caller` is the function that messages name.
 *
 * ```ts
 * checkOptions(options, { seed: { min: 0, integer: true }, side: ["left", "right"] }, "myOrdering");
 * ```
 */
export function checkOptions(options: unknown, rules: Readonly<Record<string, OptionRule>>, caller: string): void {
  const names = Object.keys(rules);
  const given = readKeys(options, names, caller);
  for (const name of names) if (given[name] !== undefined) checkValue(given[name], rules[name], name);
}

export function readChoice<T>(value: unknown, choices: readonly T[], name: string): T | undefined {
  if (value !== undefined) checkValue(value, choices, name);
  return value as T | undefined;
}
