import { partitionGraph } from "@multifront/ordering-nd";
import fc from "fast-check";
import { expect, test } from "vitest";
import { edgesOf, fromEdges, graphs, grid, kingGrid, range } from "./graphs.js";

const cutOf = (graph, part) => edgesOf(graph).filter(([v, u]) => v < u && part[v] !== part[u]).length;

function loads(part, parts, weights?) {
  const load = Array(parts).fill(0);
  for (let v = 0; v < part.length; v++) load[part[v]] += weights?.[v] ?? 1;
  return load;
}

test("parts are even and not empty, on any graph", () => {
  const imbalances = fc.constantFrom(0, 0.03, 0.5, 10);
  fc.assert(
    fc.property(graphs(200), fc.integer({ min: 1, max: 20 }), imbalances, (graph, parts, imbalance) => {
      const load = loads(partitionGraph(graph, parts, { imbalance }), parts);
      expect(load).toHaveLength(parts);
      expect(load.filter((count) => count > 0)).toHaveLength(Math.min(parts, graph.size));
      expect(Math.max(...load)).toBeLessThanOrEqual(Math.ceil(((1 + imbalance) * graph.size) / parts));
    }),
    { seed: 4, numRuns: 200 },
  );
});

test("the cut of a grid is near that of equal squares or cubes", () => {
  const square = grid(64, 64);
  expect(cutOf(square, partitionGraph(square, 16))).toBeLessThan(1.25 * 6 * 64);
  const cube = grid(16, 16, 16);
  expect(cutOf(cube, partitionGraph(cube, 8))).toBeLessThan(1.25 * 3 * 16 * 16);
});

test("equal components are not cut", () => {
  const edges = range(4).flatMap((copy) => edgesOf(kingGrid(9)).map((edge) => edge.map((v) => 4 * v + copy)));
  const graph = fromEdges(4 * 81, edges);
  expect(cutOf(graph, partitionGraph(graph, 4))).toBe(0);
});

test("weights are what is balanced", () => {
  const weights = new Int32Array(900).map((_, v) => (v < 300 ? 5 : 1));
  const load = loads(partitionGraph({ ...grid(30, 30), weights }, 3), 3, weights);
  expect(Math.max(...load)).toBeLessThanOrEqual(1.03 * 700);
});

test("a vertex that outweighs the rest leaves no part empty", () => {
  const weights = Int32Array.of(1, 1, 1000, 1, 1);
  expect([...partitionGraph({ ...grid(5, 1), weights }, 5).sort()]).toEqual(range(5));
});

test("a graph without vertices has an empty partition", () => {
  expect(partitionGraph(fromEdges(0, []), 3)).toHaveLength(0);
});

const raw = (start, neighbours) => ({
  size: start.length - 1,
  start: Int32Array.from(start),
  neighbours: Int32Array.from(neighbours),
});

test.each([
  [grid(2, 2), 0, {}, /^parts must be/],
  [grid(2, 2), 2, { balance: 1 }, /no option "balance"/],
  [grid(2, 2), 2, { imbalance: -1 }, /^imbalance must be/],
  [{ ...grid(2, 1), weights: Int32Array.of(1, 0) }, 2, {}, /vertex 1 weighs 0/],
  [raw([0, 1, 2], [1, 2]), 2, {}, /vertex 1 lists 2/],
  [raw([0, 1, 1], [1]), 2, {}, /vertex 1 is listed more often/],
  [raw([0, 1, 2, 3], [1, 2, 0]), 2, {}, /edge from 0 to 1/],
  [raw([0, 2, 4], [1, 1, 0, 0]), 2, {}, /edge from 0 to 1/],
  [raw([0, 1, 5], [1, 0]), 2, {}, /start\[2\]/],
])("bad input %# is refused", (graph, parts, options, message) => {
  expect(() => partitionGraph(graph, parts, options)).toThrow(
    expect.objectContaining({ code: "INVALID_INPUT", message: expect.stringMatching(message) }),
  );
});
