import { recipeOf } from "@multifront/core/plugin";
import { amd } from "@multifront/ordering-amd";
import { nestedDissection } from "@multifront/ordering-nd";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { blownUp, edgesOf, flops, fromEdges, graphs, grid, kingGrid, range } from "./graphs.js";

const isPermutation = (order, size) => order.length === size && order.toSorted().every((v, k) => v === k);
const star = (size) =>
  fromEdges(
    size,
    range(size).map((v) => [0, v]),
  );

/** Textbook dissection of a square grid by its middle lines. */
function geometricOrder(side) {
  const order = [];
  const boxes = [[0, side, 0, side]];
  for (const [x0, x1, y0, y1] of boxes) {
    if (x0 >= x1 || y0 >= y1) continue;
    const [x, y] = [(x0 + x1) >> 1, (y0 + y1) >> 1];
    if (x1 - x0 >= y1 - y0) {
      for (let j = y0; j < y1; j++) order.push(j * side + x);
      boxes.push([x0, x, y0, y1], [x + 1, x1, y0, y1]);
    } else {
      for (let i = x0; i < x1; i++) order.push(y * side + i);
      boxes.push([x0, x1, y0, y], [x0, x1, y + 1, y1]);
    }
  }
  return order.reverse();
}

describe("the order", () => {
  test("is a permutation that ends with `last`, whatever the graph and weights", () => {
    const problems = fc.tuple(graphs(80), fc.integer({ min: 1, max: 2 })).chain(([base, block]) => {
      const graph = blownUp(base, block);
      const { size } = graph;
      return fc
        .tuple(
          fc.int32Array({ min: 1, max: 1000, minLength: size, maxLength: size }),
          fc.shuffledSubarray(range(size), { maxLength: Math.min(size, 10) }),
        )
        .map(([weights, last]) => ({ ...graph, weights, last: Int32Array.from(last) }));
    });
    fc.assert(
      fc.property(problems, fc.integer({ min: 1, max: 12 }), (problem, leafSize) => {
        const before = structuredClone(problem);
        const order = nestedDissection({ leafSize }).order(problem);
        expect(isPermutation(order, problem.size)).toBe(true);
        expect(order.slice(problem.size - problem.last.length)).toEqual(problem.last);
        expect(problem).toEqual(before);
      }),
      { seed: 1, numRuns: 150 },
    );
  });

  test("of no vertices is empty", () => {
    expect(nestedDissection().order(fromEdges(0, []))).toEqual(new Int32Array(0));
  });

  test("is `last` when that holds every vertex", () => {
    const last = Int32Array.from(range(400).reverse());
    expect(nestedDissection().order({ ...grid(20, 20), last })).toEqual(last);
  });

  test("has no fill on a star, a clique or an edgeless graph", () => {
    const cost = (graph) => flops(graph, nestedDissection().order(graph));
    expect(cost(star(5000))).toBe(4 * 4999 + 1);
    expect(cost(blownUp(fromEdges(1, []), 200))).toBe((200 * 201 * 401) / 6);
    expect(cost(fromEdges(5000, []))).toBe(5000);
  });

  test("puts a dense row after the mesh, and before `last`", () => {
    const graph = fromEdges(1600, [...edgesOf(grid(40, 40)), ...range(1600).map((v) => [777, v])]);
    expect([
      ...nestedDissection()
        .order({ ...graph, last: Int32Array.of(3) })
        .slice(-2),
    ]).toEqual([777, 3]);
  });

  test("ends with the lightest separator, not the one with the fewest vertices", () => {
    const weights = new Int32Array(60 * 20).map((_, v) => (v % 60 === 26 ? 1 : 50));
    const top = nestedDissection()
      .order({ ...grid(60, 20), weights })
      .slice(-20);
    expect([...top].map((v) => v % 60)).toEqual(Array(20).fill(26));
  });

  test.each([
    ["identical vertices", () => true],
    ["the unknowns of a node, though some couplings are missing,", (i, j) => i + j !== 1],
  ])("keeps %s together", (_, coupled) => {
    const order = nestedDissection().order(blownUp(kingGrid(15), 3, coupled));
    expect(order.every((v, k) => v === order[k - (k % 3)] + (k % 3))).toBe(true);
  });

  test("is as good as dissection by the middle lines on a nine-point grid", () => {
    const graph = kingGrid(63);
    expect(flops(graph, nestedDissection().order(graph))).toBeLessThan(1.05 * flops(graph, geometricOrder(63)));
  });

  test("finds the diagonal cuts of a five-point grid, even a large one with scattered numbers", () => {
    const size = 180 * 180;
    const scatter = (v) => (v * 7919) % size;
    const graph = fromEdges(
      size,
      edgesOf(grid(180, 180)).map((edge) => edge.map(scatter)),
    );
    const order = nestedDissection().order({ ...graph, last: Int32Array.of(5, 2) });
    expect(isPermutation(order, size)).toBe(true);
    expect([...order.slice(-2)]).toEqual([5, 2]);
    expect(flops(graph, order)).toBeLessThan(0.7 * flops(graph, geometricOrder(180).map(scatter)));
  });

  test("needs under half the flops of minimum degree on a cube", () => {
    const graph = grid(20, 20, 20);
    expect(flops(graph, nestedDissection().order(graph))).toBeLessThan(0.5 * flops(graph, amd().order(graph)));
  });

  test("treats components as it would each alone", () => {
    const one = kingGrid(30);
    const edges = range(5).flatMap((copy) => edgesOf(one).map((edge) => edge.map((v) => 5 * v + copy)));
    const five = fromEdges(5 * one.size + 7, edges);
    const ordering = nestedDissection();
    expect(flops(five, ordering.order(five))).toBeLessThan(5.5 * flops(one, ordering.order(one)));
  });

  test("depends on the seed, and on nothing else", () => {
    const graph = kingGrid(40);
    const order = nestedDissection({ seed: 7 }).order(graph);
    expect(nestedDissection({ seed: 7 }).order(graph)).toEqual(order);
    expect(nestedDissection({ seed: 8 }).order(graph)).not.toEqual(order);
  });
});

describe("the tasks", () => {
  test.each([
    ["a mesh", kingGrid(130)],
    ["a cube", grid(24, 24, 24)],
    ["a star", star(40_000)],
  ])("give the same order on %s in any schedule, on threads with their own copies of the state", (_, graph) => {
    const ordering = nestedDissection();
    const expected = ordering.order(graph);
    for (const stride of [5, 11]) {
      const { state, tasks } = ordering.tasks.plan(graph);
      expect(tasks.size).toBeGreaterThan(8);
      expect(tasks.cost.every((cost) => cost > 0)).toBe(true);
      const threads = range(3).map(() => ordering.tasks.start(structuredClone(state)));
      const waits = new Int32Array(tasks.size);
      for (const successor of tasks.successors) waits[successor]++;
      const ready = range(tasks.size).filter((task) => waits[task] === 0);
      for (let step = 1; ready.length > 0; step++) {
        const [task] = ready.splice((step * stride) % ready.length, 1);
        threads[((step * stride) % 7) % 3](task);
        for (const successor of tasks.successors.subarray(tasks.start[task], tasks.start[task + 1])) {
          expect(successor).toBeGreaterThan(task);
          if (--waits[successor] === 0) ready.push(successor);
        }
      }
      expect(ordering.tasks.finish(state).join()).toBe(expected.join());
    }
  });
});

describe("the options", () => {
  test("travel with the plugin", () => {
    const options = { seed: 3, leafSize: 50 };
    expect(recipeOf(nestedDissection(options))).toEqual({ name: "nd", options });
  });

  test.each([
    [{ sead: 1 }, /no option "sead"/],
    [{ seed: 1.5 }, /^seed .* is 1.5/],
    [{ leafSize: 0 }, /^leafSize .* is 0/],
    [null, /takes an object/],
  ])("%j are refused", (options, message) => {
    expect(() => nestedDissection(options)).toThrow(
      expect.objectContaining({ code: "INVALID_INPUT", message: expect.stringMatching(message) }),
    );
  });
});
