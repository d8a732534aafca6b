import type { Warning } from "../base/warnings.js";
import type { Factorization } from "../factor/factorization.js";
import type { Call, Steps } from "../run/steps.js";
import type { VectorPool } from "./split-vectors.js";

/** Whoever holds a set of factors, as an operation on them sees it. Both replacements return the factors to use. */
export interface FactorOwner {
  /** Replaces factors of mixed precision by double ones. */
  promote(call: Call): Steps<Factorization>;
  /** Does that too, and replaces factors that pivot growth has cost digits by more stable ones, where there are any. */
  sharpen(call: Call): Steps<Factorization>;
  warn(warning: Warning): void;
}

/** What an operation on the factors has to work with. */
export class SolveContext {
  constructor(
    readonly call: Call,
    public factorization: Factorization,
    readonly pool: VectorPool,
    readonly owner: FactorOwner,
  ) {}

  /** Returns whether the factors were replaced. */
  *replace(how: "promote" | "sharpen"): Steps<boolean> {
    const before = this.factorization;
    this.factorization = yield* this.owner[how](this.call);
    return this.factorization !== before;
  }
}
