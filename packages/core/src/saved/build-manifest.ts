import type { FactorInfo } from "../api/info.js";
import { haveSameValues } from "../driver/attempt.js";
import type { Factorization } from "../factor/factorization.js";
import type { FactorSettings } from "../factor/settings.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import type { Split } from "../matrix/vector.js";
import { frontSize } from "../plan/fronts.js";
import { recipeOf } from "../plugins/plugin.js";
import type { Scaling } from "../scaling/scaling.js";
import { COUNTS, type Counts, type Manifest } from "./manifest.js";

export type NamedArrays = Map<string, Int32Array | Float64Array>;

/** The arrays of a file, in the order in which it holds them. */
export function listArrays(factorization: Factorization, settings: FactorSettings, lengths: Int32Array): NamedArrays {
  const { matrix, operand, plan, analyzed, outcome, eliminated, schur } = factorization;
  const { fronts, blocks } = plan;
  const arrays: NamedArrays = new Map();
  const addVector = (name: string, { re, im }: Split): void => {
    arrays.set(`${name}.re`, re);
    if (im) arrays.set(`${name}.im`, im);
  };
  const addMatrix = (name: string, compressed: CscMatrix): void => {
    arrays.set(`${name}.start`, compressed.start).set(`${name}.rows`, compressed.rows);
    addVector(name, compressed);
  };
  const addScaling = (name: string, { rows, columns }: Scaling): void => {
    arrays.set(`${name}.rows`, rows);
    if (columns.some((factor, k) => factor !== rows[k])) arrays.set(`${name}.columns`, columns);
  };
  addMatrix("matrix", matrix);
  if (operand.symmetry !== matrix.symmetry) addMatrix("factored", operand);
  arrays.set("order", plan.order);
  if (plan.rowOrder !== plan.order) arrays.set("rowOrder", plan.rowOrder);
  arrays.set("fronts.start", fronts.start).set("fronts.parent", fronts.parent);
  arrays.set(
    "fronts.size",
    fronts.parent.map((_, front) => frontSize(fronts, front)),
  );
  arrays.set("blocks.start", blocks.start).set("blocks.width", blocks.width).set("blocks.bytes", lengths);
  if (factorization.compression) arrays.set("fronts.tiled", Int32Array.from(blocks.tiled));
  arrays.set("groups.start", plan.solveTasks.frontStart);
  addScaling("scaling", factorization.scaling);
  if (analyzed.scaling) addScaling("analysis.scaling", analyzed.scaling);
  if (typeof settings.scaling === "object") addScaling("settings.scaling", settings.scaling);
  arrays.set("nullRows", outcome.nullRows).set("nullColumns", outcome.nullColumns);
  if (schur) addVector("schur", schur.values);
  if (outcome.discarded === "all")
    arrays.set("pivots.values", outcome.pivots.values).set("pivots.rows", outcome.pivots.rows);
  for (const [k, b] of eliminated?.bs.entries() ?? []) addVector(`b${k}`, b);
  for (const [k, y] of eliminated?.ys.entries() ?? []) addVector(`y${k}`, y);
  return arrays;
}

/** Says nothing of the threads, the storage or the time, so that equal factors give equal files. */
export function buildManifest(
  factorization: Factorization,
  info: FactorInfo,
  settings: FactorSettings,
  arrays: NamedArrays,
): Manifest {
  const { analyzed, outcome, matrix, compression } = factorization;
  const { ordering, matching, structuralSymmetry, mayBeDefinite, unmatchedColumn, usualDelays } = analyzed;
  const sameValues = haveSameValues(analyzed.matrix, matrix);
  return {
    n: info.n,
    symmetry: matrix.symmetry,
    factoredSymmetry: factorization.operand.symmetry,
    factorization: outcome.blocks.layout.kind,
    precision: factorization.precision,
    discarded: outcome.discarded,
    compression: compression
      ? { name: compression.name, tolerance: info.compression?.tolerance ?? 0, options: recipeOf(compression)?.options }
      : null,
    schurSize: factorization.schur?.size ?? null,
    scaledNorm: factorization.scaledNorm,
    scaling: factorization.scalingMethod,
    ...(Object.fromEntries(COUNTS.map((name) => [name, outcome[name]])) as Counts),
    negativePivots: outcome.negativePivots,
    elements: info.elements,
    reanalyzed: info.reanalyzed,
    warnings: info.warnings,
    ...(info.stabilized && { pivoting: factorization.pivoting }),
    rightHandSides: factorization.eliminated?.bs.length ?? 0,
    analysis: { ordering, matching, structuralSymmetry, mayBeDefinite, unmatchedColumn, usualDelays, sameValues },
    settings: {
      kind: analyzed.settings.kind,
      matching: analyzed.settings.matching,
      precision: analyzed.settings.precision,
      blockSize: analyzed.settings.blockSize ?? null,
      // JSON has no infinity.
      taskFlops:
        analyzed.settings.taskFlops === undefined ? null : Math.min(analyzed.settings.taskFlops, Number.MAX_VALUE),
      scaling: typeof settings.scaling === "object" ? "given" : settings.scaling,
      pivotThreshold: settings.pivotThreshold ?? null,
      nullPivots: settings.nullPivots,
      staticPivoting: settings.staticPivoting,
      checkSingularity: settings.checkSingularity,
      keep: settings.keep,
    },
    arrays: Array.from(arrays, ([name, array]) => [name, array instanceof Int32Array ? "i32" : "f64", array.length]),
  };
}
