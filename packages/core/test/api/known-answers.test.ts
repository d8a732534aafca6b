import { createSolver, SparseMatrix } from "@multifront/core";
import { wasmKernels } from "@multifront/kernels-wasm";
import { amd } from "@multifront/ordering-amd";
import { sequential } from "@multifront/scheduler-sequential";
import { inCore } from "@multifront/storage-memory";
import {
  type ComplexArray,
  factorize,
  factorizeSync,
  givenOrder,
  jsKernels,
  natural,
  solve,
  solveSync,
} from "multifront";
import { describe, expect, expectTypeOf, test } from "vitest";
import { expectClose, expectCode, expectRejection, watchedOrdering } from "../../../../test-support/index.js";

const dense = (...rows: number[][]) => SparseMatrix.fromDense(rows);

test("a solver composed from plugins solves the introductory example", async () => {
  const solver = createSolver({ ordering: amd(), kernel: wasmKernels(), scheduler: sequential(), storage: inCore() });
  const A = SparseMatrix.fromTriplets({
    shape: [2, 2],
    rows: [0, 1, 1],
    cols: [0, 0, 1],
    values: [4, 1, 3],
    symmetry: "symmetric",
  });
  const analysis = await solver.analyze(A);
  const factors = await analysis.factorize(A);
  const x = await factors.solve([6, 7]);
  expect(x).toBeInstanceOf(Float64Array);
  expectClose(x, [1, 2]);
  expect(factors.info).toMatchObject({
    n: 2,
    nonzeros: 4,
    factorization: "cholesky",
    ordering: "amd",
    kernel: "wasm",
    warnings: [],
  });
});

test("a solution is real only if the matrix and the right-hand side are, as its type says", async () => {
  const real = await factorize(dense([2]));
  const complex = await factorize(SparseMatrix.fromDense([{ re: [0], im: [2] }]));
  const b = { re: [4], im: [8] };
  expectTypeOf(real.solveSync([4])).toEqualTypeOf<Float64Array>();
  expectTypeOf(real.solveSync(b)).toEqualTypeOf<ComplexArray>();
  expectTypeOf(complex.solveSync([4])).toEqualTypeOf<ComplexArray>();
  expectTypeOf(await real.solveMany([[4]])).toEqualTypeOf<Float64Array[]>();
  expectTypeOf((await complex.solveDetailed([4])).x).toEqualTypeOf<ComplexArray>();
  expectTypeOf(await solve(dense([2]), [4])).toEqualTypeOf<Float64Array>();
  expectTypeOf(solveSync(dense([2]), b)).toEqualTypeOf<ComplexArray>();
  const parts = { re: expect.any(Float64Array), im: expect.any(Float64Array) };
  expect([real.solveSync([4]), real.solveSync(b), complex.solveSync([4])]).toEqual([
    expect.any(Float64Array),
    parts,
    parts,
  ]);
  expectClose(real.solveSync(b), { re: [2], im: [4] });
  expectClose(complex.solveSync([4]), { re: [0], im: [-2] });
});

describe.each([wasmKernels(), jsKernels()])("on the $name kernels", (kernel) => {
  const options = { kernel };
  const bare = { kernel, ordering: natural(), matching: "none" } as const;
  const both = [options, bare];

  test("a singular matrix is refused by the name of its empty column", () => {
    for (const each of both)
      expectCode(() => solveSync(dense([1, 0], [2, 0]), [1, 2], each), "SINGULAR", /column 1 .*no nonzero/);
  });

  test("a row permutation is applied in the right direction", () => {
    const A = dense([0, 2, 0], [0, 0, 3], [5, 0, 0]);
    for (const each of both) {
      expectClose(solveSync(A, [4, 9, 5], { ...each, refine: 0 }), [1, 2, 3]);
      expectClose(solveSync(A, [15, 2, 6], { ...each, refine: 0, transpose: true }), [1, 2, 3]);
    }
  });

  test("a zero diagonal is factored with a 2×2 pivot", () => {
    for (const each of both) {
      const factors = factorizeSync(dense([0, 2], [2, 0]), each);
      expect(factors.info).toMatchObject({ factorization: "ldlt", twoByTwoPivots: 1 });
      expectClose(factors.solveSync([2, 6]), [3, 1]);
    }
  });

  test.each(["auto", "symmetric", "general"] as const)(
    "a tiny pivot is not taken as the kind %s, even unrefined",
    (kind) => {
      for (const each of both)
        expectClose(solveSync(dense([1e-20, 1], [1, 1e-20]), [1, 1], { ...each, kind, refine: 0 }), [1, 1]);
    },
  );

  test("an upper triangle survives a reversed order", () => {
    const A = SparseMatrix.fromTriplets({
      shape: [2, 2],
      rows: [0, 0, 1],
      cols: [0, 1, 1],
      values: [4, 1, 3],
      symmetry: "symmetric",
    });
    expectClose(solveSync(A, [6, 7], { kernel, ordering: givenOrder([1, 0]), refine: 0 }), [1, 2]);
  });

  test("no constructor confuses rows with columns", () => {
    const common = { shape: [2, 2] as [number, number], values: [1, 2, 1] };
    for (const A of [
      dense([1, 2], [0, 1]),
      SparseMatrix.fromTriplets({ ...common, rows: [0, 0, 1], cols: [0, 1, 1] }),
      SparseMatrix.fromCsc({ ...common, indptr: [0, 1, 3], indices: [0, 0, 1] }),
      SparseMatrix.fromCsr({ ...common, indptr: [0, 2, 3], indices: [0, 1, 1] }),
    ]) {
      expectClose(solveSync(A, [3, 1], options), [1, 1]);
    }
  });

  test("a solver that met a zero pivot goes on to solve another system", async () => {
    const solver = createSolver({ ordering: amd(), kernel, scheduler: sequential(), storage: inCore() });
    const [singular, regular] = [dense([2, 4], [1, 2]), dense([2, 4], [1, 3])];
    const analysis = await solver.analyze(singular);
    await expectRejection(analysis.factorize(singular), "SINGULAR", /column [01]/);
    for (const each of [analysis, await solver.analyze(regular)]) {
      expectClose(await (await each.factorize(regular)).solve([10, 7]), [1, 2]);
    }
  });

  test.each(["auto", "symmetric", "general"] as const)(
    "a matrix that only rounding keeps regular is never solved silently as %s",
    (kind) => {
      const complaints: string[] = [];
      try {
        solveSync(dense([0.1, 0.3], [0.3, 0.9]), [1, 0], { kernel, kind, onWarning: (text) => complaints.push(text) });
      } catch (error) {
        complaints.push((error as Error).message);
      }
      expect(complaints).toEqual([expect.stringMatching(/singular/)]);
    },
  );

  test("Cholesky refuses an indefinite matrix, which the automatic kind solves", () => {
    const A = dense([1, 3], [3, 1]);
    expectCode(() => factorizeSync(A, { kernel, kind: "spd" }), "NOT_POSITIVE_DEFINITE", /variable [01].*"symmetric"/);
    const factors = factorizeSync(A, options);
    expect(factors.info.factorization).toBe("ldlt");
    expectClose(factors.solveSync([7, 5]), [1, 2]);
  });

  test.each(["symmetric", "general"] as const)("a large [0 I; I 1e-20·I] needs no tuning as the kind %s", (kind) => {
    const half = 5000;
    const first = Array.from({ length: half }, (_, k) => k);
    const second = first.map((k) => k + half);
    const values = [...first.map(() => 1), ...first.map(() => 1e-20)];
    const A = SparseMatrix.fromTriplets({
      shape: [2 * half, 2 * half],
      rows: [...second, ...second],
      cols: [...first, ...second],
      values,
      symmetry: "symmetric",
    });
    const ones = new Float64Array(2 * half).fill(1);
    expectClose(solveSync(A, ones, { ...bare, kind }), ones);
  });

  test("refactorizing does not order again", async () => {
    const { ordering, counts } = watchedOrdering();
    const factors = await factorize(dense([4, 1], [1, 3]), { kernel, ordering });
    await factors.refactorize(dense([8, 2], [2, 6]));
    expectClose(await factors.solve([6, 7]), [0.5, 1]);
    expect([counts.order, factors.info.reanalyzed]).toEqual([1, false]);
  });

  test("several right-hand sides keep their places", () => {
    const xs = factorizeSync(dense([2, 0], [0, 4]), options).solveManySync([
      [2, 16],
      [4, 20],
      [6, 24],
    ]);
    expectClose(
      xs.flatMap((x) => [...x]),
      [1, 4, 2, 5, 3, 6],
    );
  });

  test("one triangle of a skew matrix stands for both", () => {
    const A = SparseMatrix.fromTriplets({
      shape: [2, 2],
      rows: [1],
      cols: [0],
      values: [5],
      symmetry: "skew-symmetric",
    });
    expectClose(solveSync(A, [-10, 5], options), [1, 2]);
  });
});
