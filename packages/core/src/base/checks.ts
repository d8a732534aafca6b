import { invalidInput } from "./errors.js";
import { describeValue } from "./values.js";

/**
 * What an option may be: of a type; one of a list; a number in a range, with its ends; whatever passes a test, with
 * words for that such as "a path"; or, for null, anything.
 */
export type OptionRule =
  | "boolean"
  | "string"
  | "function"
  | readonly unknown[]
  | { readonly min: number; readonly max?: number; readonly integer?: boolean }
  | { readonly test: (value: unknown) => boolean; readonly expected: string }
  | null;

/** Words for what `rule` wants, if `value` breaks it. */
function unmet(value: unknown, rule: NonNullable<OptionRule>): string | false {
  if (typeof rule === "string") return typeof value !== rule && `a ${rule}`;
  if ("test" in rule) return !rule.test(value) && rule.expected;
  if ("length" in rule) return !rule.includes(value) && `one of ${rule.map((one) => JSON.stringify(one)).join(", ")}`;
  const { min, max, integer } = rule;
  return (
    !(typeof value === "number" && value >= min && value <= (max ?? value) && !(integer && value % 1)) &&
    `a ${integer ? "whole " : ""}number ${max === undefined ? `of at least ${min}` : `from ${min} to ${max}`}`
  );
}

export function checkValue(value: unknown, rule: OptionRule, name: string): void {
  const expected = rule && unmet(value, rule);
  if (expected) throw invalidInput(`${name} must be ${expected}, but is ${describeValue(value)}.`);
}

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
