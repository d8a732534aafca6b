import { MultifrontError, type Symmetry } from "@multifront/core";
import type { OptionRule } from "@multifront/core/plugin";

/** What settles a file that can be read in more than one way. */
export interface ReadSettings {
  /** What the indices of triplets in text, CSV or JSON count from. Default: 0 if one of them is 0, else 1. */
  indexBase?: 0 | 1;
  /** The decimal mark in text and CSV. Default: as the numbers show. */
  decimalMark?: "point" | "comma";
  /** Whether the rows of a table are entries or rows of the matrix. Default: as its header and shape show. */
  layout?: "triplets" | "dense";
  /** The size of a matrix given as triplets alone. Default: the largest indices. */
  shape?: readonly number[];
  /** Replaces the symmetry that the file declares, or lacks. `general` takes the entries as listed. */
  symmetry?: Symmetry;
  /** Which array of a .mat, .npz or JSON file to read, such as `Problem.A`. */
  variable?: string;
}

/** All that a reader is told. */
export interface Request extends ReadSettings {
  readonly wanted: "matrix" | "vectors";
  readonly length?: number;
  warn(message: string): void;
}

export const SETTING_RULES: Record<keyof ReadSettings, OptionRule> = {
  indexBase: [0, 1],
  decimalMark: ["point", "comma"],
  layout: ["triplets", "dense"],
  symmetry: ["general", "symmetric", "hermitian", "skew-symmetric"],
  shape: { test: isShape, expected: "a pair [rows, columns]" },
  variable: "string",
};

export function invalid(message: string, cause?: unknown): MultifrontError {
  return new MultifrontError("INVALID_INPUT", message, cause === undefined ? undefined : { cause });
}

export function isCount(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0;
}

export function isShape(value: unknown): value is [number, number] {
  return Array.isArray(value) && value.length === 2 && value.every(isCount);
}

/** Names a setting both ways, since one message serves the command line and the library. */
export function flag(name: keyof ReadSettings, ...values: (string | number)[]): string {
  const dashed = name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`);
  return `${values.map((value) => `--${dashed} ${value}`).join(" or ")} (in code, the option ${name})`;
}
