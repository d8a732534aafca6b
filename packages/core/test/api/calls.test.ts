import {
  analyze,
  factorize,
  factorizeSync,
  type Progress,
  poisson2d,
  SparseMatrix,
  sequential,
  solve,
  solveSync,
} from "multifront";
import { expect, test } from "vitest";
import {
  expectClose,
  expectCode,
  expectRejection,
  familyNamed,
  mapStorage,
  Random,
  randomSystem,
  shuffledScheduler,
  watchedKernel,
} from "../../../../test-support/index.js";

const times = (scale: number) =>
  SparseMatrix.fromDense([
    [4 * scale, scale],
    [scale, 3 * scale],
  ]);
const grid = poisson2d(12);
const expected = new Random(1).real(144);
const b = grid.multiply(expected);

test("the blocking twins give the same bits", async () => {
  const random = new Random(1);
  const { matrix } = randomSystem(random, familyNamed("complex general weak"), 30);
  const bs = [random.real(30), random.complex(30)];
  const [awaited, blocked] = [await factorize(matrix), factorizeSync(matrix)];
  expect(blocked.solveManySync(bs)).toEqual(await awaited.solveMany(bs));
  expect(blocked.solveDetailedSync(bs[1])).toEqual(await awaited.solveDetailed(bs[1]));
  expect(solveSync(matrix, bs[0], { transpose: true })).toEqual(await solve(matrix, bs[0], { transpose: true }));
});

test("a scheduler that cannot block says so", async () => {
  const scheduler = { ...sequential(), runSync: undefined };
  expectCode(() => factorizeSync(grid, { scheduler }), "UNSUPPORTED", /cannot block/);
  const factors = await factorize(grid, { scheduler });
  expectCode(() => factors.solveSync(b), "UNSUPPORTED", /cannot block/);
  expectClose(await factors.solve(b), expected, 1e-13);
});

test("a solve changes neither b nor info, and fills out, which may be b", async () => {
  const factors = await factorize(times(1));
  const info = structuredClone(factors.info);
  const vector = Float64Array.of(6, 7);
  await factors.solve(vector);
  expect([[...vector], factors.info]).toEqual([[6, 7], info]);
  expect(factors.solveSync(vector, { out: vector })).toBe(vector);
  expectClose(vector, [1, 2]);
  const complex = { re: Float64Array.of(6, 7), im: Float64Array.of(4, 1) };
  expect(await factors.solve(complex, { out: complex })).toBe(complex);
  expectClose(complex, { re: [1, 2], im: [1, 0] });
});

test("overlapping calls take effect in order, on the vectors as they were given", async () => {
  const factors = await factorize(times(1));
  const vector = Float64Array.of(6, 7);
  const first = factors.solve(vector);
  const doubled = factors.refactorize(times(2));
  const second = factors.solve(vector);
  const failed = expectRejection(factors.refactorize(times(1).withValues([1, 1, 1, 1])), "SINGULAR");
  const third = factors.solve(vector);
  vector.fill(0);
  expectCode(() => factors.solveSync([6, 7]), "UNSUPPORTED", /Await/);
  factors.dispose();
  await Promise.all([doubled, failed]);
  expectClose([...(await first), ...(await second), ...(await third)], [1, 2, 0.5, 1, 0.5, 1]);
});

test("a blocking solve may overlap an awaited one", async () => {
  const factors = await factorize(grid, { scheduler: shuffledScheduler(new Random(1)), taskFlops: 0 });
  const pending = factors.solve(b, { refine: 0 });
  expect(factors.solveSync(new Float64Array(144)).every((value) => value === 0)).toBe(true);
  expectCode(() => factors.refactorizeSync(grid), "UNSUPPORTED");
  expectClose(await pending, expected, 1e-13);
});

test("many systems interleaved task by task do not disturb one another", async () => {
  const random = new Random(2);
  const options = { scheduler: shuffledScheduler(random), taskFlops: 0, blockSize: 4, matching: "none" } as const;
  const run = async (k: number) => {
    const { matrix, reference } = randomSystem(
      random,
      familyNamed(k % 2 ? "real general weak" : "complex hermitian saddle"),
      10 + k,
    );
    const factors = await factorize(matrix, options);
    for (let round = 0; round < 3; round++) {
      const rhs = random.real(10 + k);
      expectClose(await factors.solve(rhs, { refine: 0 }), reference.solve(rhs), 1e-8);
      if (round === k % 3) await factors.refactorize(matrix);
    }
  };
  await Promise.all(Array.from({ length: 16 }, (_, k) => run(k)));
});

test("many live factors move out to storage, and share a few arenas", () => {
  const { kernel, arenas } = watchedKernel();
  const { storage, counts } = mapStorage(true);
  const all = [factorizeSync(times(1), { kernel, storage })];
  expect(counts.write).toBe(0);
  for (let scale = 2; scale <= 100; scale++) all.push(factorizeSync(times(scale), { kernel, storage }));
  for (const [k, factors] of all.entries())
    expectClose(factors.solveSync([6, 7], { refine: 0 }), [1 / (k + 1), 2 / (k + 1)]);
  all[0].refactorizeSync(times(0.5));
  expectClose(all[0].solveSync([6, 7]), [2, 4]);
  expect(counts.write).toBeGreaterThan(90);
  expect(arenas.length).toBeLessThanOrEqual(4);
});

test("disposed factors refuse every call, and give up their store", async () => {
  const { storage, counts } = mapStorage(true);
  const factors = await factorize(times(1), { storage });
  factors[Symbol.dispose]();
  expect(counts.dispose).toBe(1);
  factors.dispose();
  expectCode(() => factors.solveSync([6, 7]), "DISPOSED");
  expectCode(() => factors.refactorizeSync(times(2)), "DISPOSED");
  await expectRejection(factors.solveMany([[6, 7]]), "DISPOSED");
  await expectRejection(factors.refactorize(times(2)), "DISPOSED");
  expect(factors.info.n).toBe(2);
  await expectRejection(solve(times(1), [1], { storage }), "INVALID_INPUT");
  await expectRejection(factorize(SparseMatrix.fromDense([[0]]), { storage }), "SINGULAR");
  expect(counts.dispose).toBeGreaterThanOrEqual(counts.open);
});

test("progress rises to its total in every phase", async () => {
  const reports: Progress[] = [];
  await solve(grid, b, {
    scheduler: shuffledScheduler(new Random(1)),
    taskFlops: 0,
    onProgress: (report) => reports.push(report),
  });
  expect([...new Set(reports.map(({ phase }) => phase))]).toEqual(["analyze", "factor", "solve"]);
  for (const phase of ["analyze", "factor", "solve"]) {
    const shares = reports.filter((report) => report.phase === phase).map(({ done, total }) => done / total);
    expect(shares).toEqual(shares.toSorted((first, second) => first - second));
    expect(shares.at(-1)).toBeCloseTo(1, 12);
  }
});

test("a signal that is already aborted stops every phase, with its reason", async () => {
  const signal = AbortSignal.abort("enough");
  const analysis = await analyze(grid);
  const factors = await analysis.factorize(grid);
  const calls = [
    analyze(grid, { signal }),
    analysis.factorize(grid, { signal }),
    factors.solve(b, { signal }),
    factors.refactorize(grid, { signal }),
  ];
  for (const error of await Promise.all(calls.map((call) => expectRejection(call, "ABORTED"))))
    expect(error.cause).toBe("enough");
  expectCode(() => factors.solveSync(b, { signal }), "ABORTED");
  expectCode(() => analysis.factorizeSync(grid, { signal }), "ABORTED");
  expectClose(await factors.solve(b), expected, 1e-13);
});

test("a refactorization aborted halfway leaves the earlier factors usable", async () => {
  const factors = await factorize(grid, { scheduler: shuffledScheduler(new Random(1)), taskFlops: 0 });
  const { values, ...pattern } = grid.toTriplets();
  const doubled = SparseMatrix.fromTriplets({ ...pattern, values: values.map((value) => 2 * value) });
  const controller = new AbortController();
  let share = 0;
  const onProgress = ({ done, total }: Progress) => {
    share = done / total;
    if (share > 0.5) controller.abort();
  };
  await expectRejection(factors.refactorize(doubled, { signal: controller.signal, onProgress }), "ABORTED");
  expect(share).toBeLessThan(0.7);
  expectClose(await factors.solve(b), expected, 1e-13);
});

test("a call aborted while it waits does not hold up the next", async () => {
  const factors = await factorize(times(1));
  const controller = new AbortController();
  const calls = [
    factors.solve([6, 7]),
    expectRejection(factors.refactorize(times(2), { signal: controller.signal }), "ABORTED"),
  ];
  const last = factors.solve([6, 7]);
  controller.abort();
  await Promise.all(calls);
  expectClose(await last, [1, 2]);
});

test("the one-call solve reads b when it is called, not when it gets to solving", async () => {
  const b = Float64Array.of(6, 7);
  const pending = solve(
    SparseMatrix.fromDense([
      [4, 1],
      [1, 3],
    ]),
    b,
  );
  b.fill(0);
  expectClose(await pending, [1, 2]);
});
