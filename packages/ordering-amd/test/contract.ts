import type { Ordering } from "@multifront/core/plugin";
import { expect, test } from "vitest";
import { constrained, type Edge, fillOf, fromEdges, isPermutation, randomGraph, range } from "./graphs.js";

const invalidInput = (text: string) =>
  expect.objectContaining({ code: "INVALID_INPUT", message: expect.stringContaining(text) });

/** What every ordering owes its caller. */
export function testContract(name: string, factory: (options?: never) => Ordering): void {
  test(`${name} orders graphs without edges, from order 0`, () => {
    expect(factory().name).toBe(name);
    for (const size of [0, 1, 2, 500]) expect(isPermutation(factory().order(fromEdges(size, [])), size)).toBe(true);
  });

  test(`${name} gives a repeatable permutation that ends in last, and leaves its input alone`, () => {
    for (const seed of range(24)) {
      const problem = constrained(randomGraph(seed, seed % 2 ? 20 : 400), seed);
      const before = JSON.stringify(problem);
      const ordering = factory();
      const order = ordering.order(problem);
      expect(isPermutation(order, problem.size)).toBe(true);
      expect([...order.subarray(problem.size - problem.last.length)]).toEqual([...problem.last]);
      expect(ordering.order(problem).join()).toBe(order.join());
      expect(JSON.stringify(problem)).toBe(before);
    }
  });

  test(`${name} follows last when that names every vertex`, () => {
    const last = Int32Array.of(1, 2, 0);
    expect(factory().order({ ...fromEdges(3, [[0, 1]]), last })).toEqual(last);
  });

  test(`${name} makes no fill in a chain, a star or a clique`, () => {
    const chain = range(1999).map((v): Edge => [v, v + 1]);
    const star = range(2000).map((v): Edge => [7, v]);
    const clique = range(150 * 150).map((k): Edge => [k % 150, Math.floor(k / 150)]);
    for (const graph of [fromEdges(2000, chain), fromEdges(2000, star), fromEdges(150, clique)]) {
      expect(fillOf(graph, factory().order(graph))).toBe(0);
    }
  });

  test(`${name} refuses unknown options, bad weights and a bad last`, () => {
    expect(() => factory({ speed: 1 } as never)).toThrow(invalidInput('"speed"'));
    expect(() => factory(3 as never)).toThrow(invalidInput("3"));
    const order = (extra: object) => () => factory().order({ ...fromEdges(3, []), ...extra });
    expect(order({ weights: Int32Array.of(1, 0, 1) })).toThrow(
      invalidInput("weights[1] must be a number of at least 1, but is 0"),
    );
    expect(order({ weights: Int32Array.of(1) })).toThrow(
      invalidInput("weights[1] must be a number of at least 1, but is undefined"),
    );
    expect(order({ last: Int32Array.of(3) })).toThrow(invalidInput("last[0] must be a number from 0 to 2, but is 3"));
    expect(order({ last: Int32Array.of(2, 2) })).toThrow(invalidInput("vertex 2 a second time"));
  });
}
