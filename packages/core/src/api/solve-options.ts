import { checkOptions, checkValue, readKeys } from "../base/checks.js";
import { invalidInput } from "../base/errors.js";
import { isArrayLike } from "../base/values.js";
import { type ComplexArray, readVector, type Split, type Vector } from "../matrix/vector.js";
import type { CallOptions } from "../run/steps.js";
import { DEFAULT_STEPS, type SolveRequest } from "../solve/checked-solve.js";
import { type IterationMethod, METHODS } from "../solve/refinement.js";
import type { SparseSplit } from "../solve/sparse-solve.js";
import { CALL_RULES, type RulesFor, readCall } from "./options.js";

export interface TransposeOptions extends CallOptions {
  /** Solves with Aᵀ, or with Aᴴ. */
  readonly transpose?: boolean | "conjugate";
}

export interface RefineOptions extends CallOptions {
  /** The most steps of iterative refinement; 10 by default. A cycle of GMRES or CG counts as one. */
  readonly refine?: number;
  /**
   * How a solution is improved, with the factors as the preconditioner. `auto`, the default, is plain `refinement` until
   * approximate factors make that slow, and then `gmres`. `cg` is for positive definite matrices.
   */
  readonly method?: IterationMethod;
  /** Whether to throw for a large backward error. True by default, unless `refine` is 0. */
  readonly check?: boolean;
}

export interface SolveOptions extends TransposeOptions, RefineOptions {
  /**
   * A vector to fill and return, of the solution's own type. It may be the right-hand side; any other may have been
   * overwritten if the solve fails.
   */
  readonly out?: Float64Array | ComplexArray;
}

export interface SolveManyOptions extends TransposeOptions, RefineOptions {
  /** A vector to fill and return for each right-hand side. */
  readonly out?: readonly (Float64Array | ComplexArray)[];
}

export interface SolveSparseOptions extends TransposeOptions, RefineOptions {
  /** The entries of the solution to return, in this order. `refine` and `check` do not apply to them. */
  readonly entries?: ArrayLike<number>;
}

export interface NullSpaceOptions extends CallOptions {
  /** `right`, the default, solves Ax = 0; `left` solves Aᴴx = 0. */
  readonly side?: "right" | "left";
}

/** A vector by its nonzero entries, in any order. Duplicates add. */
export interface SparseVector<V extends Vector = Vector> {
  readonly indices: ArrayLike<number>;
  readonly values: V;
}

const REFINE_RULES: RulesFor<RefineOptions> = {
  refine: { min: 0, integer: true },
  method: METHODS,
  check: "boolean",
  ...CALL_RULES,
};
const SYSTEM_RULES = { transpose: [false, true, "conjugate"], ...REFINE_RULES };
export const SOLVE_RULES: RulesFor<SolveOptions> = { out: null, ...SYSTEM_RULES };

const RULES = {
  solve: SOLVE_RULES,
  solveMany: SOLVE_RULES,
  solveSparse: { entries: null, ...SYSTEM_RULES },
  solveEliminated: REFINE_RULES,
  condense: SYSTEM_RULES,
  expand: SYSTEM_RULES,
  errorAnalysis: { transpose: SYSTEM_RULES.transpose, ...CALL_RULES },
  nullSpace: { side: ["right", "left"], ...CALL_RULES },
  schurComplement: CALL_RULES,
  inverseEntries: CALL_RULES,
  inverseDiagonal: CALL_RULES,
};

/** A method of `Factors` that takes options. */
export type Method = keyof typeof RULES;

export interface MethodOptions {
  readonly call: CallOptions;
  readonly request: SolveRequest;
  /** As the caller wrote them, for the options that only one method has. */
  readonly given: SolveSparseOptions & NullSpaceOptions & { readonly out?: unknown };
}

export function readMethodOptions(method: Method, options: unknown): MethodOptions {
  const given: MethodOptions["given"] = options ?? {};
  checkOptions(given, RULES[method], method);
  const { transpose = false, refine = DEFAULT_STEPS, check = refine > 0 } = given;
  return { call: readCall(given), request: { transpose, refine, method: given.method, check }, given };
}

/** A copy of a list of indices into a vector of length `size`. */
export function readIndexList(list: unknown, size: number, name: string): Int32Array {
  checkValue(list, { test: isArrayLike, expected: "an array of indices" }, name);
  const rule = { min: 0, max: size - 1, integer: true };
  return Int32Array.from(list as ArrayLike<number>, (index, k) => {
    // Long lists are common, so a name is built only for an entry that fails.
    if (!(Number.isInteger(index) && index >= 0 && index < size)) checkValue(index, rule, `${name}[${k}]`);
    return index;
  });
}

export function readSparseVector(vector: unknown, size: number): SparseSplit {
  const given = readKeys(vector, ["indices", "values"], "solveSparse");
  const indices = readIndexList(given.indices, size, "indices");
  const { re, im } = readVector(given.values, indices.length, "values");
  return { indices, values: { re: re.slice(), im: im ? im.slice() : null } };
}

export function readOut(out: unknown, length: number, complex: boolean): Split {
  const fits = (part: unknown): part is Float64Array => part instanceof Float64Array && part.length === length;
  const { re, im } = (complex ? (out ?? {}) : { re: out }) as Partial<ComplexArray>;
  if (fits(re) && (!complex || (fits(im) && im !== re))) return { re, im: im ?? null };
  const wanted = complex ? "{ re, im } with two Float64Arrays" : "a Float64Array";
  throw invalidInput(
    `out must be ${wanted} of length ${length}, since the solution is ${complex ? "complex" : "real"}.`,
  );
}
