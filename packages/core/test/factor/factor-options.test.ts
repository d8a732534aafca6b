import {
  analyzeSync,
  convection3d,
  factorizeSync,
  natural,
  poisson2d,
  poisson3d,
  SparseMatrix,
  sequential,
  supernodalAnalyzer,
} from "multifront";
import { describe, expect, test } from "vitest";
import {
  backwardError,
  Dense,
  expectClose,
  expectCode,
  FAMILIES,
  familyNamed,
  mapStorage,
  Random,
  randomSystem,
  shuffledScheduler,
  toSparse,
} from "../../../../test-support/index.js";
import { setups } from "../support/features.js";

const real = (...rows: number[][]) => toSparse(Dense.fromRows(rows), "real");

describe("precision", () => {
  test.each(FAMILIES)("a $name system is solved to single and to double accuracy from single factors", (family) => {
    const random = new Random(FAMILIES.indexOf(family));
    const { matrix, dense } = randomSystem(random, family, 40);
    const b = random.complex(dense.n);
    for (const options of setups(1)) {
      const single = factorizeSync(matrix, { ...options, precision: "single" });
      expect(single.info.factorization).toBe(family.factorization);
      expect(backwardError(dense, single.solveSync(b, { refine: 0 }), b)).toBeGreaterThan(1e-12);
      expect(backwardError(dense, single.solveSync(b), b)).toBeLessThan(2e-6);
      const mixed = factorizeSync(matrix, { ...options, precision: "mixed" });
      expect(backwardError(dense, mixed.solveSync(b), b)).toBeLessThan(4e-15);
      expect(mixed.info.precision).toBe("mixed");
    }
  });

  test("single precision is forecast at about half the memory", () => {
    const bytes = (precision) => analyzeSync(convection3d(28), { precision }).info.memoryBytes;
    expect(bytes("single") / bytes("double")).toBeLessThan(0.6);
    expect(bytes("mixed")).toBe(bytes("single"));
  });

  test.each([1e-200, 1e200])("entries near %d are brought into range, even unscaled", (size) => {
    for (const scaling of ["auto", "none"] as const) {
      const factors = factorizeSync(real([2 * size, size], [0, size]), { precision: "single", scaling });
      expectClose(factors.solveSync([3 * size, size]), [1, 1], 1e-6);
    }
  });

  test.each([1e-7, 1e-12])("mixed precision gives way where two rows differ by %d, and comes back", (gap) => {
    for (const kind of ["auto", "spd", "general"] as const) {
      const warnings: string[] = [];
      const onWarning = (text) => warnings.push(text);
      const factors = factorizeSync(real([1, 1], [1, 1 + gap]), { kind, precision: "mixed", onWarning });
      expect(factors.info).toMatchObject({ precision: "double", warnings });
      expect(warnings).toEqual([expect.stringMatching(/factored again in double/)]);
      expectClose(factors.solveSync([2, 2 + gap]), [1, 1], 1e-15 / gap);
      factors.refactorizeSync(real([2, 1], [1, 2]));
      expect(factors.info).toMatchObject({ precision: "mixed", warnings: [] });
    }
  });

  test.each([true, false])(
    "a call that needs double factors gets them, beside a solve under way (inMemory: %s)",
    async (inMemory) => {
      const random = new Random(3);
      const { matrix, dense, reference } = randomSystem(random, familyNamed("real general weak"), 40);
      const { storage, counts } = mapStorage(inMemory);
      const warnings: string[] = [];
      const scheduler = shuffledScheduler(random);
      const options = {
        precision: "mixed",
        storage,
        scheduler,
        taskFlops: 0,
        onWarning: (text) => warnings.push(text),
      } as const;
      const factors = factorizeSync(matrix, options);
      const b = random.real(dense.n);
      const underWay = factors.solve(b);
      for (let turn = 0; turn < 5; turn++) await null;
      expectClose(factors.inverseEntriesSync([0], [1]), [reference.inverse.at(0, 1).re], 1e-9);
      expect(backwardError(dense, await underWay, b)).toBeLessThan(4e-15);
      expect(factors.info).toMatchObject({ precision: "double", warnings });
      expect(warnings).toEqual([expect.stringMatching(/factored again in double/)]);
      expect(counts).toMatchObject({ open: 2, dispose: 1 });
    },
  );
});

describe("forward elimination and discarded factors", () => {
  test.each(FAMILIES)("a $name matrix keeps its solutions and its determinant", (family) => {
    const random = new Random(FAMILIES.indexOf(family));
    const { matrix, dense, reference } = randomSystem(random, family, 40);
    const rightHandSides = [random.real(dense.n).map((value) => value * 1e60), random.complex(dense.n)];
    const { sign, log } = reference.determinant;
    for (const options of [...setups(1), { precision: "single" }] as const) {
      const tolerance = "precision" in options ? 1e-3 : 1e-11;
      for (const keep of ["all", "upper", "none"] as const) {
        const factors = factorizeSync(matrix, {
          ...options,
          keep,
          rightHandSides: keep === "none" ? [] : rightHandSides,
        });
        const found = factors.logDeterminant();
        const { re, im } = typeof found.sign === "number" ? { re: found.sign, im: 0 } : found.sign;
        expect(Math.hypot(re - sign.re, im - sign.im, found.log - log)).toBeLessThan(10 * tolerance);
        if (keep === "none") continue;
        for (const [k, x] of factors.solveEliminatedSync({ refine: 0 }).entries()) {
          expect(backwardError(dense, x, rightHandSides[k])).toBeLessThan(tolerance);
        }
      }
    }
  });

  test("the forward steps give the same bits in any order", () => {
    const random = new Random(7);
    const { matrix, dense } = randomSystem(random, familyNamed("real general weak"), 150, 3);
    const options = {
      blockSize: 4,
      taskFlops: 0,
      matching: "none",
      keep: "upper",
      rightHandSides: [random.real(dense.n)],
    } as const;
    const [first, ...others] = [0, 2, 5].map((workers) =>
      factorizeSync(matrix, { ...options, scheduler: shuffledScheduler(random, workers) }).solveEliminatedSync({
        refine: 0,
      }),
    );
    for (const other of others) expect(other).toEqual(first);
  });

  test("discarding frees memory as the factorization goes", () => {
    const matrix = poisson2d(250);
    const options = { kind: "general", scheduler: sequential() } as const;
    const rightHandSides = [new Float64Array(250 ** 2)];
    const [all, upper, none] = [{}, { keep: "upper", rightHandSides }, { keep: "none" }].map(
      (keep) => factorizeSync(matrix, { ...options, ...keep }).info,
    );
    expect(upper.memoryBytes).toBeLessThan(0.8 * all.memoryBytes);
    expect(none.memoryBytes).toBeLessThan(0.4 * all.memoryBytes);
    expect(upper.factorBytes).toBeLessThan(0.6 * all.factorBytes);
    expect(none.factorBytes).toBe(0);
  });

  test("what could never be solved is refused", () => {
    const refused = (options, message) => expectCode(() => factorizeSync(real([1]), options), "INVALID_INPUT", message);
    refused({ keep: "upper" }, /needs rightHandSides/);
    refused({ keep: "none", rightHandSides: [[1]] }, /no factors/);
    refused({ keep: "none", precision: "mixed" }, /all the factors/);
    refused({ rightHandSides: [[1, 2]] }, /rightHandSides\[0\] has length 2/);
    refused({ rightHandSides: [1] }, /rightHandSides\[0\] must be an array/);
  });
});

describe("statistics", () => {
  test("are those of small cases worked out in full", () => {
    const options = { matching: "none", ordering: natural() } as const;
    expect(factorizeSync(real([0, 1, 0], [2, 0, 0], [1, 0, 3]), options).info).toMatchObject({
      structuralSymmetry: expect.closeTo(2 / 3),
      offDiagonalPivots: 2,
      negativePivots: null,
      scaling: "equilibrate",
    });
    const path = real([2, 1, 0, 0], [1, 2, 1, 0], [0, 1, 2, 1], [0, 0, 1, 2]);
    const analyzer = supernodalAnalyzer({ amalgamation: false });
    expect(factorizeSync(path, { ...options, analyzer }).info).toMatchObject({
      assemblyOperations: 2,
      negativePivots: 0,
    });
  });
});

describe("a shifted Laplacian", () => {
  const side = 18;
  const shifted = (shift: number) => {
    const { rows, cols, values } = poisson3d(side).toTriplets();
    const moved = values.map((value, k) => (rows[k] === cols[k] ? value - shift : value));
    return SparseMatrix.fromTriplets({ shape: [side ** 3, side ** 3], rows, cols, values: moved });
  };
  const line = Array.from({ length: side }, (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (side + 1)));
  const eigenvalues = line.flatMap((a) => line.flatMap((b) => line.map((c) => a + b + c)));

  test.each([0.05, 0.5])("by %d is factored once, and has the inertia of its closed form", (shift) => {
    const jobs: string[] = [];
    const base = sequential();
    const scheduler = { ...base, runSync: (job) => jobs.push(job.program.name) && base.runSync?.(job) };
    const factors = factorizeSync(shifted(shift), { scheduler, ordering: natural() });
    const negative = eigenvalues.filter((value) => value < shift).length;
    expect(jobs.filter((name) => name === "factor")).toHaveLength(1);
    expect(factors.info).toMatchObject({ factorization: negative > 0 ? "ldlt" : "cholesky", negativePivots: negative });
  });
});
