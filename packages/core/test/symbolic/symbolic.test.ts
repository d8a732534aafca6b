import { describe, expect, test } from "vitest";
import { permutationFault } from "../../src/plugins/check-order.js";
import { NONE } from "../../src/plugins/graph.js";
import { recipeOf } from "../../src/plugins/plugin.js";
import { eliminationTree } from "../../src/symbolic/elimination-tree.js";
import { factorColumns } from "../../src/symbolic/factor-columns.js";
import { givenOrder, natural } from "../../src/symbolic/fixed-orderings.js";
import { forecastOrder } from "../../src/symbolic/forecast.js";
import { matrixGraph } from "../../src/symbolic/matrix-graph.js";
import { mergePairs } from "../../src/symbolic/merge-pairs.js";
import { supernodalAnalyzer } from "../../src/symbolic/supernodal-analyzer.js";
import {
  compress,
  eliminate,
  entriesOf,
  graphOf,
  listsOf,
  range,
  seeded,
  shuffled,
  weigh,
} from "../support/symbolic-references.js";

const invalid = (message) =>
  expect.objectContaining({ code: "INVALID_INPUT", message: expect.stringMatching(message) });

/** Of every small order, from disconnected to dense; half have weights, and a third have last vertices. */
function randomCase(seed) {
  const random = seeded(seed);
  const size = seed % 41;
  const edges = range(Math.floor(3 * size * random() ** 2)).map(() => [0, 0].map(() => Math.floor(random() * size)));
  const order = shuffled(size, random);
  const weights = seed % 2 ? Int32Array.from(range(size), () => 1 + 6 * random()) : undefined;
  const last = seed % 3 ? undefined : order.slice(Math.round(size * Math.sqrt(random())));
  return { problem: { ...graphOf(size, edges), weights, last }, order, edges, random };
}

describe("graphs", () => {
  test("the graph of a matrix lists each edge of B + Bᵀ once from each end", () => {
    for (let seed = 0; seed < 200; seed++) {
      const random = seeded(seed);
      const size = seed % 17;
      const density = random();
      const m = compress(size, seed % 3 ? "general" : "symmetric", () => (random() < density ? 1 : null));
      const position = seed % 2 ? shuffled(size, random) : null;
      const edges = entriesOf(m).map(([row, column]) => [position?.[row] ?? row, column]);
      expect(listsOf(matrixGraph(m, position))).toEqual(listsOf(graphOf(size, edges)));
    }
  });

  test("a merged pair has weight 2 and the neighbours of both", () => {
    for (let seed = 0; seed < 100; seed++) {
      const { problem: graph, order, edges, random } = randomCase(seed);
      const partner = new Int32Array(graph.size).fill(NONE);
      for (let k = 1; k < graph.size; k += 2) {
        if (random() < 0.6) [partner[order[k]], partner[order[k - 1]]] = [order[k - 1], order[k]];
      }
      const { problem, first } = mergePairs(graph, partner);
      const lower = range(graph.size).filter((v) => partner[v] === NONE || v < partner[v]);
      const merged = (v) => Math.max(lower.indexOf(v), lower.indexOf(partner[v]));
      expect([...first]).toEqual(lower);
      expect([...problem.weights]).toEqual(lower.map((v) => (partner[v] === NONE ? 1 : 2)));
      expect(listsOf(problem)).toEqual(
        listsOf(
          graphOf(
            lower.length,
            edges.map((edge) => edge.map(merged)),
          ),
        ),
      );
    }
  });
});

describe("the shape of the factor", () => {
  test("L'Excellent's 5×5 example has its tree, one fill entry, and none when reordered", () => {
    const graph = graphOf(5, [
      [0, 3],
      [0, 4],
      [1, 2],
      [2, 3],
    ]);
    const identity = Int32Array.from(range(5));
    expect([...eliminationTree(graph, identity, identity, new Int32Array(5))]).toEqual([3, 2, 3, 4, NONE]);
    expect(forecastOrder(graph, identity)).toEqual({ entries: 10, flops: 9 + 4 + 4 + 4 + 1 });
    expect(forecastOrder(graph, Int32Array.of(1, 2, 3, 0, 4)).entries).toBe(9);
  });

  test("parents, counts and forecasts match naive elimination", () => {
    for (let seed = 0; seed < 300; seed++) {
      const { problem, order } = randomCase(seed);
      const below = eliminate(problem, order);
      const columns = factorColumns(problem, order);
      const vertices = [...columns.order];
      expect([...columns.counts]).toEqual(vertices.map((v) => weigh(problem, [v, ...below[v]])));
      expect(Array.from(columns.parent, (p) => vertices[p])).toEqual(
        vertices.map((v) => order.find((w) => below[v].has(w))),
      );
      const counts = vertices.flatMap((v) => range(weigh(problem, [v])).map((k) => k + 1 + weigh(problem, below[v])));
      expect(forecastOrder(problem, order)).toEqual({
        entries: counts.reduce((sum, count) => sum + count, 0),
        flops: counts.reduce((sum, count) => sum + count * count, 0),
      });
    }
  });
});

/** Assembles the index lists as a factorization would. Returns the pivots and the border of each front. */
function assemble(problem, { order, start, parent }) {
  const lists = listsOf(problem);
  const gone = new Set();
  const stack = [];
  const fronts = range(parent.length).map((front) => {
    const pivots = [...order.subarray(start[front], start[front + 1])];
    const rows = pivots.flatMap((v) => lists[v]).filter((v) => !gone.has(v));
    while (stack.at(-1)?.to === front) rows.push(...stack.pop().border);
    const border = new Set(rows.filter((v) => !pivots.includes(v)));
    for (const v of pivots) gone.add(v);
    if (pivots.length === 0 || [...border].some((v) => gone.has(v))) throw new Error(`front ${front} is unsound`);
    if (parent[front] !== NONE) stack.push({ to: parent[front], border });
    else if (border.size > 0 || stack.length > 0) throw new Error(`root ${front} leaves something behind`);
    return { pivots, border };
  });
  expect(stack).toEqual([]);
  return fronts;
}

function chain(size) {
  const start = new Int32Array(size + 1).map((_, v) => Math.min(Math.max(2 * v - 1, 0), 2 * size - 2));
  const neighbours = new Int32Array(2 * size - 2).map((_, k) => (k % 2 ? (k - 1) / 2 : k / 2 + 1));
  return { size, start, neighbours };
}

describe("supernodalAnalyzer", () => {
  test.each([true, false])(
    "fronts are in postorder, of the right size, with no new fill (amalgamation %s)",
    (amalgamation) => {
      for (let seed = 0; seed < 400; seed++) {
        const { problem, order } = randomCase(seed);
        const tree = supernodalAnalyzer({ amalgamation }).analyze(problem, order, { symmetric: seed % 5 > 1 });
        expect(permutationFault(tree.order, problem.size)).toBeNull();
        expect(tree.start.at(-1)).toBe(problem.size);
        const below = eliminate(problem, order);
        expect(eliminate(problem, tree.order).map((set) => set.size)).toEqual(below.map((set) => set.size));
        const fronts = assemble(problem, tree);
        expect([...tree.size]).toEqual(fronts.map(({ pivots, border }) => weigh(problem, [...pivots, ...border])));
        if (problem.last?.length) expect(fronts.pop().pivots).toEqual([...problem.last]);
        if (amalgamation) continue;
        // No front holds a zero, and no child could join its parent without one.
        expect(fronts.map(({ pivots }) => below[pivots[0]].size + 1)).toEqual(
          fronts.map(({ pivots, border }) => pivots.length + border.size),
        );
        expect(
          fronts.filter(
            ({ border }, f) => fronts[tree.parent[f]] && weigh(problem, border) === tree.size[tree.parent[f]],
          ),
        ).toEqual([]);
      }
    },
  );

  test("a small child joins its parent wherever it stands among the others, and a large one does not", () => {
    const weights = Int32Array.of(1, 300, 1, 300, 1, 1, 1);
    const edges = [
      [0, 4],
      [1, 4],
      [2, 4],
      [3, 4],
      [4, 5],
      [4, 6],
      [5, 6],
    ];
    const problem = { ...graphOf(7, edges), weights };
    const tree = supernodalAnalyzer().analyze(problem, natural().order(problem), { symmetric: true });
    expect(assemble(problem, tree).map(({ pivots }) => pivots)).toEqual([[1], [3], [0, 2, 4, 5, 6]]);
  });

  test("a million-deep chain becomes small fronts of several columns", () => {
    const graph = chain(1e6);
    const order = natural().order(graph);
    expect(forecastOrder(graph, order).entries).toBe(2e6 - 1);
    const { size } = supernodalAnalyzer().analyze(graph, order, { symmetric: true });
    expect(size.length).toBeLessThan(1e6 / 3);
    expect(size.reduce((a, b) => Math.max(a, b))).toBeLessThan(32);
  });

  test("a star of 46,500 leaves stays sparse, or is one front when the hub goes first", () => {
    const leaves = 46500;
    const graph = graphOf(
      leaves + 1,
      range(leaves).map((v) => [v, leaves]),
    );
    const order = natural().order(graph);
    const { start, size } = supernodalAnalyzer().analyze(graph, order, { symmetric: true });
    expect(size.reduce((sum, rows, f) => sum + rows * (start[f + 1] - start[f]), 0)).toBeLessThan(2.2 * leaves);
    order.reverse();
    expect([...supernodalAnalyzer().analyze(graph, order, { symmetric: true }).size]).toEqual([leaves + 1]);
    expect(forecastOrder(graph, order).entries).toBe(((leaves + 1) * (leaves + 2)) / 2);
  });

  test("it is portable, and refuses bad options", () => {
    expect(recipeOf(supernodalAnalyzer({ amalgamation: false }))).toEqual({
      name: "supernodal",
      options: { amalgamation: false },
    });
    expect(() => supernodalAnalyzer({ relax: 1 })).toThrow(invalid(/"relax"/));
    expect(() => supernodalAnalyzer({ amalgamation: "no" })).toThrow(invalid(/must be a boolean/));
    expect(() => supernodalAnalyzer({ assembly: "early" })).toThrow(invalid(/"last-in-place"/));
  });
});

describe("fixed orderings", () => {
  const graph = graphOf(4, []);

  test("they move the last vertices to the end, and share no array with the caller", () => {
    const input = Int32Array.of(2, 0, 3, 1);
    const given = givenOrder(input);
    input.fill(0);
    given.order(graph).fill(0);
    expect([...given.order(graph)]).toEqual([2, 0, 3, 1]);
    expect([...given.order({ ...graph, last: Int32Array.of(3, 2) })]).toEqual([0, 1, 3, 2]);
    expect([...natural().order({ ...graph, last: Int32Array.of(2, 0) })]).toEqual([1, 3, 2, 0]);
    expect([...givenOrder(recipeOf(given).options).order(graph)]).toEqual([2, 0, 3, 1]);
  });

  test.each([
    [[0, 1, 1, 2], /entries 1 and 2 are both 1/],
    [[1, 2, 3, 4], /entry 3 is 4/],
    [[0, -1, 2, 3], /entry 1 is -1/],
    [[0, 1.5, 2, 3], /entry 1 is 1.5/],
    [[0, 1, Number.NaN, 3], /entry 2 is NaN/],
    [[0, "1", 2, 3], /entry 1 is "1"/],
    [[0, 1, 2], /length is 3, not 4/],
    [undefined, /not an array/],
  ])("the order %j is refused", (order, message) => {
    expect(() => givenOrder(order).order(graph)).toThrow(invalid(message));
    expect(permutationFault(order, 4)).toMatch(message);
  });
});
