// Each compiled function gives the very bits of its original, and gives them without falling back on it.
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { afterEach, expect, test } from "vitest";
import * as core from "../packages/core/src/generated/compiled.js";
import { fallbacks as coreFallbacks } from "../packages/core/src/generated/host.js";
import { cscOf, SparseMatrix } from "../packages/core/src/matrix/sparse-matrix.js";
import * as coreOriginals from "../packages/core/src/to-compile.js";
import * as auto from "../packages/multifront/src/generated/compiled.js";
import { fallbacks as autoFallbacks } from "../packages/multifront/src/generated/host.js";
import * as autoOriginals from "../packages/multifront/src/to-compile.js";
import * as greedy from "../packages/ordering-amd/src/generated/compiled.js";
import { fallbacks as greedyFallbacks } from "../packages/ordering-amd/src/generated/host.js";
import * as greedyOriginals from "../packages/ordering-amd/src/to-compile.js";
import { ANY_COST, BOTH_METHODS, LEVEL_SETS, MULTILEVEL } from "../packages/ordering-nd/src/dissector.js";
import * as dissection from "../packages/ordering-nd/src/generated/compiled.js";
import { fallbacks as dissectionFallbacks } from "../packages/ordering-nd/src/generated/host.js";
import * as dissectionOriginals from "../packages/ordering-nd/src/to-compile.js";
import { FAMILIES, grid, scattered, star, withLast, withWeights } from "../packages/testkit/src/graph/problems.js";

const GRAPHS = Object.entries({
  ...Object.assign({}, ...Object.values(FAMILIES).map((family) => family())),
  cube: grid(16, 15, 14),
  mixture: withLast(withWeights(scattered(grid(40, 40), star(3000, 7), grid(8, 8, 8)), 4), 9),
});

afterEach(() => {
  for (const { reason } of [coreFallbacks, autoFallbacks, greedyFallbacks, dissectionFallbacks]) {
    expect(reason).toBeUndefined();
  }
});

function agreed(compiled, original, ...values) {
  const expected = original(...values);
  const found = compiled(...values);
  // Vitest compares long arrays slowly.
  if (!isDeepStrictEqual(found, expected)) expect(found).toEqual(expected);
  return expected;
}

test.each(GRAPHS)("the orderings of %s", (_, problem) => {
  const { size } = problem;
  const stages = Uint8Array.from({ length: size }, (_, v) => v % 3);
  agreed(greedy.orderBottomUp, greedyOriginals.orderBottomUp, problem, "degree", stages);
  const { order } = agreed(greedy.orderBottomUp, greedyOriginals.orderBottomUp, problem, "fill");
  agreed(auto.forecastValidOrder, autoOriginals.forecastValidOrder, problem, order);
  agreed(auto.measureMesh, autoOriginals.measureMesh, problem);

  const graph = { weights: new Int32Array(size).fill(1), ...problem };
  const [one, other] = [dissection, dissectionOriginals].map(
    (of) => new of.DomainOrderer(graph, { seed: 3, leafSize: 8 }),
  );
  for (const methods of [MULTILEVEL, LEVEL_SETS, BOTH_METHODS]) {
    const domain = { first: 0, end: size, methods, tolerated: ANY_COST };
    for (const method of ["split", "dissect", "orderLeaf"])
      agreed(one[method], other[method].bind(other), order, domain);
  }
});

const matrices = fc
  .record({
    n: fc.integer({ min: 1, max: 90 }),
    entries: fc.array(fc.tuple(fc.nat(), fc.nat(), fc.integer({ min: -999, max: 999 })), {
      maxLength: 300,
      size: "max",
    }),
    shift: fc.constantFrom(0, 0, 1, 5),
    symmetry: fc.constantFrom("general", "symmetric"),
    complex: fc.boolean(),
  })
  .map(({ n, entries, shift, symmetry, complex }) => {
    const all = [...Array.from({ length: n }, (_, k) => [k, k + shift, 500 + k]), ...entries];
    const [rows, cols] = [0, 1].map((side) => all.map((entry) => entry[side] % n));
    const re = all.map(([, , value]) => value ** 3 / 7);
    const values = complex ? { re, im: re.toReversed() } : re;
    const stored = symmetry === "symmetric" ? "sum" : undefined;
    return cscOf(SparseMatrix.fromTriplets({ shape: [n, n], rows, cols, values, symmetry, stored }));
  });

test("matchings, trees and plans", () => {
  const choices = fc.record({
    matching: fc.constantFrom("auto", "none", "product"),
    hasSchur: fc.boolean(),
    amalgamation: fc.boolean(),
    keepsFactors: fc.boolean(),
    assembly: fc.constantFrom("in-place", "classical", "last-in-place", "max-in-place"),
    capacity: fc.constantFrom(Infinity, 100.5),
    leastSaving: fc.constantFrom(Infinity, 0),
    blockSize: fc.constantFrom(-1, 3),
    taskFlops: fc.constantFrom(-1, 0, 2e5, Infinity),
    keptInArena: fc.constantFrom("record", "nothing"),
  });
  const property = fc.property(matrices, choices, (operand, chosen) => {
    const schur = chosen.hasSchur ? Int32Array.of(0) : null;
    const settings = { kind: "auto", matching: chosen.matching, schur };
    const { problem, pairs, rowOfColumn } = agreed(core.prepare, coreOriginals.prepare, operand, settings, false);
    const symmetric = operand.symmetry !== "general";
    const { order } = greedyOriginals.orderBottomUp(problem, "degree");
    const tree = agreed(core.assemblyTree, coreOriginals.assemblyTree, problem, order, { ...chosen, symmetric });
    const layout = { kind: symmetric ? "ldlt" : "lu", scalar: operand.im ? "c128" : "f32" };
    const request = { ...chosen, ...layout, operand, tree, pairs, rowOfColumn, schurSize: schur?.length ?? 0 };
    agreed(core.planTree, coreOriginals.planTree, request);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
