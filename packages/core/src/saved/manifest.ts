import type { Kind, Matching, Precision } from "../analysis/analyzed.js";
import type { Discarded } from "../factor/factor-state.js";
import { type Keep, PIVOTINGS, type Pivoting } from "../factor/settings.js";
import type { Symmetry } from "../matrix/csc-matrix.js";
import type { FactorizationKind } from "../memory/block-layout.js";
import type { ScaledValues, ScalingMethod } from "../scaling/choose-scaling.js";
import { demand } from "./frames.js";

export const COUNTS = [
  "factorEntries",
  "flops",
  "assemblyOperations",
  "delayedPivots",
  "twoByTwoPivots",
  "offDiagonalPivots",
  "perturbedPivots",
  "largestFront",
  "fullRankEntries",
  "fullRankFlops",
  "compressionFlops",
] as const;
export type Counts = Record<(typeof COUNTS)[number], number>;

/** The compression that made saved factors. `options` are those of its factory, if it is portable. */
export interface SavedCompression {
  readonly name: string;
  readonly tolerance: number;
  readonly options?: unknown;
}

/**
 * All that a factor file says besides its arrays and records. These names and values are the format, and never change.
 */
export interface Manifest extends Counts {
  readonly n: number;
  readonly symmetry: Symmetry;
  readonly factoredSymmetry: Symmetry;
  readonly factorization: FactorizationKind;
  readonly precision: Precision;
  readonly discarded: Discarded;
  readonly compression: SavedCompression | null;
  readonly schurSize: number | null;
  /** Null if it is not finite. */
  readonly scaledNorm: number | null;
  readonly scaling: ScaledValues["method"];
  readonly negativePivots: number | null;
  readonly elements: number;
  readonly reanalyzed: boolean;
  readonly warnings: readonly string[];
  /** Left out when it is "ordinary". */
  readonly pivoting?: Pivoting;
  readonly rightHandSides: number;
  readonly analysis: {
    readonly ordering: string;
    readonly matching: Exclude<Matching, "auto">;
    readonly structuralSymmetry: number;
    readonly mayBeDefinite: boolean;
    readonly unmatchedColumn: number;
    readonly usualDelays: number;
    /** Whether the analysis saw the values that were factored. */
    readonly sameValues: boolean;
  };
  readonly settings: {
    readonly kind: Kind;
    readonly matching: Matching;
    readonly precision: Precision;
    readonly blockSize: number | null;
    readonly taskFlops: number | null;
    readonly scaling: ScalingMethod | "given";
    readonly pivotThreshold: number | null;
    readonly nullPivots: boolean | number;
    readonly staticPivoting: boolean | number;
    readonly checkSingularity: boolean;
    readonly keep: Keep;
  };
  readonly arrays: readonly (readonly [name: string, type: "i32" | "f64", length: number])[];
}

type Test = (value: unknown) => boolean;

const amount: Test = (value) => typeof value === "number" && value >= 0 && Number.isFinite(value);
const count: Test = (value) => Number.isInteger(value) && amount(value) && (value as number) < 2 ** 31;
const flag: Test = (value) => typeof value === "boolean";
const text: Test = (value) => typeof value === "string";

function oneOf(...choices: unknown[]): Test {
  return (value) => choices.includes(value);
}

function orNull(test: Test): Test {
  return (value) => value === null || test(value);
}

function listOf(test: Test): Test {
  return (value) => Array.isArray(value) && value.every(test);
}

function checkFields(object: unknown, tests: Record<string, Test>): boolean {
  for (const [name, test] of Object.entries(tests)) {
    demand(test((object as Record<string, unknown> | null)?.[name]), `its manifest has no valid "${name}"`);
  }
  return true;
}

function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    demand(false, "its manifest is not JSON");
  }
}

/** Tests each field by itself, and ignores unknown ones. The settings are checked later, as a caller's options are. */
export function parseManifest(bytes: Uint8Array): Manifest {
  const manifest = parseJson(bytes);
  const given: Test = (value) => value !== undefined;
  checkFields(manifest, {
    ...Object.fromEntries(COUNTS.map((name) => [name, amount])),
    n: count,
    largestFront: count,
    symmetry: oneOf("general", "symmetric", "hermitian", "skew-symmetric"),
    factoredSymmetry: oneOf("general", "symmetric", "hermitian"),
    factorization: oneOf("cholesky", "ldlt", "lu"),
    precision: oneOf("double", "single", "mixed"),
    discarded: oneOf("none", "lower", "all"),
    compression: orNull((compression) => checkFields(compression, { name: text, tolerance: amount })),
    schurSize: orNull(count),
    scaledNorm: orNull(amount),
    scaling: text,
    negativePivots: orNull(count),
    elements: count,
    reanalyzed: flag,
    warnings: listOf(text),
    pivoting: oneOf(undefined, ...PIVOTINGS),
    rightHandSides: count,
    analysis: (analysis) =>
      checkFields(analysis, {
        ordering: text,
        matching: text,
        structuralSymmetry: amount,
        mayBeDefinite: flag,
        unmatchedColumn: (value) => value === -1 || count(value),
        usualDelays: amount,
        sameValues: flag,
      }),
    settings: (settings) => checkFields(settings, { kind: given, precision: given, scaling: given, keep: given }),
    arrays: listOf(
      (entry) => Array.isArray(entry) && text(entry[0]) && oneOf("i32", "f64")(entry[1]) && count(entry[2]),
    ),
  });
  return manifest as Manifest;
}
