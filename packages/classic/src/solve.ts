import type { ComplexArray, SolveOptions } from "@multifront/core";
import { throwIfAborted } from "@multifront/core/plugin";
import { checkCall, refuse } from "./checks.js";
import type { Cholesky } from "./cholesky.js";
import { type ClassicSolution, solveRefined } from "./refinement.js";

type Solution = Float64Array | ComplexArray;

/** The real part of a vector, and its imaginary part if it has one. */
function partsOf(vector: unknown): unknown[] {
  const complex = typeof vector === "object" && vector !== null && "re" in vector && "im" in vector;
  return complex ? [vector.re, vector.im] : [vector];
}

function readPart(part: unknown, size: number, name: string): Float64Array {
  const list = part as ArrayLike<number> | null;
  if (typeof list !== "object" || list?.length !== size) refuse(`${name} must be an array of ${size} numbers.`);
  const copy = new Float64Array(size);
  for (let k = 0; k < size; k++) {
    if (!Number.isFinite(list[k])) refuse(`${name}[${k}] is ${String(list[k])}; every entry must be a finite number.`);
    copy[k] = list[k];
  }
  return copy;
}

function readOut(out: unknown, parts: number, size: number): Float64Array[] {
  const targets = partsOf(out);
  if (targets.length === parts && targets.every((part) => part instanceof Float64Array && part.length === size)) {
    return targets as Float64Array[];
  }
  refuse(`out must be ${parts === 1 ? "a Float64Array" : "{ re, im } with Float64Arrays"} of length ${size}.`);
}

/** Checks everything first, so that `outs` may be the right-hand sides. A real matrix solves complex ones in parts. */
export function solveAll(
  factor: Cholesky,
  bs: readonly unknown[],
  outs: readonly unknown[] | undefined,
  options: Omit<SolveOptions, "out">,
): ClassicSolution<Solution>[] {
  checkCall(options, "solve", {
    transpose: [false, true, "conjugate"],
    refine: { min: 0, integer: true },
    check: "boolean",
    out: null,
  });
  const { refine = 10, check = refine > 0, signal, onProgress } = options;
  if (!Array.isArray(bs)) refuse("solveMany takes an array of right-hand sides.");
  if (outs !== undefined && outs?.length !== bs.length) refuse("out must have one vector for each right-hand side.");
  const [size] = factor.matrix.shape;
  const given = Array.from(bs, (b, k) =>
    partsOf(b).map((part) => readPart(part, size, bs.length > 1 ? `bs[${k}]` : "b")),
  );
  const results = outs && (Array.from(outs) as Solution[]);
  const targets = outs && given.map((parts, k) => readOut(outs[k], parts.length, size));
  return given.map((parts, k) => {
    throwIfAborted(signal);
    const solved = parts.map((part) => solveRefined(factor, part, refine, check));
    for (const [p, target] of targets?.[k].entries() ?? []) {
      if (target.length !== size) refuse("out was transferred or resized during the solve.");
      target.set(solved[p].x);
    }
    onProgress?.({ phase: "solve", done: k + 1, total: given.length });
    const [re, im] = solved.map(({ x }) => x);
    return {
      x: results?.[k] ?? (im ? { re, im } : re),
      backwardError: Math.max(...solved.map(({ backwardError }) => backwardError)),
      componentwiseError: Math.max(...solved.map(({ componentwiseError }) => componentwiseError)),
      steps: Math.max(...solved.map(({ steps }) => steps)),
    };
  });
}
