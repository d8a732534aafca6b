// Runs the case of one seed, and gives a verdict on each of its outputs.
import { factorizeSync, factorsToBytes, MultifrontError, readFactors, sequential } from "multifront";
import { Random } from "../../../../../test-support/random.js";
import { boundsFor, isDoubt, WELL_CONDITIONED } from "./bounds.js";
import { describeChoices, drawChoices, optionsOf } from "./choices.js";
import { measureSolutions, outputsOf, System } from "./outputs.js";
import { benignValues, drawProblem, inUnits, toSparse } from "./problems.js";

/** `forget` drops the warnings about the benign values. */
function factorsFor({ matrix, given, units, complex }, choices, options, forget) {
  if (!choices.refactorize) return factorizeSync(toSparse(given, complex), options);
  const benign = benignValues(matrix.map(() => ({})).shift(0));
  const first = choices.refactorize === "from the same units" ? inUnits(benign, units) : benign;
  const factors = factorizeSync(toSparse(first, complex), options);
  forget();
  try {
    factors.refactorizeSync(toSparse(given.map(() => ({})).shift(0), complex));
  } catch (error) {
    factors.dispose();
    throw error;
  }
  return factors;
}

/**
 * Each verdict has the `output`, an `outcome` of right, warned, refused or wrong, and a `reason`. `unfair` marks a
 * warning or refusal on a well-conditioned problem under default numerical options, and `failure` says what fails.
 */
export async function runCase(seed) {
  const random = new Random(seed);
  const problem = drawProblem(random);
  const choices = drawChoices(random, problem);
  const { n } = problem.matrix;
  const system = new System(problem, choices.schur, choices.transpose);
  const { condition } = system.truth;
  const inBestUnits = problem.units.scaled && !system.singular ? system.truth.leastCondition : undefined;
  const bounds = boundsFor(n, condition, choices.numerical.precision, inBestUnits);
  const easy = !system.singular && condition <= WELL_CONDITIONED.double && Object.keys(choices.numerical).length === 0;
  const verdicts = [];
  let doubts = [];
  const onWarning = (warning) => isDoubt(warning) && doubts.push(warning);

  function thrown(output, error) {
    if (!(error instanceof MultifrontError)) return { output, outcome: "wrong", failure: `threw ${error?.stack}` };
    const reason = `${error.code}: ${error.message}`;
    return { output, outcome: "refused", reason, unfair: easy, failure: easy && `unfairly refused: ${reason}` };
  }

  function returned(output, { error, bound }) {
    const right = error <= bound;
    if (doubts.length > 0) {
      const failure = easy && !problem.units.scaled && `unfairly warned: ${doubts[0]}`;
      return { output, outcome: "warned", reason: doubts[0], unfair: easy, failure, right };
    }
    if (right) return { output, outcome: "right" };
    const none = system.singular && error === Number.POSITIVE_INFINITY ? " (no such result exists)" : "";
    const failure = `error ${error.toExponential(1)}${none}, bound ${bound.toExponential(1)}`;
    return { output, outcome: "wrong", failure };
  }

  function judge(output, measure) {
    try {
      const measured = measure();
      if (measured) verdicts.push(returned(output, measured));
    } catch (error) {
      verdicts.push(thrown(output, error));
    }
  }

  const options = { ...optionsOf(choices, n), onWarning };
  const upright = choices.eliminate && new System(problem, null, false);
  const loads = upright ? [false, true].map((point) => upright.draw(random, point)) : [];
  if (upright) options.rightHandSides = loads.map(({ given }) => given);
  let factors = null;
  let stage = "factorize";
  try {
    factors = factorsFor(problem, choices, options, () => {
      doubts = [];
    });
    if (upright) {
      const { method, keep } = choices.numerical;
      const bound = keep === "upper" ? bounds.direct : bounds.refined;
      judge("solveEliminated", () => measureSolutions(upright, loads, factors.solveEliminatedSync({ method }), bound));
    }
    if (choices.save) {
      stage = "save and load";
      const loaded = await readFactors(await factorsToBytes(factors), { scheduler: sequential(), onWarning });
      factors.dispose();
      factors = loaded;
    }
    stage = "outputs";
    // In any order, since one call can change the factors for the next, or bring a warning that would excuse it.
    const outputs = outputsOf({ random, factors, system, bounds, choices, problem });
    for (const k of random.permutation(outputs.length)) judge(...outputs[k]);
  } catch (error) {
    verdicts.push(thrown(stage, error));
  } finally {
    factors?.dispose();
  }
  const kind = `${problem.complex ? "complex" : "real"} ${problem.symmetry}`;
  const title =
    `seed ${seed}: ${problem.family}, ${kind}, n = ${n}, nullity ${problem.nullity}, ` +
    `condition ${condition.toExponential(1)}, units ${problem.units.name}, ${describeChoices(choices)}`;
  return { family: problem.family, title, verdicts };
}
