import { existsSync } from "node:fs";
import { basename } from "node:path";
import { isProblemName, MultifrontError, problem, problemFamilies, type SparseMatrix } from "multifront";

/** A matrix to run on. */
export interface Problem {
  /** A file, or the name of a gallery problem. */
  readonly source: string;
  /** Unique within a run. */
  readonly name: string;
  readonly family: string;
  readonly n: number;
  readonly nonzeros: number;
  readonly complex: boolean;
}

export async function loadMatrix(source: string): Promise<SparseMatrix> {
  if (!existsSync(source)) return problem(source);
  return (await import("@multifront/io/node")).readMatrixFile(source);
}

/** Refuses a mistyped name before anything has run, and drops repeated ones. */
export function checkSources(sources: readonly string[]): string[] {
  const unknown = sources.find((source) => !existsSync(source) && !isProblemName(source));
  if (unknown === undefined) return [...new Set(sources)];
  throw new MultifrontError(
    "INVALID_INPUT",
    `"${unknown}" is not a file, an experiment or a gallery problem such as poisson3d-24. ` +
      `The families are: ${problemFamilies.join(", ")}.`,
  );
}

/** The name of a file without its directory, unless another of the `sources` has it too. */
export function nameOf(source: string, sources: readonly string[]): string {
  const name = basename(source);
  return sources.some((other) => other !== source && basename(other) === name) ? source : name;
}

export function describeProblem(source: string, name: string, matrix: SparseMatrix): Problem {
  const family = existsSync(source) ? name : source.replace(/-\d+$/, "");
  return { source, name, family, n: matrix.shape[0], nonzeros: matrix.nonzeros, complex: matrix.field === "complex" };
}

export const MODEL_PROBLEMS = [
  "poisson2d-700",
  "poisson3d-48",
  "elasticity3d-24",
  "convection3d-40",
  "helmholtz3d-36",
  "stokes3d-24",
];
