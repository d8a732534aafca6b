import { portable } from "@multifront/core/plugin";
import { outOfCore } from "@multifront/ooc";
import {
  amd,
  analyzeSync,
  convection3d,
  factorize,
  factorizeSync,
  helmholtz3d,
  inCore,
  natural,
  nestedDissection,
  parallel,
  poisson2d,
  poisson3d,
  SparseMatrix,
  sequential,
  stokes3d,
  wasmKernels,
} from "multifront";
import { describe, expect, test } from "vitest";
import {
  expectClose,
  expectCode,
  mapStorage,
  Random,
  shuffledScheduler,
  watchedKernel,
} from "../../../../test-support/index.js";

const alone = { ordering: nestedDissection(), scheduler: sequential() };
const disk = outOfCore({ bufferBytes: 2 ** 18 });
const PROBLEMS = [
  ["Cholesky", poisson3d(22), {}],
  ["LU", convection3d(17), {}],
  ["complex LDLᵀ", helmholtz3d(17), {}],
] as const;

/** The figures that a refusal names: the least budget, and the one out of core if it offers that. */
function leastBudgets(matrix: SparseMatrix, options: object): number[] {
  const { message } = expectCode(() => factorizeSync(matrix, { ...options, memory: 1 }), "OUT_OF_MEMORY");
  return [...message.matchAll(/needs (?:at least )?(\d+) bytes/g)].map(([, bytes]) => Number(bytes));
}

function rightHandSide({ shape }: SparseMatrix): Float64Array {
  return new Random(1).real(shape[0]);
}

describe.each(PROBLEMS)("%s", (_, A, extra) => {
  const options = { ...alone, ...extra };
  const b = rightHandSide(A);
  const reference = factorizeSync(A, options);
  const expected = reference.solveSync(b, { refine: 0, check: true });

  test("the forecast is the peak, and is the least budget that works in core", () => {
    const forecast = analyzeSync(A, options).info.memoryBytes;
    expect(reference.info.delayedPivots).toBe(0);
    expect(reference.info.memoryBytes / forecast).toBeCloseTo(1, 2);
    expect(leastBudgets(A, options)[0]).toBe(forecast);
    expect(factorizeSync(A, { ...options, memory: forecast }).info.memoryBytes).toBeLessThanOrEqual(forecast);
    expectCode(() => factorizeSync(A, { ...options, memory: forecast - 1 }), "OUT_OF_MEMORY", /at least/);
  });

  test("out of core, every budget from the least up is kept, with the same bits", async () => {
    const [least] = leastBudgets(A, { ...options, storage: disk });
    const roomy = factorizeSync(A, { ...options, storage: disk }).info;
    expect(roomy.spilledBytes).toBe(0);
    expect(least).toBeLessThan(roomy.memoryBytes);
    expect(roomy.memoryBytes).toBeLessThan(reference.info.memoryBytes);
    for (const memory of [least, (least + roomy.memoryBytes) / 2, 4 * roomy.memoryBytes]) {
      for (const scheduler of [sequential(), parallel({ threads: 3, threshold: 0 })]) {
        const factors = await factorize(A, { ...options, storage: disk, memory, scheduler });
        expect(factors.info.memoryBytes).toBeLessThanOrEqual(memory);
        expect(factors.info.spilledBytes > 0).toBe(memory < roomy.memoryBytes);
        expect(await factors.solve(b, { refine: 0 })).toEqual(expected);
        factors.dispose();
      }
    }
  });
});

test("threads are given up before the budget is, under any schedule", () => {
  const A = poisson3d(26);
  const options = { ...alone, taskFlops: 1e6, checkSingularity: false };
  const forecast = analyzeSync(A, { ...alone, taskFlops: 1e6 }).info.memoryBytes;
  const threads = [1, 1.4, 1.8, 4].map((share) => {
    const { kernel, arenas } = watchedKernel();
    const shuffled = shuffledScheduler(new Random(share * 10), 8);
    const scheduler = { ...shuffled, runSync: (job) => (job.workers > 0 ? shuffled : sequential()).runSync(job) };
    const { info } = factorizeSync(A, { ...options, kernel, scheduler, memory: share * forecast });
    expect(info.memoryBytes).toBeLessThanOrEqual(share * forecast);
    expect(arenas[0].buffer.byteLength).toBeLessThanOrEqual(share * forecast + 2 ** 21);
    return info.threads;
  });
  expect(threads[0]).toBe(1);
  expect(threads[2]).toBeGreaterThan(1);
  expect(threads[3]).toBe(8);
});

test("a refusal in core says what out of core would need, and that is enough", () => {
  const A = poisson3d(34);
  const [inMemory, onDisk] = leastBudgets(A, alone);
  expect(onDisk).toBeLessThan(inMemory);
  expect(factorizeSync(A, { ...alone, storage: outOfCore(), memory: onDisk }).info.memoryBytes).toBeLessThanOrEqual(
    onDisk,
  );
});

describe("delayed pivots", () => {
  // Every variable of the first half has a zero diagonal, and must wait for its partner in the dense second half.
  const half = 500;
  const A = SparseMatrix.fromDense(
    Array.from({ length: 2 * half }, (_, i) =>
      Array.from({ length: 2 * half }, (_, j) => (Math.min(i, j) >= half ? 1 / (i + j) : +(Math.abs(i - j) === half))),
    ),
  );
  const options = { ordering: natural(), scheduler: sequential(), matching: "none", blockSize: 32 } as const;
  const b = rightHandSide(A);
  const reference = factorizeSync(A, options);

  test("that outgrow a budget in core are an error, and the solver goes on", () => {
    const memory = analyzeSync(A, options).info.memoryBytes;
    expect(reference.info.memoryBytes).toBeGreaterThan(memory);
    expectCode(() => factorizeSync(A, { ...options, memory }), "OUT_OF_MEMORY", /Delayed pivots/);
    expectClose(
      factorizeSync(A, { ...options, memory: 1.1 * reference.info.memoryBytes }).solveSync(b),
      reference.solveSync(b),
      0,
    );
  });

  test("that outgrow a budget out of core make more spill", () => {
    const saddle = stokes3d(11);
    const stored = { ...options, ordering: amd(), storage: disk };
    const roomy = factorizeSync(saddle, stored);
    const factors = factorizeSync(saddle, { ...stored, memory: roomy.info.memoryBytes - 2 ** 16 });
    expect(factors.info.delayedPivots).toBeGreaterThan(0);
    expect(factors.info.spilledBytes).toBeGreaterThan(0);
    const [x, expected] = [factors, roomy].map((each) => each.solveSync(rightHandSide(saddle), { refine: 0 }));
    expect(x).toEqual(expected);
  });
});

describe("an arena smaller than the problem", () => {
  const small = (arenaBytes: number) => portable({ ...wasmKernels(), arenaBytes }, { arenaBytes });

  test("holds neither the factors nor one whole front, in core", () => {
    const n = 1200;
    const A = SparseMatrix.fromDense(
      Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => 1 / (1 + Math.abs(i - j)))),
    );
    const options = { ordering: natural(), scheduler: sequential(), kind: "general" } as const;
    const b = rightHandSide(A);
    const { kernel, arenas } = watchedKernel(small(10e6));
    const factors = factorizeSync(A, { ...options, kernel });
    expect(factors.info.factorBytes).toBeGreaterThan(8 * n * n);
    expect(factors.solveSync(b)).toEqual(factorizeSync(A, options).solveSync(b));
    for (const { buffer } of arenas) expect(buffer.byteLength).toBeLessThan(8 * n * n);
  });

  test("is shared by threads, which write the factors to main memory", async () => {
    const A = poisson2d(330);
    const b = rightHandSide(A);
    const scheduler = shuffledScheduler(new Random(2), 2);
    const factors = await factorize(A, { ordering: amd(), scheduler, storage: inCore(), kernel: small(30e6) });
    expect(factors.info.threads).toBe(2);
    expect(factors.info.factorBytes).toBeGreaterThan(30e6);
    expect(await factors.solve(b)).toEqual(factorizeSync(A, { ordering: amd() }).solveSync(b));
  });
});

test("spilling goes with a Schur complement, forward elimination and discarded factors", () => {
  const A = convection3d(15);
  const b = rightHandSide(A);
  const schur = Array.from({ length: 225 }, (_, k) => k);
  const tight = (options: object) => {
    const stored = { ...alone, ...options, storage: mapStorage(false).storage };
    const factors = factorizeSync(A, { ...stored, memory: leastBudgets(A, stored)[0] });
    expect(factors.info.spilledBytes).toBeGreaterThan(0);
    return [factors, factorizeSync(A, { ...alone, ...options })];
  };
  const same = (options: object, read) => {
    const [spilled, plain] = tight(options).map(read);
    expect(spilled).toEqual(plain);
  };
  same({ schur }, (factors) => factors.schurComplementSync());
  same({ rightHandSides: [b] }, (factors) => factors.solveEliminatedSync());
  same({ rightHandSides: [b], keep: "upper" }, (factors) => factors.solveEliminatedSync());
  same({ keep: "none" }, (factors) => factors.logDeterminant());
});

test.each([0, -1, Number.NaN, "1G"])("refuses the budget %j", (memory) => {
  expectCode(() => analyzeSync(poisson2d(2), { memory }), "INVALID_INPUT", /memory/);
});
