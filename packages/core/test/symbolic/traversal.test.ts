import { describe, expect, test } from "vitest";
import { NONE } from "../../src/plugins/graph.js";
import { numberFronts } from "../../src/symbolic/number-fronts.js";
import { ASSEMBLIES, Traversal } from "../../src/symbolic/traversal.js";
import { permutations, range, seeded, shuffled } from "../support/symbolic-references.js";

const NEVER = Number.POSITIVE_INFINITY;
const sum = (values) => values.reduce((a, b) => a + b, 0);

/** Nodes are [parent, front, contribution block, factors]. */
function traverse(nodes, assembly, { capacity = NEVER, leastSaving = NEVER } = {}) {
  const [front, contribution, factors] = [1, 2, 3].map((k) => Float64Array.from(nodes, (node) => node[k] ?? 0));
  const parent = Int32Array.from(nodes, ([above]) => above);
  const traversal = new Traversal(parent, { front, contribution, factors }, { assembly, capacity, leastSaving });
  const { start, children } = traversal.childLists;
  return { ...traversal, traversal, childrenOf: (node) => [...children.subarray(start[node], start[node + 1])] };
}

/** Plays a schedule through: the first `early(node)` children wait on the stack, and the rest go straight in. */
function simulate(nodes, assembly, childrenOf, { capacity = NEVER, early = () => NEVER } = {}) {
  let [used, onDisk, peak, written] = [0, 0, 0, 0];
  const change = (amount) => {
    used += amount;
    peak = Math.max(peak, used);
    // The bottom of the stack goes to disk, and comes back when it is the top.
    onDisk = Math.min(onDisk, used);
    written += Math.max(0, used - onDisk - capacity);
    onDisk = Math.max(onDisk, used - capacity);
  };
  const visit = (node) => {
    const [, front, contribution, factors = 0] = nodes[node];
    const before = childrenOf(node).slice(0, early(node));
    before.forEach(visit);
    const blocks = before.map((child) => nodes[child][2]);
    const reused = {
      classical: 0,
      "last-in-place": blocks.at(-1) ?? 0,
      "max-in-place": Math.max(0, ...blocks),
      "in-place": sum(blocks),
    }[assembly];
    change(front - reused);
    change(reused - sum(blocks));
    for (const child of childrenOf(node).slice(before.length)) {
      visit(child);
      change(-nodes[child][2]);
    }
    onDisk = Math.min(onDisk, used - front);
    change(contribution + factors - front);
  };
  visit(nodes.length - 1);
  return { peak, written };
}

/** The least of `measure` over every order of every family, and with `flexible` every time of allocation. */
function bruteForce(nodes, measure, flexible = false) {
  let schedules = [[]];
  for (const node of nodes.keys()) {
    const family = range(node).filter((child) => nodes[child][0] === node);
    const counts = flexible ? range(family.length + 1) : [NEVER];
    const choices = [...permutations(family)].flatMap((order) => counts.map((count) => ({ order, count })));
    schedules = schedules.flatMap((schedule) => choices.map((choice) => [...schedule, choice]));
  }
  const of = (schedule) =>
    measure(
      (node) => schedule[node].order,
      (node) => schedule[node].count,
    );
  return schedules.reduce((least, schedule) => Math.min(least, of(schedule)), NEVER);
}

function randomTree(seed, count, keepsFactors) {
  const random = seeded(seed);
  const parents = range(count).map((k) => (k === count - 1 ? NONE : Math.min(count - 1, k + 1 + ((4 * random()) | 0))));
  const blocks = parents.map(() => 1 + Math.floor(30 * random()));
  return parents.map((parent, k) => {
    const largest = Math.max(blocks[k], ...blocks.filter((_, child) => parents[child] === k));
    const front = largest + Math.floor(60 * random() ** 3);
    return [parent, front, blocks[k], keepsFactors ? front - blocks[k] : 0];
  });
}

describe.each(ASSEMBLIES)("%s assembly", (assembly) => {
  test("no postorder needs less memory, active or total", () => {
    for (let seed = 0; seed < 60; seed++) {
      const nodes = randomTree(seed, 8, seed % 2 === 0);
      const { peak, childrenOf } = traverse(nodes, assembly);
      const least = bruteForce(nodes, (order) => simulate(nodes, assembly, order).peak);
      expect([peak[7], simulate(nodes, assembly, childrenOf).peak]).toEqual([least, least]);
    }
  });

  test("no flexible allocation needs less", () => {
    let gains = 0;
    for (let seed = 0; seed < 60; seed++) {
      const nodes = randomTree(seed, 6, seed % 2 === 0);
      const { peak } = traverse(nodes, assembly, { leastSaving: 0 });
      expect(peak[5]).toBe(bruteForce(nodes, (order, early) => simulate(nodes, assembly, order, { early }).peak, true));
      gains += +(peak[5] < traverse(nodes, assembly).peak[5]);
    }
    expect(gains).toBeGreaterThan(2);
  });
});

test.each(["classical", "last-in-place", "in-place"])("no postorder writes less than MinIO, %s", (assembly) => {
  let gains = 0;
  for (let seed = 0; seed < 150; seed++) {
    const nodes = randomTree(seed, 8, false);
    const capacity = Math.max(...nodes.map(([, front]) => front));
    const volume = (order) => simulate(nodes, assembly, order, { capacity }).written;
    const written = volume(traverse(nodes, assembly, { capacity }).childrenOf);
    expect(written).toBe(bruteForce(nodes, volume));
    gains += +(written < volume(traverse(nodes, assembly).childrenOf));
  }
  expect(gains).toBeGreaterThan(0);
});

describe("the examples of L'Excellent's habilitation", () => {
  const run = (nodes, assembly, capacity, minIo) =>
    simulate(nodes, assembly, traverse(nodes, assembly, minIo ? { capacity } : {}).childrenOf, { capacity });

  test("the best postorder of figure 3.1", () => {
    const nodes = [
      [2, 1000, 10],
      [3, 1000, 10],
      [4, 100, 90],
      [4, 100, 90],
      [NONE, 100, 0],
    ];
    expect(traverse(nodes, "classical").peak[4]).toBe(1090);
  });

  test("MinIO writes less than MinMEM, at a higher peak", () => {
    const nodes = [
      [2, 4, 3],
      [2, 4, 3],
      [4, 6, 4],
      [4, 8, 2],
      [NONE, 5, 0],
    ];
    expect(run(nodes, "classical", 8, false)).toEqual({ peak: 12, written: 8 });
    expect(run(nodes, "classical", 8, true)).toEqual({ peak: 14, written: 7 });
  });

  test("max-in-place gives way to last-in-place once blocks spill", () => {
    const nodes = [
      [3, 10, 4],
      [3, 12, 5],
      [3, 4, 2],
      [NONE, 9, 0],
    ];
    expect(run(nodes, "last-in-place", 12, true).written).toBe(5);
    expect(traverse(nodes, "max-in-place", { capacity: 12 }).childrenOf(3)).toEqual([1, 2, 0]);
    expect(traverse(nodes, "max-in-place").childrenOf(3)).toEqual([1, 0, 2]);
  });

  test("flexible allocation does not stop at the first rise", () => {
    const nodes = [
      [3, 160, 5, 100],
      [3, 140, 5, 120],
      [3, 10, 5, 5],
      [NONE, 100, 0, 100],
    ];
    const { peak, childrenOf } = traverse(nodes, "classical", { leastSaving: 0 });
    expect([peak[3], childrenOf(3)]).toEqual([330, [0, 1, 2]]);
  });
});

test("many unequal leaves go largest first", () => {
  const sizes = [...shuffled(5000, seeded(1))];
  const { childrenOf } = traverse([...sizes.map((size) => [5000, size + 1, 1]), [NONE, 1, 0]], "classical");
  expect(childrenOf(5000).map((leaf) => sizes[leaf])).toEqual(range(5000).reverse());
});

test("an early parent takes in its many small children by batches, as a chain of sums", () => {
  const nodes = [...range(10_000).map(() => [10_000, 20, 10]), [NONE, 1000, 0]];
  const { traversal, peak } = traverse(nodes, "in-place", { leastSaving: 0 });
  expect(peak[10_000]).toBe(1020);
  const forest = { parent: Int32Array.from(nodes, ([above]) => above), size: new Int32Array(nodes.length) };
  const { rank, parent } = numberFronts(forest, traversal);
  const original = new Set(rank);
  const sums = range(parent.length).filter((front) => !original.has(front));
  expect(sums.map((front) => parent[front])).toEqual([...sums.slice(1), parent.length - 1]);
  // Each sum but the first waits for a quarter of the parent's size.
  expect(new Set(sums.slice(1).map((front, k) => front - sums[k] - 1))).toEqual(new Set([25]));
});
