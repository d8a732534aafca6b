import type { Analyzed } from "../analysis/analyzed.js";
import { expectedKind } from "../analysis/analyzed.js";
import { type FactorizeRequest, readAnalyzeOptions, readFactorizeOptions } from "../api/options.js";
import type { Plugins } from "../api/plugins.js";
import { Placements } from "../budget/placement.js";
import type { FactorOutcome } from "../factor/outcome.js";
import { checkSettings } from "../factor/settings.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { publicVector } from "../matrix/vector.js";
import { BlockLayout, type FactorizationKind, scalarType } from "../memory/block-layout.js";
import type { Plan } from "../plan/plan.js";
import { isSelfAdjoint, type ScaledValues } from "../scaling/choose-scaling.js";
import type { SavedArrays } from "./arrays.js";
import { RecordChecker } from "./check-records.js";
import { demand } from "./frames.js";
import type { Loaded, SavedRecords } from "./load-records.js";
import { COUNTS, type Counts, type Manifest } from "./manifest.js";
import { restorePlan } from "./restore-plan.js";
import { restoreMatrix } from "./saved-matrix.js";

/** All of a factorization but its records. */
export interface Restored {
  readonly matrix: CscMatrix;
  readonly operand: CscMatrix;
  readonly analyzed: Analyzed;
  readonly request: FactorizeRequest;
  readonly scaled: ScaledValues;
  readonly outcome: Omit<FactorOutcome, keyof Loaded>;
  readonly records: SavedRecords;
}

/** Tests the manifest and the arrays against each other, and builds the solver's own structures from them. */
export function restore(manifest: Manifest, arrays: SavedArrays, plugins: Plugins): Restored {
  const { n, symmetry, factoredSymmetry, factorization: kind, discarded, precision } = manifest;
  const matrix = restoreMatrix(arrays, "matrix", n, symmetry);
  const operand = factoredSymmetry === symmetry ? matrix : restoreMatrix(arrays, "factored", n, factoredSymmetry);
  checkKind(manifest, matrix, operand);
  const complex = matrix.im !== null;
  const layout = new BlockLayout(kind, scalarType(complex, precision !== "double"));
  const analyzed = restoreAnalysis(manifest, arrays, matrix, operand, layout, plugins);
  const { plan } = analyzed;
  demand(
    plan.blocks.tiled.includes(1) === (manifest.compression !== null),
    "its tiled fronts do not suit its compression",
  );
  const request = restoreRequest(manifest, arrays);
  checkSettings(analyzed, request.settings);
  demand(
    manifest.largestFront >= plan.forecast.largestFront && manifest.largestFront <= n,
    "its largest front does not suit its tree",
  );
  const outcome = restoreOutcome(manifest, arrays, plan, request, complex);
  const nullPositions = [outcome.nullRows, outcome.nullColumns];
  const parts = discarded === "none" ? layout.parts : 1;
  const checker =
    discarded === "all"
      ? null
      : new RecordChecker(plan, layout, parts, manifest.largestFront, nullPositions, plugins.compression);
  const lengths = arrays.integers("blocks.bytes", plan.blocks.count, 0, 2 ** 31 - 16);
  const scaled = {
    scaling: arrays.scaling("scaling", n),
    scaledNorm: manifest.scaledNorm ?? Number.POSITIVE_INFINITY,
    method: manifest.scaling,
    unit: 1,
    mayBeDefinite: false,
    deficient: null,
  };
  return { matrix, operand, analyzed, request, scaled, outcome, records: { plan, layout, parts, lengths, checker } };
}

/** Tests the kind of factorization, and what the manifest says of it, against the symmetry and field of the matrix. */
function checkKind(manifest: Manifest, matrix: CscMatrix, operand: CscMatrix): void {
  const { n, factoredSymmetry, factorization: kind, discarded, negativePivots } = manifest;
  const selfAdjoint = isSelfAdjoint(operand);
  demand(
    (matrix.im !== null) === (operand.im !== null) &&
      (kind === "lu") === (factoredSymmetry === "general") &&
      (kind !== "cholesky" || selfAdjoint) &&
      (kind === "lu" || discarded !== "lower") &&
      (negativePivots === null ? !selfAdjoint : selfAdjoint && negativePivots <= n),
    "its factorization does not suit its matrix",
  );
}

/** The positions of the null pivots, which lie among the first `interior`: those that are not Schur variables. */
function restoreNullPivots(
  arrays: SavedArrays,
  kind: FactorizationKind,
  interior: number,
): Pick<FactorOutcome, "nullRows" | "nullColumns"> {
  const [nullRows, nullColumns] = ["nullRows", "nullColumns"].map((name) => {
    const positions = arrays.integers(name, null, 0, interior - 1);
    demand(
      positions.every((position, k) => k === 0 || position > positions[k - 1]),
      `its array "${name}" does not ascend`,
    );
    return positions;
  });
  demand(
    nullRows.length === nullColumns.length && (kind === "lu" || nullRows.every((row, k) => row === nullColumns[k])),
    "its null rows do not match its null columns",
  );
  return { nullRows, nullColumns };
}

function restoreOutcome(
  manifest: Manifest,
  arrays: SavedArrays,
  plan: Plan,
  request: FactorizeRequest,
  complex: boolean,
): Restored["outcome"] {
  const { n, discarded, negativePivots } = manifest;
  const interior = n - plan.schurSize;
  const { nullRows, nullColumns } = restoreNullPivots(arrays, manifest.factorization, interior);
  return {
    ...(Object.fromEntries(COUNTS.map((name) => [name, manifest[name]])) as Counts),
    threads: 1,
    spilledBytes: 0,
    negativePivots,
    nullRows,
    nullColumns,
    probes: [],
    discarded,
    schur:
      manifest.schurSize === null
        ? { re: new Float64Array(0), im: null }
        : arrays.vector("schur", plan.schurSize ** 2, complex),
    swept: request.settings.rightHandSides.map(({ im }, k) => arrays.vector(`y${k}`, n, complex || im !== null)),
    pivots:
      discarded === "all"
        ? restorePivots(arrays, n, interior, nullColumns.length)
        : { values: new Float64Array(0), rows: new Int32Array(0) },
  };
}

function restoreAnalysis(
  { n, schurSize, analysis, settings: saved }: Manifest,
  arrays: SavedArrays,
  matrix: CscMatrix,
  operand: CscMatrix,
  layout: BlockLayout,
  plugins: Plugins,
): Analyzed {
  const { sameValues, ordering, matching, structuralSymmetry, mayBeDefinite, unmatchedColumn, usualDelays } = analysis;
  demand((schurSize ?? 0) <= n && unmatchedColumn < n, "its analysis names variables that its matrix lacks");
  const { settings } = readAnalyzeOptions({
    kind: saved.kind,
    matching: saved.matching,
    precision: saved.precision,
    blockSize: saved.blockSize ?? undefined,
    taskFlops: saved.taskFlops ?? undefined,
    schur: schurSize === null ? undefined : arrays.permutation("order", n).subarray(n - schurSize),
  });
  const plan = restorePlan(arrays, operand, layout, schurSize ?? 0, settings.taskFlops);
  const scaling = arrays.has("analysis.scaling.rows") ? arrays.scaling("analysis.scaling", n) : null;
  const findings = { operand, matching, scaling, unmatchedColumn, mayBeDefinite, structuralSymmetry };
  const { scalar } = layout;
  const placements = new Placements(
    plan,
    new BlockLayout(expectedKind(findings, settings), scalar),
    plugins.memoryLimits,
    "record",
  );
  return {
    ...findings,
    // If the analysis saw other values than the saved ones, they are lost. Empty values compare equal to no matrix.
    matrix: sameValues ? matrix : { ...matrix, re: new Float64Array(0) },
    settings,
    plugins,
    plan,
    memory: { scalar, ...placements.forecast() },
    ordering,
    seconds: { ordering: 0, analyze: 0 },
    usualDelays,
  };
}

function restoreRequest({ n, rightHandSides: count, settings }: Manifest, arrays: SavedArrays): FactorizeRequest {
  const rightHandSides = [];
  for (let k = 0; k < count; k++) rightHandSides.push(publicVector(arrays.vector(`b${k}`, n)));
  const { nullPivots, staticPivoting, checkSingularity, keep } = settings;
  return readFactorizeOptions({
    scaling: settings.scaling === "given" ? arrays.scaling("settings.scaling", n) : settings.scaling,
    pivotThreshold: settings.pivotThreshold ?? undefined,
    nullPivots,
    staticPivoting,
    checkSingularity,
    keep,
    rightHandSides,
  });
}

/**
 * The pivots that are kept for the determinant when all factors are discarded. Its sign comes from following their rows
 * as a permutation, so they must be one, unless null pivots make the determinant 0.
 */
function restorePivots(
  arrays: SavedArrays,
  size: number,
  interior: number,
  nullPivots: number,
): FactorOutcome["pivots"] {
  const rows = arrays.integers("pivots.rows", size, 0, Math.max(0, interior - 1));
  const seen = new Uint8Array(interior);
  for (const row of rows.subarray(0, interior)) seen[row] = 1;
  demand(nullPivots > 0 || !seen.includes(0), "the rows of its pivots are not a permutation");
  return { values: arrays.reals("pivots.values", 2 * size), rows };
}
