import type { FrontKernel } from "@multifront/core/plugin";
import {
  amd,
  analyzeSync,
  type EasyFactorizeOptions,
  factorizeSync,
  givenOrder,
  jsKernels,
  natural,
  type SparseMatrix,
  wasmKernels,
} from "multifront";
import { describe, expect, test } from "vitest";
import {
  backwardError,
  expectClose,
  FAMILIES,
  familyNamed,
  mapStorage,
  Random,
  randomMatrix,
  randomSystem,
  shuffledScheduler,
} from "../../../../test-support/index.js";

const TRANSPOSES = [false, true, "conjugate"] as const;

/** Nothing helps the pivoting here, and the strict threshold rejects many pivots. */
const UNAIDED = { matching: "none", pivotThreshold: 0.5 } as const;

/** The numbers of L, and of U, as the forward sweeps with A and Aᵀ hand them to the kernel. */
function numbersOfFactors(matrix: SparseMatrix, options: EasyFactorizeOptions): number[] {
  const base = jsKernels();
  const numbers: number[] = [];
  const kernel: FrontKernel = {
    ...base,
    bind(arena, scalar, scratch) {
      const dense = base.bind(arena, scalar, scratch);
      const forward = dense.forward.bind(dense);
      const lanes = scalar === "c128" ? 2 : 1;
      dense.forward = (flags, rows, columns, block, ...rest) => {
        const view = new Float64Array(arena.buffer, block);
        for (let j = 0; j < columns; j++)
          numbers.push(...view.subarray((j * rows + j + 1) * lanes, (j + 1) * rows * lanes));
        forward(flags, rows, columns, block, ...rest);
      };
      return dense;
    },
  };
  const factors = factorizeSync(matrix, { ...options, kernel, checkSingularity: false });
  for (const transpose of [false, true]) factors.solveSync(new Float64Array(matrix.shape[0]), { transpose, refine: 0 });
  expect(numbers.length).toBeGreaterThan(matrix.shape[0]);
  return numbers;
}

describe.each([wasmKernels(), jsKernels()])("on the $name kernels", (kernel) => {
  test.each(FAMILIES)("$name systems agree with the dense reference, unrefined", (family) => {
    const seen = { delayedPivots: 0, twoByTwoPivots: 0 };
    for (let seed = 0; seed < 8; seed++) {
      const random = new Random(seed);
      const { matrix, dense, reference } = randomSystem(random, family, 6 + 6 * seed, random.pick([2, 3]));
      const factors = factorizeSync(matrix, {
        ...UNAIDED,
        kernel,
        ordering: [natural(), amd(), givenOrder(random.permutation(dense.n))][seed % 3],
        blockSize: 8 - seed,
        taskFlops: seed % 4 === 2 ? undefined : 0,
        scaling: seed % 2 ? "auto" : "none",
      });
      expect(factors.info).toMatchObject({ factorization: family.factorization, kernel: kernel.name, warnings: [] });
      seen.delayedPivots += factors.info.delayedPivots;
      seen.twoByTwoPivots += factors.info.twoByTwoPivots;
      for (const transpose of TRANSPOSES) {
        for (const b of [random.real(dense.n), random.complex(dense.n)]) {
          const x = factors.solveSync(b, { transpose, refine: 0 });
          expect(backwardError(dense, x, b, transpose), `seed ${seed}`).toBeLessThan(1e-14);
          expectClose(x, reference.solve(b, transpose), 1e-14 * reference.condition);
        }
      }
    }
    if (family.shape !== "dominant") expect(seen.delayedPivots > 0).toBe(family.shape !== "definite");
    expect(seen.twoByTwoPivots > 0).toBe(family.factorization === "ldlt");
  });

  test.each(["real symmetric hollow", "complex hermitian saddle", "real general weak", "complex hermitian definite"])(
    "a %s matrix with fronts of several panels solves many right-hand sides",
    (name) => {
      const random = new Random(3);
      const { matrix, dense } = randomMatrix(random, familyNamed(name), 160, 6);
      const factors = factorizeSync(matrix, { ...UNAIDED, kernel, ordering: natural() });
      expect(factors.info.largestFront).toBeGreaterThan(70);
      const bs = Array.from({ length: 35 }, (_, k) => (k % 3 ? random.real(160) : random.complex(160)));
      for (const transpose of TRANSPOSES) {
        const oriented = dense.oriented(transpose);
        const xs = factors.solveManySync(bs, { transpose, refine: 0 });
        expect(Math.max(...bs.map((b, k) => backwardError(oriented, xs[k], b)))).toBeLessThan(1e-13);
      }
    },
  );
});

test.each(FAMILIES)("$name systems are refined to working precision, whatever the kind and matching", (family) => {
  const random = new Random(11);
  const { matrix, dense } = randomSystem(random, family, 30);
  const b = random.complex(30);
  for (const kind of family.factorization === "lu"
    ? (["auto"] as const)
    : (["auto", "symmetric", "general"] as const)) {
    for (const matching of ["auto", "product"] as const) {
      const factors = factorizeSync(matrix, { kind, matching });
      expect(factors.info.factorization).toBe({ auto: family.factorization, symmetric: "ldlt", general: "lu" }[kind]);
      for (const transpose of TRANSPOSES) {
        const solution = factors.solveDetailedSync(b, { transpose });
        expect(solution.backwardError).toBeLessThanOrEqual(2e-15);
        expect(backwardError(dense, solution.x, b, transpose)).toBeLessThan(2.5e-15);
      }
    }
  }
});

test.each(FAMILIES)("$name factors have the same bits however tasks are cut, ordered and stored", (family) => {
  const random = new Random(5);
  const { matrix } = randomMatrix(random, family, 70, 3);
  const b = random.complex(70);
  const run = (taskFlops: number, plugins = {}) => {
    const factors = factorizeSync(matrix, { ...UNAIDED, blockSize: 3, taskFlops, ...plugins });
    const { factorEntries, flops, delayedPivots, twoByTwoPivots } = factors.info;
    return { counts: [factorEntries, flops, delayedPivots, twoByTwoPivots], x: factors.solveSync(b, { refine: 0 }) };
  };
  // The cut also regroups the sums of a solve, so the factors are compared where the solve's kernel reads them.
  const numbers = (taskFlops: number) => numbersOfFactors(matrix, { ...UNAIDED, blockSize: 3, taskFlops });
  const whole = run(Number.POSITIVE_INFINITY);
  for (const taskFlops of [0, 1e5]) {
    const cut = run(taskFlops);
    expect(cut.counts).toEqual(whole.counts);
    expect(numbers(taskFlops)).toEqual(numbers(Number.POSITIVE_INFINITY));
    expect(run(taskFlops, { scheduler: shuffledScheduler(random, 3) })).toEqual(cut);
    expect(run(taskFlops, { scheduler: shuffledScheduler(random), storage: mapStorage(false).storage })).toEqual(cut);
  }
});

test.each([
  "real symmetric definite",
  "complex hermitian definite",
  "real general dominant",
  "complex general dominant",
])("the forecasts for a %s matrix are what is stored and done", (name) => {
  for (const blockSize of [1, 5, undefined]) {
    const { matrix } = randomMatrix(new Random(blockSize ?? 0), familyNamed(name), 120, 3);
    const analysis = analyzeSync(matrix, { blockSize });
    const { factorEntries, flops, largestFront, factorization } = analysis.info;
    expect(analysis.factorizeSync(matrix).info).toMatchObject({
      factorEntries,
      flops,
      largestFront,
      factorization,
      delayedPivots: 0,
    });
  }
});

test("a full matrix has the textbook counts of entries and flops", () => {
  const n = 20;
  const { matrix } = randomMatrix(new Random(1), familyNamed("real symmetric definite"), n, 400);
  expect(matrix.nonzeros).toBe(n * n);
  expect(factorizeSync(matrix).info).toMatchObject({
    factorEntries: (n * (n + 1)) / 2,
    flops: n ** 3 / 3 + n ** 2 / 2 + n / 6,
  });
  expect(factorizeSync(matrix, { kind: "general" }).info).toMatchObject({
    factorEntries: n * n,
    flops: (4 * n ** 3 - 3 * n ** 2 - n) / 6,
  });
});
