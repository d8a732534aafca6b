import type { Factorization } from "../factor/factorization.js";
import { UNTRANSPOSED } from "../matrix/multiply.js";
import type { Split } from "../matrix/vector.js";
import type { Steps } from "../run/steps.js";
import { factorEpsilon } from "../solve/accuracy.js";
import { DEFAULT_STEPS, solveRefined } from "../solve/checked-solve.js";
import type { SolveContext } from "../solve/context.js";
import { errorLimit } from "../solve/health.js";
import { LinearSystem } from "../solve/linear-system.js";
import { Residual } from "../solve/residual.js";
import { addMultiple, modulus, pick, place, realZeros, zeros } from "../solve/split-vectors.js";
import { MOST_AT_ONCE } from "../solve/sweeps.js";
import { Units } from "../solve/units.js";

/** Columns times entries of the factors: what a sample may cost beyond its least, and what all columns may. */
const SAMPLE_WORK = 1e6;
const MOST_WORK = 2e9;
const LEAST_SAMPLE = 6;
/** How much more uncertain than those of refined solves the entries of a sample may be. */
const MARGIN = 300;
/** Up to this spread of the units, factors that are stable for the scaled matrix are so for the caller's. */
const NARROW_SPREAD = 2 ** 8;

const verdicts = new WeakMap<Factorization, boolean>();

/** As many of `all` as a sample may have, from all over. */
function sampleOf<T>(all: ArrayLike<T>, { outcome }: Factorization): T[] {
  const count = Math.min(all.length, Math.max(LEAST_SAMPLE, Math.floor(SAMPLE_WORK / outcome.factorEntries)));
  return Array.from({ length: count }, (_, k) => all[Math.floor((k * all.length) / count)]);
}

function unitVector(size: number, index: number): Split {
  const unit = realZeros(size);
  unit.re[index] = 1;
  return unit;
}

/**
 * Whether an unrefined solve may be less accurate than the matrix allows. Pivoting is stable for the scaled matrix, but
 * many scalings balance one matrix, and what is small in one of them need not be so in the caller's units. Where those are
 * far apart, or it costs little, some columns of the inverse are tried, once for a factorization.
 */
export function* needsRefinement(context: SolveContext): Steps<boolean> {
  const { factorization } = context;
  const { health, blocks, plan } = factorization;
  if (blocks.layout.kind === "cholesky" || !health) return false;
  const sharp = errorLimit(factorization, "sharp");
  if (health.error > sharp) return true;
  const cheap = plan.size * factorization.outcome.factorEntries <= SAMPLE_WORK / MOST_AT_ONCE;
  if (!cheap && Units.of(factorization).spread <= NARROW_SPREAD) return false;
  let verdict = verdicts.get(factorization);
  if (verdict !== undefined) return verdict;
  const system = new LinearSystem(context, UNTRANSPOSED);
  const columns = sampleOf(plan.order, factorization);
  for (let first = 0; first < columns.length && !verdict; first += MOST_AT_ONCE) {
    const units = columns.slice(first, first + MOST_AT_ONCE).map((column) => unitVector(plan.size, column));
    const xs = units.map((unit) => zeros(plan.size, system.isComplex(unit)));
    yield* system.solve(units, xs);
    verdict = xs.some((x, k) => {
      const residual = new Residual(system, units[k], x.im !== null).measure(x);
      residual.release();
      return residual.componentwiseError > sharp;
    });
  }
  verdicts.set(factorization, verdict === true);
  return verdict === true;
}

/** Entries of the inverse, and the largest relative error that they were seen to have beyond that of refined solves. */
export interface Verified {
  readonly values: Split;
  readonly error: number;
}

/**
 * Compares a sample of `values`, the entries (`rows[k]`, `columns[k]`) of the inverse, with refined solves. If they fall
 * short, it solves for all of them, where that is affordable.
 */
export function* verifyEntries(
  context: SolveContext,
  rows: Int32Array,
  columns: Int32Array,
  values: Split,
): Steps<Verified> {
  const requests = new Map<number, number[]>();
  for (const [k, column] of columns.entries()) {
    const list = requests.get(column) ?? [];
    requests.set(column, list);
    list.push(k);
  }
  const all = [...requests];
  const { factorEntries } = context.factorization.outcome;
  const sample = sampleOf(all, context.factorization);
  const { change, noise } = yield* refineColumns(context, sample, rows, values);
  if (sample.length === all.length || change <= MARGIN * noise) return { values, error: 0 };
  if (all.length * factorEntries > MOST_WORK) return { values, error: change };
  yield* refineColumns(context, all, rows, values);
  return { values, error: 0 };
}

/**
 * Overwrites the requests for some columns with the entries of refined solves. Returns the largest relative change, and
 * the largest that yet another step of refinement would make.
 */
function* refineColumns(
  context: SolveContext,
  columns: readonly (readonly [column: number, requests: number[]])[],
  rows: Int32Array,
  values: Split,
): Steps<{ change: number; noise: number }> {
  const { size } = context.factorization.plan;
  const system = new LinearSystem(context, UNTRANSPOSED);
  let [change, noise] = [0, factorEpsilon(context.factorization)];
  for (let first = 0; first < columns.length; first += MOST_AT_ONCE) {
    const batch = columns.slice(first, first + MOST_AT_ONCE);
    const units = batch.map(([column]) => unitVector(size, column));
    const solutions = yield* solveRefined(context, units, { transpose: false, refine: DEFAULT_STEPS, check: false });
    const corrections = solutions.map(({ x }, k) => {
      const residual = zeros(size, x.im !== null);
      system.multiply(x, residual);
      residual.re[batch[k][0]] -= 1;
      return residual;
    });
    yield* system.solve(corrections, corrections);
    for (const [k, { x }] of solutions.entries()) {
      const requests = Int32Array.from(batch[k][1]);
      const wanted = requests.map((request) => rows[request]);
      const [refined, correction, difference] = [pick(x, wanted), pick(corrections[k], wanted), pick(values, requests)];
      addMultiple(difference, -1, 0, refined);
      for (let at = 0; at < requests.length; at++) {
        const entry = modulus(refined, at);
        // An entry that is itself no more than noise has no relative error to speak of.
        if (!(entry > MARGIN * modulus(correction, at))) continue;
        change = Math.max(change, modulus(difference, at) / entry);
        noise = Math.max(noise, modulus(correction, at) / entry);
      }
      place(values, requests, refined);
    }
  }
  return { change, noise };
}
