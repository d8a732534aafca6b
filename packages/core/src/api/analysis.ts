import type { Analyzed } from "../analysis/analyzed.js";
import { cscOf, type SparseMatrix } from "../matrix/sparse-matrix.js";
import type { Field } from "../matrix/vector.js";
import { FactorSession } from "./factor-session.js";
import { Factors } from "./factors.js";
import { type AnalysisInfo, describeAnalysis } from "./info.js";
import { type FactorizeOptions, readFactorizeOptions } from "./options.js";
import type { Plugins } from "./plugins.js";

/** @internal */
export const analyzedOf = new WeakMap<Analysis, Analyzed>();

/** The ordering and assembly tree of a pattern. It serves any number of factorizations, of any values. */
export class Analysis {
  /** What was chosen, and forecasts of the factorization. */
  readonly info: AnalysisInfo;
  readonly #plugins: Plugins;
  readonly #analyzed: Analyzed;
  #order: Int32Array | undefined;

  /** @internal */
  constructor(plugins: Plugins, analyzed: Analyzed) {
    this.#plugins = plugins;
    this.#analyzed = analyzed;
    analyzedOf.set(this, analyzed);
    this.info = describeAnalysis(analyzed);
  }

  /** `order[k]` is the unknown that is eliminated k-th, unless pivoting decides otherwise. */
  get order(): Int32Array {
    this.#order ??= new Int32Array(this.#analyzed.plan.order);
    return this.#order;
  }

  /** Factors a matrix that has the analysed pattern. */
  async factorize<F extends Field>(matrix: SparseMatrix<F>, options?: FactorizeOptions): Promise<Factors<F>> {
    return this.#plugins.executor.shareErrors(async () => {
      const input = [cscOf(matrix), readFactorizeOptions(options)] as const;
      const session = new FactorSession(this.#plugins, this.#analyzed);
      try {
        await session.factorize(...input);
      } catch (error) {
        session.dispose();
        throw error;
      }
      return new Factors<F>(session);
    });
  }

  factorizeSync<F extends Field>(matrix: SparseMatrix<F>, options?: FactorizeOptions): Factors<F> {
    return this.#plugins.executor.shareErrorsSync(() => {
      const input = [cscOf(matrix), readFactorizeOptions(options)] as const;
      const session = new FactorSession(this.#plugins, this.#analyzed);
      try {
        session.factorizeSync(...input);
      } catch (error) {
        session.dispose();
        throw error;
      }
      return new Factors<F>(session);
    });
  }
}
