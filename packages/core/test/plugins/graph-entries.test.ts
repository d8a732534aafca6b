// Every public entry that takes a graph checks it, and no plugin can spoil core's own.
import { bandCholesky } from "@multifront/classic";
import { checkGraph, checkOrderingProblem, forecastOrder, orderByTasks } from "@multifront/core/plugin";
import { amd as smallAmd } from "@multifront/ordering-amd";
import { denseRowLimit, findTwins, HaloMinimumDegree, orderBottomUp } from "@multifront/ordering-amd/quotient-graph";
import * as multifront from "multifront";
import { expect, test } from "vitest";

const { amd, analyzeSync, autoOrdering, blr, compiledAnalyzer, nestedDissection, poisson2d, qamd, solveSync } =
  multifront;
const SIZE = 1200;
const identity = Int32Array.from({ length: SIZE }, (_, v) => v);
const context = { symmetric: true };
const refusal = expect.objectContaining({ code: "INVALID_INPUT" });

const start = Int32Array.from({ length: SIZE + 1 }, (_, v) => 2 * v);
const neighbours = Int32Array.from({ length: 2 * SIZE }, (_, k) => ((k >> 1) + (k % 2 ? 1 : SIZE - 1)) % SIZE);
const ring = { size: SIZE, start, neighbours };
const tree = compiledAnalyzer().analyze(ring, identity, context);

const BAD_GRAPHS = {
  "counts from 1": { ...ring, neighbours: neighbours.map((v) => v + 1) },
  "starts from 1": { ...ring, start: start.map((k) => k + 1) },
  "has a falling start": { ...ring, start: start.with(5, 0) },
  "is cut short": { ...ring, neighbours: neighbours.subarray(1) },
  "has a loop": { ...ring, neighbours: neighbours.with(6, 3) },
  "has a duplicate": { ...ring, neighbours: neighbours.with(6, 4) },
  "lacks a mirror": { ...ring, neighbours: neighbours.with(6, 9) },
  "is a directed cycle": {
    size: SIZE,
    start: start.map((k) => k / 2),
    neighbours: identity.map((v) => (v + 1) % SIZE),
  },
  "has a fraction": { ...ring, neighbours: Array.from(neighbours).with(6, 2.5) },
  "has a weight of 0": { ...ring, weights: identity },
  "has no arrays": { size: SIZE },
  "is missing": undefined,
};
const BAD_PROBLEMS = {
  ...BAD_GRAPHS,
  "has a last out of range": { ...ring, last: Int32Array.of(SIZE) },
  "has a last twice": { ...ring, last: Int32Array.of(SIZE - 1, SIZE - 1) },
  "is too heavy": { ...ring, weights: new Int32Array(SIZE).fill(2 ** 20) },
};

const { amf, givenOrder, mmd, natural, partitionGraph, pord, rcm, supernodalAnalyzer } = multifront;
const ORDERINGS = { amd, smallAmd, qamd, mmd, amf, pord, rcm, nestedDissection, autoOrdering, natural };
const unchecking = { plan: () => ({ state: 0, tasks: { size: 0 } }), start: () => () => {}, finish: () => identity };
const TAKE_PROBLEMS = {
  ...Object.fromEntries(Object.entries(ORDERINGS).map(([name, make]) => [name, make().order])),
  givenOrder: givenOrder(identity).order,
  "the plan of nestedDissection": nestedDissection().tasks.plan,
  "the plan of autoOrdering": autoOrdering().tasks.plan,
  orderByTasks: (problem) => orderByTasks(unchecking, problem),
  orderBottomUp: (problem) => orderBottomUp(problem, "fill"),
  forecastOrder: (problem) => forecastOrder(problem, identity),
  supernodalAnalyzer: (problem) => supernodalAnalyzer().analyze(problem, identity, context),
  compiledAnalyzer: (problem) => compiledAnalyzer().analyze(problem, identity, context),
  cluster: (problem) => blr({ tolerance: 1e-8 }).cluster(problem, tree),
  checkOrderingProblem,
};
const TAKE_GRAPHS = {
  checkGraph,
  findTwins,
  denseRowLimit,
  partitionGraph: (graph) => partitionGraph(graph, 2),
  HaloMinimumDegree: (graph) => new HaloMinimumDegree().order(graph, SIZE - 2),
};

test.each([
  ...Object.entries(TAKE_PROBLEMS).map((entry) => [...entry, BAD_PROBLEMS]),
  ...Object.entries(TAKE_GRAPHS).map((entry) => [...entry, BAD_GRAPHS]),
])("%s takes a valid graph, and no other", (name, call, bad) => {
  call(ring);
  const plain = () => call({ size: SIZE, start: [...start], neighbours: [...neighbours] });
  if (name === "HaloMinimumDegree") expect(plain).toThrow(refusal);
  else plain();
  for (const [fault, graph] of Object.entries(bad)) {
    // These two read no edges.
    if (fault === "has no arrays" && ["natural", "givenOrder"].includes(name)) expect(call(graph)).toEqual(identity);
    else expect(() => call(graph), fault).toThrow(refusal);
  }
});

test("a graph is checked again after it has changed", () => {
  const graph = { ...ring, neighbours: neighbours.slice() };
  qamd().order(graph);
  graph.neighbours[0] = SIZE;
  expect(() => qamd().order(graph)).toThrow(refusal);
});

test("only the edges within a halo may be one-sided", () => {
  const graph = { size: 3, start: Int32Array.of(0, 1, 3, 3), neighbours: Int32Array.of(1, 0, 2) };
  expect([...new HaloMinimumDegree().order(graph, 1)]).toEqual([0]);
  expect(() => new HaloMinimumDegree().order(graph, 2)).toThrow(refusal);
  expect(() => new HaloMinimumDegree().order(ring, SIZE + 1)).toThrow(refusal);
});

test("orders and trees are checked too", () => {
  for (const order of [identity.map((v) => v + 1), identity.with(0, 1), identity.subarray(1), undefined]) {
    expect(() => compiledAnalyzer().analyze(ring, order, context)).toThrow(refusal);
    expect(() => forecastOrder(ring, order)).toThrow(refusal);
  }
  expect(() => compiledAnalyzer().analyze({ ...ring, last: Int32Array.of(0) }, identity, context)).toThrow(refusal);
  expect(() => compiledAnalyzer().analyze(ring, identity)).toThrow(refusal);
  for (const change of [
    { order: tree.order.with(0, SIZE) },
    { start: tree.start.with(1, -5) },
    { start: tree.start.subarray(1) },
    { parent: tree.parent.with(1, 0) },
    { size: tree.size.with(0, 0) },
    { size: undefined },
  ]) {
    expect(() => blr({ tolerance: 1e-8 }).cluster(ring, { ...tree, ...change })).toThrow(refusal);
  }
});

/** The plugin with a method that overwrites all the arrays of its arguments once it has its result. */
function scribbling(plugin, name) {
  const method = (...given) => {
    const result = plugin[name](...given.map((value) => structuredClone(value)));
    for (const array of given.flatMap((value) => Object.values(value))) array?.fill?.(1);
    given[0].size = 1;
    return result;
  };
  return { ...plugin, [name]: method };
}

test("a plugin that overwrites its arguments spoils nothing", () => {
  const matrix = poisson2d(24);
  const compression = blr({ tolerance: 1e-10, leastFront: 16, clusterSize: 8 });
  const dissection = nestedDissection();
  const honest = { ordering: dissection, compression, schur: [5, 300], scheduler: multifront.sequential() };
  const complement = (options) => multifront.factorizeSync(matrix, options).schurComplementSync();
  const expected = complement(honest);
  for (const plugins of [
    { ordering: scribbling({ ...dissection, tasks: undefined }, "order") },
    { ordering: { ...dissection, tasks: scribbling(dissection.tasks, "plan") } },
    { analyzer: scribbling(compiledAnalyzer(), "analyze") },
    { compression: scribbling(compression, "cluster") },
  ]) {
    expect(complement({ ...honest, ...plugins })).toEqual(expected);
  }
  const b = new Float64Array(576).fill(1);
  const x = bandCholesky({ ordering: scribbling(rcm(), "order") })
    .analyzeSync(matrix)
    .factorizeSync(matrix)
    .solveSync(b);
  expect(x[100]).toBeCloseTo(solveSync(matrix, b)[100], 10);
});

test("a plugin that spoils its graph and passes it on is refused", () => {
  const order = (problem) => qamd().order({ ...problem, neighbours: problem.neighbours.fill(0) });
  expect(() => analyzeSync(poisson2d(5), { ordering: { ...qamd(), order } })).toThrow(refusal);
});
