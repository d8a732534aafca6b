import type { Analyzed } from "../analysis/analyzed.js";
import { expectedKind } from "../analysis/analyzed.js";
import { type FactorizeRequest, readAnalyzeOptions, readFactorizeOptions } from "../api/options.js";
import type { Plugins } from "../api/plugins.js";
import { Placements } from "../budget/placement.js";
import type { FactorOutcome } from "../factor/outcome.js";
import { checkSettings } from "../factor/settings.js";
import type { Compressed } from "../matrix/compressed.js";
import { publicVector } from "../matrix/vector.js";
import { BlockLayout, scalarType } from "../memory/block-layout.js";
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
  readonly matrix: Compressed;
  readonly operand: Compressed;
  readonly analyzed: Analyzed;
  readonly request: FactorizeRequest;
  readonly scaled: ScaledValues;
  readonly outcome: Omit<FactorOutcome, keyof Loaded>;
  readonly records: SavedRecords;
}

/** Tests the manifest and the arrays against each other, and builds the solver's own structures from them. */
export function restore(manifest: Manifest, arrays: SavedArrays, plugins: Plugins): Restored {
  const { n, symmetry, factoredSymmetry, factorization: kind, discarded, precision, negativePivots } = manifest;
  const matrix = restoreMatrix(arrays, "matrix", n, symmetry);
  const operand = factoredSymmetry === symmetry ? matrix : restoreMatrix(arrays, "factored", n, factoredSymmetry);
  const complex = matrix.im !== null;
  const selfAdjoint = isSelfAdjoint(operand);
  demand(
    complex === (operand.im !== null) &&
      (kind === "lu") === (factoredSymmetry === "general") &&
      (kind !== "cholesky" || selfAdjoint) &&
      (kind === "lu" || discarded !== "lower") &&
      (negativePivots === null ? !selfAdjoint : selfAdjoint && negativePivots <= n),
    "its factorization does not suit its matrix",
  );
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

  const [nullRows, nullColumns] = ["nullRows", "nullColumns"].map((name) => {
    const positions = arrays.integers(name, null, 0, n - plan.schurSize - 1);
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
  const outcome = {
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
    pivots: restorePivots(arrays, discarded === "all", n, n - plan.schurSize, nullColumns.length > 0),
  };
  const parts = discarded === "none" ? layout.parts : 1;
  const checker =
    discarded === "all"
      ? null
      : new RecordChecker(plan, layout, parts, manifest.largestFront, [nullRows, nullColumns], plugins.compression);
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

function restoreAnalysis(
  { n, schurSize, analysis, settings: saved }: Manifest,
  arrays: SavedArrays,
  matrix: Compressed,
  operand: Compressed,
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
  const forecast = new Placements(
    plan,
    new BlockLayout(expectedKind(findings, settings), scalar),
    plugins.memoryLimits,
    "record",
  );
  return {
    ...findings,
    // Where the analysis saw other values than the saved ones, no matrix may be taken for the analysed one.
    matrix: sameValues ? matrix : { ...matrix, re: new Float64Array(0) },
    settings,
    plugins,
    plan,
    memory: { scalar, ...forecast.forecast() },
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

/** The pivots that stand in for discarded factors. A determinant walks their rows as a permutation, unless it is 0. */
function restorePivots(
  arrays: SavedArrays,
  present: boolean,
  size: number,
  interior: number,
  singular: boolean,
): FactorOutcome["pivots"] {
  if (!present) return { values: new Float64Array(0), rows: new Int32Array(0) };
  const rows = arrays.integers("pivots.rows", size, 0, Math.max(0, interior - 1));
  const seen = new Uint8Array(interior);
  for (const row of rows.subarray(0, interior)) seen[row] = 1;
  demand(singular || !seen.includes(0), "the rows of its pivots are not a permutation");
  return { values: arrays.reals("pivots.values", 2 * size), rows };
}
