/** Why an answer may be wrong. Each kind is reported at most once for a factorization. */
export type Doubt = "singular" | "unstable" | "rank" | "compression" | "digits";

export interface Warning {
  readonly message: string;
  /** Absent from a warning that is only about speed, or about how the answer was reached. */
  readonly doubt?: Doubt;
}

export function hasDoubt(warnings: readonly Warning[], doubt: Doubt): boolean {
  return warnings.some((warning) => warning.doubt === doubt);
}
