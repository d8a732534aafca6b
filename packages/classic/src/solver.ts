import { type CallOptions, MultifrontError, natural, type SparseMatrix } from "@multifront/core";
import { checkOptions, INTERFACE_VERSION, type Ordering } from "@multifront/core/plugin";
import { checkCall, refuse } from "./checks.js";
import { type ClassicFactorizeOptions, ClassicFactors } from "./factors.js";
import type { Method } from "./methods/method.js";
import { type ClassicAnalysisInfo, makePlan, type Plan } from "./plan.js";

/** The one plugin that a classic solver takes. */
export interface ClassicOptions {
  /** Default: `natural()`, the matrix's own numbering. */
  readonly ordering?: Ordering;
}

/** A solver for real symmetric positive definite matrices. It holds no state. */
export interface ClassicSolver {
  /** Orders a matrix and lays out its factor: once for each pattern. */
  analyze(matrix: SparseMatrix, options?: CallOptions): Promise<ClassicAnalysis>;
  analyzeSync(matrix: SparseMatrix, options?: CallOptions): ClassicAnalysis;
}

/** The ordering and layout of a pattern. It serves any number of factorizations, of any values. */
export class ClassicAnalysis {
  readonly info: ClassicAnalysisInfo;
  /** `order[k]` is the unknown that is eliminated k-th. */
  readonly order: Int32Array;
  readonly #plan: Plan;

  /** @internal */
  constructor(plan: Plan) {
    this.#plan = plan;
    this.info = plan.info;
    this.order = plan.order.slice();
  }

  /** Factors a matrix that has the analysed pattern. */
  async factorize(matrix: SparseMatrix, options?: ClassicFactorizeOptions): Promise<ClassicFactors> {
    return this.factorizeSync(matrix, options);
  }

  factorizeSync(matrix: SparseMatrix, options: ClassicFactorizeOptions = {}): ClassicFactors {
    return new ClassicFactors(this.#plan, matrix, options);
  }
}

export function classicSolver(method: Method, options: ClassicOptions = {}): ClassicSolver {
  checkOptions(options, { ordering: null }, `The ${method.name} solver`);
  const { ordering = natural() } = options;
  if (typeof ordering?.order !== "function") refuse("ordering must be a plugin, such as rcm() or amd().");
  if (!(ordering.interfaceVersion <= INTERFACE_VERSION)) {
    const versions = `states interface version ${ordering.interfaceVersion}, but core has ${INTERFACE_VERSION}`;
    throw new MultifrontError("PLUGIN", `The ordering "${ordering.name}" ${versions}. Use releases that match.`);
  }
  const analyzeSync = (matrix: SparseMatrix, call: CallOptions = {}): ClassicAnalysis => {
    checkCall(call, "analyze");
    const analysis = new ClassicAnalysis(makePlan(matrix, method, ordering));
    call.onProgress?.({ phase: "analyze", done: 1, total: 1 });
    return analysis;
  };
  return { analyzeSync, analyze: async (matrix, call) => analyzeSync(matrix, call) };
}
