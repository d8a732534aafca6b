import { type AnalysisInfo, givenOrder, MultifrontError, type SparseMatrix } from "@multifront/core";
import type { Graph, Ordering } from "@multifront/core/plugin";
import type { Layout, Method } from "./methods/method.js";
import { graphOf, lowerTriangle, type Triangle } from "./triangle.js";

/** What an analysis found. Without pivoting, its sizes are exact. */
export interface ClassicAnalysisInfo
  extends Pick<AnalysisInfo, "n" | "nonzeros" | "factorization" | "ordering" | "flops" | "warnings" | "seconds"> {
  readonly method: Method["name"];
  /** What is stored of L, with the zeros inside a band or a profile. */
  readonly factorEntries: number;
}

/** All that follows from a pattern. */
export interface Plan {
  readonly pattern: Omit<Triangle, "values">;
  /** `order[k]` is the unknown eliminated k-th, and `position` its inverse. */
  readonly order: Int32Array;
  readonly position: Int32Array;
  readonly layout: Layout;
  readonly info: ClassicAnalysisInfo;
}

function runOrdering(ordering: Ordering, graph: Graph): { order: Int32Array; name: string } {
  // The ordering may overwrite its graph, so the order is judged on one without edges.
  const vertices = { size: graph.size, start: new Int32Array(graph.size + 1), neighbours: new Int32Array(0) };
  let order: Int32Array | undefined;
  try {
    order = ordering.order(graph);
    // givenOrder refuses whatever is not a permutation of the vertices.
    return { order: givenOrder(order).order(vertices), name: ordering.chosen?.(order) ?? ordering.name };
  } catch (cause) {
    if (order === undefined && cause instanceof MultifrontError) throw cause;
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new MultifrontError("PLUGIN", `The ordering "${ordering.name}" failed. ${reason}`, { cause });
  }
}

export function makePlan(matrix: SparseMatrix, method: Method, ordering: Ordering): Plan {
  const began = performance.now();
  const triangle = lowerTriangle(matrix);
  const [n] = matrix.shape;
  const position = new Int32Array(n).map((_, v) => v);
  const graph = graphOf(triangle, position);
  const orderingBegan = performance.now();
  const { order, name } = runOrdering(ordering, graph);
  const orderingSeconds = (performance.now() - orderingBegan) / 1000;
  for (let k = 0; k < n; k++) position[order[k]] = k;
  const layout = method.layOut(graphOf(triangle, position));
  const info: ClassicAnalysisInfo = {
    n,
    nonzeros: matrix.nonzeros,
    factorization: "cholesky",
    method: method.name,
    ordering: name,
    factorEntries: layout.entries,
    flops: layout.flops,
    warnings: [],
    seconds: { ordering: orderingSeconds, analyze: (performance.now() - began) / 1000 },
  };
  return { pattern: { indptr: triangle.indptr, indices: triangle.indices }, order, position, layout, info };
}
