import type { Factorization } from "../factor/factorization.js";
import { ownSchurRows } from "../factor/outcome.js";
import { multiplyInto, TRANSPOSED, UNTRANSPOSED } from "../matrix/multiply.js";
import { multiplyWithTerms } from "../matrix/terms.js";
import type { Split } from "../matrix/vector.js";
import type { Steps } from "../run/steps.js";
import { factorEpsilon } from "./accuracy.js";
import { DEFAULT_STEPS, type SolveRequest, solveRefined } from "./checked-solve.js";
import type { SolveContext } from "./context.js";
import { errorLimit } from "./health.js";
import { schurVariables } from "./linear-system.js";
import { probeVector } from "./probe.js";
import { addMultiple, divide, modulus, pick, place, realDot, realZeros, scaleEntries, zeros } from "./split-vectors.js";
import { MOST_AT_ONCE, type Transpose } from "./sweeps.js";
import { Units } from "./units.js";

// With the interior as block 1 and the Schur variables as block 2, every step here is a solve with A₁₁ and a product with
// the caller's matrix. So they are refined and checked as any solve is, and keep no state between them.

/** How much further than its own error explains a complement may be from a solve before it is distrusted. */
const AGREEMENT_MARGIN = 10;

/** b - Ax, with the whole matrix. */
function remainder({ factorization: { matrix } }: SolveContext, transpose: Transpose, b: Split, x: Split): Split {
  const result = zeros(b.re.length, Boolean(matrix.im ?? b.im ?? x.im));
  multiplyInto(matrix, transpose, x, result);
  divide(result, -1);
  addMultiple(result, 1, 0, b);
  return result;
}

/** b₂ - A₂₁·A₁₁⁻¹·b₁. */
export function* condense(context: SolveContext, b: Split, request: SolveRequest): Steps<Split> {
  const [{ x }] = yield* solveRefined(context, [b], request);
  return pick(remainder(context, request.transpose, b, x), schurVariables(context.factorization));
}

/** The whole solution, with x₁ = A₁₁⁻¹·(b₁ - A₁₂·x₂). */
export function* expand(context: SolveContext, b: Split, known: Split, request: SolveRequest): Steps<Split> {
  return (yield* expandAll(context, b, [known], request))[0];
}

function* expandAll(context: SolveContext, b: Split, knowns: readonly Split[], request: SolveRequest): Steps<Split[]> {
  const variables = schurVariables(context.factorization);
  const bs = knowns.map((known) =>
    remainder(context, request.transpose, b, place(zeros(b.re.length, known.im !== null), variables, known)),
  );
  return (yield* solveRefined(context, bs, request)).map(({ x }, k) => place(x, variables, knowns[k]));
}

/** The rows of the complement that the factorization left, or this rank's share of them. */
export function storedComplement({ schur }: Factorization): Split[] {
  const { size, values } = schur as NonNullable<typeof schur>;
  return Array.from({ length: values.re.length / size }, (_, row) => {
    const cut = (part: Float64Array): Float64Array => part.slice(row * size, (row + 1) * size);
    return { re: cut(values.re), im: values.im && cut(values.im) };
  });
}

/** Whether the whole complement, `rows`, does to a random vector what a refined solve with the interior does. */
export function* complementAgrees(context: SolveContext, rows: readonly Split[]): Steps<boolean> {
  const { factorization } = context;
  const { plan, matrix, health, precision } = factorization;
  const variables = schurVariables(factorization);
  const probe = pick(
    scaleEntries(probeVector(plan.size, { complex: false }), Units.of(factorization).scaling.columns),
    variables,
  );
  const request = { transpose: false, refine: DEFAULT_STEPS, check: false };
  const x = yield* expand(context, realZeros(plan.size), probe, request);
  const [product, terms] = [zeros(plan.size, matrix.im !== null), new Float64Array(plan.size)];
  multiplyWithTerms(matrix, UNTRANSPOSED, x, product, terms);
  const rounding = factorEpsilon(factorization) * (health?.condition ?? 1);
  const tolerance = AGREEMENT_MARGIN * Math.max(rounding, errorLimit({ precision, tolerance: 0 }, "sharp"));
  return rows.every(({ re, im }, k) => {
    product.re[variables[k]] -= realDot({ re, im: null }, probe);
    if (im && product.im) product.im[variables[k]] -= realDot({ re: im, im: null }, probe);
    return modulus(product, variables[k]) <= tolerance * terms[variables[k]];
  });
}

/** The same rows as `storedComplement`, each from a refined solve. */
export function* solvedComplement(context: SolveContext): Steps<Split[]> {
  const { plan, operand, outcome } = context.factorization;
  const variables = schurVariables(context.factorization);
  const nothing = realZeros(plan.size);
  const rows: Split[] = [];
  while (rows.length < variables.length) {
    const units = Array.from({ length: Math.min(MOST_AT_ONCE, variables.length - rows.length) }, (_, k) => {
      const unit = realZeros(variables.length);
      unit.re[rows.length + k] = -1;
      return unit;
    });
    for (const x of yield* expandAll(context, nothing, units, {
      transpose: true,
      refine: DEFAULT_STEPS,
      check: true,
    })) {
      rows.push(pick(remainder(context, TRANSPOSED, nothing, x), variables));
    }
  }
  if (operand.symmetry !== "general") mirror(rows, operand.symmetry === "hermitian");
  return rows.slice(...(ownSchurRows(outcome) ?? []));
}

/** Makes a complement as symmetric as its matrix, to the bit. */
function mirror(rows: readonly Split[], hermitian: boolean): void {
  for (const [i, { re, im }] of rows.entries()) {
    for (let j = i + 1; j < rows.length; j++) {
      re[j] = rows[j].re[i];
      if (im) im[j] = (hermitian ? -1 : 1) * (rows[j].im as Float64Array)[i];
    }
    if (im && hermitian) im[i] = 0;
  }
}
