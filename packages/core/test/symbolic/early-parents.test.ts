import type { SymbolicAnalyzer } from "@multifront/core/plugin";
import {
  amd,
  analyzeSync,
  factorize,
  factorizeSync,
  natural,
  outOfCore,
  parallel,
  poisson3d,
  SparseMatrix,
  sequential,
  supernodalAnalyzer,
} from "multifront";
import { describe, expect, test } from "vitest";
import { expectClose, expectCode, familyNamed, Random, randomSystem } from "../../../../test-support/index.js";
import { entriesOf, upTo, variants } from "../support/variants.js";

const flexible = supernodalAnalyzer({ amalgamation: false, assembly: "classical", allocation: "flexible" });

/** The flexible analyzer, counting the fronts without pivots that it makes. */
function counting() {
  const counts = { sums: 0 };
  const analyzer: SymbolicAnalyzer = {
    ...flexible,
    analyze(...input) {
      const tree = flexible.analyze(...input);
      counts.sums += tree.parent.filter((_, front) => tree.start[front] === tree.start[front + 1]).length;
      return tree;
    },
  };
  return { analyzer, counts };
}

describe.each([
  "real symmetric definite",
  "real symmetric saddle",
  "complex hermitian hollow",
  "real general weak",
  "complex general weak",
])("%s, with fronts that only sum", (name) => {
  const random = new Random(5);
  const { matrix, reference } = randomSystem(random, familyNamed(name), 60, 3);
  const all = upTo(60);
  const b = random.real(60);
  const x = reference.solve(b);
  const options = (variant, analyzer) => ({ ...variant, ordering: amd(), analyzer });

  test("solves, pruned solves, inversion and forward elimination agree with dense ones", async () => {
    const { analyzer, counts } = counting();
    let delays = 0;
    for (const variant of variants(random)) {
      const factors = await factorize(matrix, { ...options(variant, analyzer), rightHandSides: [b] });
      delays += factors.info.delayedPivots;
      expectClose(await factors.solve(b, { refine: 0 }), x, 1e-7);
      expectClose((await factors.solveEliminated({ refine: 0 }))[0], x, 1e-7);
      expectClose(await factors.inverseDiagonal(), entriesOf(reference.inverse, all, all), 1e-7);
      const cols = all.toReversed();
      expectClose(await factors.inverseEntries(all, cols), entriesOf(reference.inverse, all, cols), 1e-7);
      const upper = await factorize(matrix, { ...options(variant, analyzer), rightHandSides: [b], keep: "upper" });
      expectClose((await upper.solveEliminated())[0], x, 1e-7);
    }
    expect(counts.sums).toBeGreaterThan(8);
    expect(delays > 0).toBe(!name.endsWith("definite"));
  });

  test("a solve through a Schur complement meets the right-hand side", async () => {
    const { analyzer, counts } = counting();
    for (const variant of variants(random)) {
      const shifted = matrix.toDense().map((row, k) => {
        (row.re ?? row)[k] += k % 3 === 0 ? 1e-3 : 0.7;
        return row;
      });
      const A = SparseMatrix.fromDense(shifted);
      const schur = all.filter((k) => k % 6 === 0);
      const factors = await factorize(A, { ...options(variant, analyzer), schur });
      const complement = SparseMatrix.fromDense(await factors.schurComplement());
      const whole = await factors.expand(b, await (await factorize(complement)).solve(await factors.condense(b)));
      expectClose(A.multiply(whole), b, 1e-8);
    }
    expect(counts.sums).toBeGreaterThan(4);
  });
});

/** Leaves that each touch nearly all of a border: a wide tree whose blocks dwarf the root. */
function wideTree(leaves: number, border: number): SparseMatrix {
  const [rows, cols, values]: number[][] = [[], [], []];
  const size = leaves + border;
  for (let j = 0; j < size; j++) {
    rows.push(j);
    cols.push(j);
    values.push(4 * size);
    for (let i = leaves; j < leaves && i < size; i++) {
      if (i - leaves === j) continue;
      rows.push(i);
      cols.push(j);
      values.push(Math.sin(i * j + 1));
    }
  }
  return SparseMatrix.fromTriplets({ shape: [size, size], rows, cols, values, symmetry: "symmetric" });
}

test("on a wide tree an early parent saves most of the memory, with the same bits on real threads", async () => {
  const A = wideTree(40, 300);
  const b = A.multiply(new Float64Array(340).fill(1));
  const run = (allocation, scheduler) =>
    factorize(A, { ordering: natural(), scheduler, analyzer: supernodalAnalyzer({ amalgamation: false, allocation }) });
  const [terminal, early] = [await run("terminal", sequential()), await run("auto", sequential())];
  expect(early.info.memoryBytes).toBeLessThan(terminal.info.memoryBytes / 3);
  expect(early.info.factorEntries).toBe(terminal.info.factorEntries);
  const x = await early.solve(b, { refine: 0 });
  expectClose(x, new Float64Array(340).fill(1));
  const threaded = await run("auto", parallel({ threads: 2, threshold: 0 }));
  expect([threaded.info.threads, await threaded.solve(b, { refine: 0 })]).toEqual([2, x]);
});

test("the least budget that a refusal names works, though the budget changes the tree", () => {
  const A = poisson3d(20);
  const options = { ordering: amd(), scheduler: sequential(), storage: outOfCore({ bufferBytes: 2 ** 18 }) };
  const named = [1, 2e6, 3e6].map((memory) => {
    const { message } = expectCode(() => factorizeSync(A, { ...options, memory }), "OUT_OF_MEMORY");
    return Number(/at least (\d+)/.exec(message)?.[1]);
  });
  expect(new Set(named).size).toBe(1);
  expect(analyzeSync(A, { ...options, memory: named[0] }).info.memoryBytes).toBeLessThanOrEqual(named[0]);
});
