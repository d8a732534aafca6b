import { forecastOrder } from "@multifront/core/plugin";
import { orderingSuite } from "@multifront/testkit";
import {
  amf,
  analyze,
  analyzeSync,
  autoOrdering,
  helmholtz3d,
  parallel,
  poisson2d,
  poisson3d,
  SparseMatrix,
  sequential,
} from "multifront";
import { describe, expect, test } from "vitest";
import { measureMesh } from "../src/level-widths.js";

describe("conformance", () => {
  for (const { name, run } of orderingSuite(autoOrdering())) test(name, run);
});

function graphOf(matrix: SparseMatrix) {
  const { indptr, indices } = matrix.toCsc();
  const size = matrix.shape[0];
  const lists = Array.from({ length: size }, (_, j) =>
    [...indices.subarray(indptr[j], indptr[j + 1])].filter((i) => i !== j),
  );
  const start = new Int32Array(size + 1);
  for (let j = 0; j < size; j++) start[j + 1] = start[j] + lists[j].length;
  return { size, start, neighbours: Int32Array.from(lists.flat()) };
}

/** The matrix with one more variable, coupled to every tenth. */
function withHub(matrix: SparseMatrix): SparseMatrix {
  const { rows, cols, values } = matrix.toTriplets({ stored: "lower" });
  const n = matrix.shape[0];
  const spokes = Array.from({ length: n / 10 }, (_, k) => 10 * k);
  return SparseMatrix.fromTriplets({
    shape: [n + 1, n + 1],
    rows: [...rows, ...spokes.map(() => n), n],
    cols: [...cols, ...spokes, n],
    values: [...values, ...spokes.map(() => 1e-3), n],
    symmetry: "symmetric",
  });
}

test("the levels of a square grid are its diagonals", () => {
  expect(measureMesh(graphOf(poisson2d(21)))).toEqual({ middle: 21, widest: 21, regular: true });
  const weighted = { ...graphOf(poisson2d(21)), weights: new Int32Array(441).fill(3) };
  expect(measureMesh(weighted)).toEqual({ middle: 63, widest: 63, regular: true });
  expect(measureMesh(graphOf(withHub(poisson2d(30))))).toBeUndefined();
});

test.each([
  ["a small 3D mesh", () => poisson3d(16), "amf"],
  ["a 2D mesh", () => poisson2d(200), "amf"],
  ["a real 3D mesh of middling size", () => poisson3d(23), "amf"],
  ["the same mesh in complex numbers", () => helmholtz3d(23), "nd"],
  ["a large 3D mesh with a hub, whose levels say nothing", () => withHub(poisson3d(40)), "nd"],
])("chooses for %s, on any number of threads", async (_, build, choice) => {
  const matrix = build();
  const alone = analyzeSync(matrix, { scheduler: sequential() });
  expect(alone.info.ordering).toBe(choice);
  const threaded = await analyze(matrix, { scheduler: parallel({ threads: 3, threshold: 0 }) });
  expect(threaded.info.ordering).toBe(choice);
  expect(threaded.order.every((variable, k) => variable === alone.order[k])).toBe(true);
});

test("where it dissects, that saves flops", () => {
  const problem = { ...graphOf(poisson3d(29)), flopWeight: 8 };
  const [chosen, greedy] = [autoOrdering(), amf()].map(
    (ordering) => forecastOrder(problem, ordering.order(problem)).flops,
  );
  expect(chosen).toBeLessThan(0.9 * greedy);
});
