import {
  type ComplexArray,
  type DetailedSolution,
  type Factors,
  MultifrontError,
  type RefineOptions,
  SparseMatrix,
  type TransposeOptions,
} from "@multifront/core";
import { factorize } from "../easy.js";
import { loadVectors } from "./files.js";
import type { Terminal } from "./terminal.js";

/** The list in the file of --schur. The analysis checks its entries. */
export async function loadSchurVariables(path: string, terminal: Terminal): Promise<Float64Array> {
  const columns = await loadVectors(path, undefined, {}, terminal);
  if (columns.length === 1 && columns[0] instanceof Float64Array) return columns[0];
  throw new MultifrontError("INVALID_INPUT", `${path} must list the Schur variables one a line, counting from 0.`);
}

type Dense = Float64Array | ComplexArray;

const complements = new WeakMap<Factors, Factors>();

/** The complement of a floating substructure is singular, and is wanted all the same. */
async function factorComplement(factors: Factors, terminal: Terminal): Promise<Factors> {
  const signal = terminal.catchInterrupt();
  const matrix = SparseMatrix.fromDense(await factors.schurComplement({ signal }));
  const onWarning = (message: string): void => terminal.warn(`Of the Schur complement: ${message}`);
  const complement = await factorize(matrix, { nullPivots: true, onWarning, signal });
  if (complement.rank < complement.info.n) {
    terminal.warn(`The Schur complement has rank ${complement.rank} of ${complement.info.n}, so x is one of many.`);
  }
  return complement;
}

/**
 * Solves the whole system, through the Schur complement if there is one. The backward error is then left for the caller
 * to measure, as NaN.
 */
export async function solveWhole(
  factors: Factors,
  b: Dense,
  options: TransposeOptions & RefineOptions,
  terminal: Terminal,
): Promise<DetailedSolution<Dense>> {
  if (factors.info.schurSize === 0) return factors.solveDetailed(b, options);
  const complement = complements.get(factors) ?? (await factorComplement(factors, terminal));
  complements.set(factors, complement);
  const { x, steps, iterations } = await complement.solveDetailed(await factors.condense(b, options), options);
  return {
    x: await factors.expand(b, x, options),
    backwardError: Number.NaN,
    componentwiseError: Number.NaN,
    steps,
    iterations,
  };
}
