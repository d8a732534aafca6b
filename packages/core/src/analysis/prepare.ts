// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { interiorOf } from "../matrix/interior.js";
import { lowerBound } from "../plan/fronts.js";
import { invert } from "../plan/plan.js";
import type { SymbolicAnalyzer } from "../plugins/analyzer.js";
import { type Graph, NONE, type OrderingProblem } from "../plugins/graph.js";
import { routine } from "../run/steps.js";
import { defaultScaling, mayBeDefinite } from "../scaling/choose-scaling.js";
import { equilibrate } from "../scaling/equilibrate.js";
import { limitMagnification } from "../scaling/magnification.js";
import { findMatching } from "../scaling/other-matchings.js";
import { completePermutation, maximumProductMatching } from "../scaling/product-matching.js";
import { Pairing, symmetricMatching } from "../scaling/symmetric-matching.js";
import { applyScaling, type Balanced, composeScalings } from "../scaling/units.js";
import { countWeakDiagonal } from "../scaling/weak-diagonal.js";
import { matrixGraph } from "../symbolic/matrix-graph.js";
import { mergePairs } from "../symbolic/merge-pairs.js";
import type { AnalysisSettings, Findings } from "./analyzed.js";
import { prepareOccupied } from "./empty-variables.js";
import { operandFor } from "./operand.js";

/** Equilibration brings the largest entry of each column near 1, so a diagonal entry below this is a doubtful pivot. */
const WEAK_DIAGONAL = 0.01;

export interface PrepareInput {
  readonly matrix: CscMatrix;
  readonly settings: AnalysisSettings;
  /** Whether the ordering needs a vertex for every variable. */
  readonly fixedOrder: boolean;
  /** Whether variables without entries are left out of the graph. */
  readonly skipsEmpty?: boolean;
}

/** Matched pairs of variables that share a vertex: vertex w is `first[w]`, and that one's partner if it has one. */
export interface Pairs {
  readonly first: Int32Array;
  readonly partner: Int32Array;
}

export interface Prepared {
  readonly findings: Findings;
  readonly problem: OrderingProblem;
  /** The row that the matching of a general matrix puts on the diagonal of each column. */
  readonly rowOfColumn: Int32Array | null;
  readonly pairs: Pairs | null;
  /** If empty variables were left out, the remaining ones: variable k of `problem` and `pairs` is `occupied[k]`. */
  readonly occupied?: Int32Array;
}

/**
 * The part of the analysis that reads values: symmetry and matching. It ends with the graph to be ordered. Its one
 * plugin is the analyzer, if that has `accelerate`.
 */
export const prepareRoutine = routine("prepare", (input: PrepareInput, plugins) => {
  const { matrix, settings, fixedOrder, skipsEmpty } = input;
  const operand = operandFor(matrix, settings.kind);
  const [analyzer] = plugins as readonly (SymbolicAnalyzer | undefined)[];
  const step = analyzer?.accelerate?.(prepare) ?? prepare;
  const run = (part: CscMatrix, ofPart: AnalysisSettings): Prepared => step(part, ofPart, fixedOrder);
  return skipsEmpty ? prepareOccupied(operand, settings, run) : run(operand, settings);
});

/** Matches and scales `operand`, and builds its graph, with one vertex for each pair unless the order is fixed. */
export function prepare(operand: CscMatrix, settings: AnalysisSettings, fixedOrder: boolean): Prepared {
  const interior = interiorOf(operand, settings.schur);
  const { rowOfColumn, partner, ...found } = match(interior, settings);
  const graph = matrixGraph(operand, rowOfColumn && invert(rowOfColumn));
  const findings: Findings = {
    ...found,
    operand,
    // The interior's scaling knows nothing of the Schur variables.
    scaling: interior === operand ? found.scaling : found.scaling && equilibrate(operand, found.scaling),
    mayBeDefinite: mayBeDefinite(interior),
    structuralSymmetry: structuralSymmetry(operand, rowOfColumn, graph),
  };
  let last = settings.schur?.length ? settings.schur : undefined;
  if (!partner || fixedOrder) return { findings, problem: last ? { ...graph, last } : graph, rowOfColumn, pairs: null };
  const { problem, first } = mergePairs(graph, partner);
  last = last?.map((variable) => lowerBound(first, 0, first.length, variable));
  return { findings, problem: last ? { ...problem, last } : problem, rowOfColumn, pairs: { first, partner } };
}

/** A matching permutes the rows of a general matrix, and pairs the variables of a symmetric one. */
interface Matched extends Pick<Findings, "matching" | "scaling" | "unmatchedColumn"> {
  readonly rowOfColumn: Int32Array | null;
  readonly partner: Int32Array | null;
}

function match(matrix: CscMatrix, { kind, matching }: AnalysisSettings): Matched {
  const equilibration = kind !== "spd" && matching !== "none" ? defaultScaling(matrix) : null;
  if (!equilibration || (matching === "auto" && countWeakDiagonal(matrix, equilibration, WEAK_DIAGONAL) === 0)) {
    return { matching: "none", scaling: equilibration, unmatchedColumn: NONE, rowOfColumn: null, partner: null };
  }
  if (matching === "cardinality" || matching === "bottleneck" || matching === "sum") {
    return matchWithoutScaling(matrix, matching, equilibration);
  }
  return matchByProduct(matrix, equilibration);
}

/** These matchings give no scaling of their own, so the equilibration stays. */
function matchWithoutScaling(
  matrix: CscMatrix,
  matching: "cardinality" | "bottleneck" | "sum",
  equilibration: Balanced,
): Matched {
  const general = matrix.symmetry === "general";
  const found = findMatching(matrix, matching);
  return {
    matching,
    scaling: equilibration,
    unmatchedColumn: found.rowOfColumn.indexOf(NONE),
    rowOfColumn: general ? completePermutation(found) : null,
    partner: general ? null : new Pairing(matrix, equilibration.rows).findPartners(found),
  };
}

function matchByProduct(matrix: CscMatrix, equilibration: Balanced): Matched {
  // Many scalings fit a matching. The search ends at one near its start, so it must not start from extreme units.
  const { extremeUnits } = equilibration;
  const start = extremeUnits ? applyScaling(matrix, equilibration) : matrix;
  const found =
    matrix.symmetry === "general"
      ? { ...maximumProductMatching(start), partner: null }
      : { ...symmetricMatching(start), rowOfColumn: null };
  const scaling = extremeUnits ? equilibrate(matrix, composeScalings(equilibration, found.scaling)) : found.scaling;
  return {
    matching: "product",
    scaling: limitMagnification(matrix, scaling, equilibration),
    unmatchedColumn: found.unmatchedColumn,
    rowOfColumn: found.rowOfColumn,
    partner: found.partner,
  };
}

/**
 * The share of the off-diagonal entries whose mirror image is present. The graph holds two ends for an entry that has
 * none, and two for an entry and its mirror image together, so counting its ends is enough.
 */
function structuralSymmetry(matrix: CscMatrix, rowOfColumn: Int32Array | null, graph: Graph): number {
  const { symmetry, columnCount, start, rows } = matrix;
  if (symmetry !== "general") return 1;
  let offDiagonal = start[columnCount];
  for (let column = 0; column < columnCount; column++) {
    const row = rowOfColumn ? rowOfColumn[column] : column;
    const at = lowerBound(rows, start[column], start[column + 1], row);
    if (at < start[column + 1] && rows[at] === row) offDiagonal--;
  }
  return offDiagonal === 0 ? 1 : 2 - graph.start[columnCount] / offDiagonal;
}
