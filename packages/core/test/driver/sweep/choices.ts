// Draws the options of a case, leaving out the combinations that the manual says have no meaning.
import { amd, blr, givenOrder, natural, nestedDissection, rcm, sequential } from "multifront";
import { WELL_CONDITIONED } from "./bounds.js";
import { upTo } from "./entries.js";
import { drawSchur } from "./problems.js";

const ORDERINGS = {
  natural: () => natural(),
  reversed: (n) => givenOrder(upTo(n).reverse()),
  amd: () => amd(),
  nd: () => nestedDissection(),
  rcm: () => rcm(),
};

/** How the work is laid out, which gives the solver no excuse. */
function drawLayout(random, { large }) {
  const layout = {};
  if (random.next() < 0.8) layout.ordering = random.pick(Object.keys(ORDERINGS));
  if (random.next() < 0.6) layout.blockSize = random.pick(large ? [16, 48] : [1, 2, 3, 8]);
  if (random.next() < 0.5) layout.taskFlops = large ? 1e4 : 0;
  return layout;
}

function drawCompression(random, { large }) {
  return {
    tolerance: random.pick([1e-2, 1e-4, 1e-8, 1e-12]),
    variant: random.pick(["FSUUC", "FSUCU", "FSCUU", "FCSUU"]),
    compressContributions: random.next() < 0.3,
    leastFront: large ? 40 : random.pick([2, 8]),
    clusterSize: large ? 16 : random.pick([2, 4, 8]),
  };
}

function drawNumerical(random, problem, schur) {
  const { truth, symmetry, nullity, matrix } = problem;
  const options = {};
  const sometimes = (share, name, values) => {
    if (random.next() < share) options[name] = random.pick(values);
  };
  const definite = symmetry === "hermitian" && truth.inertia().negative === 0;
  sometimes(0.35, "kind", ["general", ...(symmetry === "general" ? [] : ["symmetric"]), ...(definite ? ["spd"] : [])]);
  sometimes(0.3, "matching", ["none", "none", "cardinality", "bottleneck", "sum", "product"]);
  const oneSided = symmetry === "general" || options.kind === "general" ? ["column", "row-column"] : [];
  sometimes(0.3, "scaling", ["none", "equilibrate", "diagonal", "least-squares", ...oneSided]);
  sometimes(0.25, "pivotThreshold", [0, 1e-6, 0.001, 0.01, 0.1, 0.5, 1]);
  sometimes(0.35, "precision", schur ? ["single"] : ["single", "mixed", "mixed"]);
  if (!schur) sometimes(nullity > 0 ? 0.7 : 0.15, "nullPivots", [true]);
  if (!options.nullPivots) {
    if (options.kind !== "spd") sometimes(0.15, "staticPivoting", [true, true, 1e-12, 1e-4]);
    sometimes(problem.large ? 0.4 : 0.2, "blr", [drawCompression(random, problem)]);
  }
  if (options.precision !== "mixed") sometimes(0.15, "keep", options.blr || schur ? ["none"] : ["upper", "none"]);
  const { condition, rank } = schur?.truth ?? truth;
  const regular = rank === (schur?.interior.length ?? matrix.n);
  if (regular && condition <= WELL_CONDITIONED[options.precision ?? "double"]) {
    sometimes(0.2, "checkSingularity", [false]);
  }
  sometimes(0.3, "method", ["refinement", "gmres", ...(definite ? ["cg"] : [])]);
  return options;
}

/** A third of the cases take every default, and a sixth more every numerical one. */
export function drawChoices(random, problem) {
  const share = random.next();
  const transpose = random.pick([false, false, true, "conjugate"]);
  if (share < 1 / 3) return { transpose, layout: {}, numerical: {} };
  const schur = random.next() < 0.2 ? drawSchur(random, problem) : null;
  const numerical = share < 1 / 2 ? {} : drawNumerical(random, problem, schur);
  return {
    transpose,
    schur,
    numerical,
    layout: drawLayout(random, problem),
    eliminate: !schur && numerical.keep !== "none" && (numerical.keep === "upper" || random.next() < 0.2),
    refactorize: random.next() < 0.3 && random.pick(["from natural units", "from the same units"]),
    save: !numerical.keep && random.next() < 0.08,
  };
}

/** The options of `factorize`. */
export function optionsOf({ layout, numerical, schur }, n) {
  const { ordering, blr: compression, method: _, ...options } = { ...layout, ...numerical };
  if (ordering) options.ordering = ORDERINGS[ordering](n);
  if (compression) options.compression = blr(compression);
  if (schur) options.schur = schur.variables;
  return { ...options, scheduler: sequential() };
}

export function describeChoices({ layout, numerical, schur, ...rest }) {
  const chosen = Object.entries(rest).filter(([, value]) => value);
  return JSON.stringify({ ...numerical, ...layout, schur: schur?.variables, ...Object.fromEntries(chosen) });
}
