import { readFileSync } from "node:fs";
import {
  amd,
  blr,
  convection3d,
  type Factors,
  factorize,
  factorsToBytes,
  jsKernels,
  MultifrontError,
  matrixOf,
  outOfCore,
  parallel,
  poisson2d,
  poisson3d,
  readFactors,
  SparseMatrix,
  sequential,
  supernodalAnalyzer,
  wasmKernels,
  writeFactors,
} from "multifront";
import { describe, expect, test } from "vitest";
import { pack, unpack } from "../../../../test-support/factor-file.js";
import {
  expectClose,
  expectRejection,
  FAMILIES,
  familyNamed,
  mapStorage,
  Random,
  randomSystem,
  shuffledScheduler,
} from "../../../../test-support/index.js";
import { upTo } from "../support/variants.js";

const fixture = (name) => readFileSync(new URL(`fixtures/${name}.v1.mff`, import.meta.url));
const copyOf = async (factors: Factors, options?) => readFactors(await factorsToBytes(factors), options);
const scaled = (A: SparseMatrix, factor: (k: number) => number) => {
  const csc = A.toCsc({ stored: "lower" });
  return SparseMatrix.fromCsc({ ...csc, values: (csc.values as Float64Array).map((value, k) => value * factor(k)) });
};

/** What each method returns, or the message that it refuses with. */
async function answers(factors: Factors, b: Float64Array) {
  const { seconds, memoryBytes, threads, ...info } = factors.info;
  const calls = [
    () => factors.solveDetailed(b),
    () => factors.solveMany([b, b], { transpose: true, refine: 0 }),
    () => factors.solveSparse({ indices: [1], values: [2] }),
    () => factors.solveEliminated(),
    () => factors.nullSpace(),
    () => factors.schurComplement(),
    () => factors.condense(b),
    () => factors.inverseDiagonal(),
    () => factors.inverseEntries([0, 1], [2, 1]),
    () => factors.errorAnalysis(b, b),
    () => factors.logDeterminant(),
    () => factors.inertia(),
  ];
  const results: unknown[] = [info, factors.rank];
  for (const call of calls) {
    try {
      results.push(await call());
    } catch (error) {
      results.push((error as MultifrontError).code ?? Promise.reject(error));
    }
  }
  return results;
}

describe("a round trip", () => {
  const fine = { blockSize: 3, taskFlops: 0, matching: "none", pivotThreshold: 0.4 } as const;

  test.each(FAMILIES)("of $name changes no bit of any answer", async (family) => {
    const random = new Random(3);
    const { matrix, dense, reference } = randomSystem(random, family, 30, 6);
    // Taking constraints out of a saddle point leaves it nonsingular.
    const schur =
      family.shape === "saddle"
        ? upTo(30)
            .filter((k) => dense.at(k, k).re === 0)
            .slice(0, 4)
        : [7, 2, 11, 20];
    const b = random.real(30);
    const analyzer = supernodalAnalyzer({ amalgamation: false, allocation: "flexible" });
    const units = new Float64Array(30).fill(2);
    for (const options of [
      {},
      { ...fine, analyzer, rightHandSides: [b] },
      { ...fine, precision: "single", scaling: { rows: units, columns: units } },
      { precision: "mixed" },
      { schur, staticPivoting: true },
      { ...fine, keep: "upper", rightHandSides: [b, { re: b, im: b }] },
      { keep: "none" },
    ] as const) {
      const factors = await factorize(matrix, options);
      const bytes = await factorsToBytes(factors);
      const expected = await answers(factors, b);
      for (const plugins of [{}, { storage: mapStorage(false).storage, scheduler: shuffledScheduler(random, 2) }]) {
        const loaded = await readFactors(bytes, { ...plugins, matrix });
        expect(Buffer.compare(await factorsToBytes(loaded), bytes)).toBe(0);
        expect(await answers(loaded, b)).toEqual(expected);
      }
    }
    const other = await copyOf(await factorize(matrix, { kernel: jsKernels() }), { kernel: wasmKernels() });
    expectClose(await other.solve(b, { refine: 0 }), reference.solve(b), 1e-7);
  });

  test("keeps null pivots, and an empty matrix", async () => {
    const rows = [0, 1, 2, 3, 4].map((i) => [0, 1, 2, 3, 4].map((j) => (i === 4 || j === 2 ? 0 : 1 + i * j)));
    for (const dense of [rows, rows.map((row, i) => row.map((value, j) => value + rows[j][i]))]) {
      const factors = await factorize(SparseMatrix.fromDense(dense), { nullPivots: true, blockSize: 2 });
      const b = SparseMatrix.fromDense(dense).multiply([1, 2, 3, 4, 5]);
      expect(factors.rank).toBeLessThan(5);
      expect(await answers(await copyOf(factors), b)).toEqual(await answers(factors, b));
    }
    expect(await (await copyOf(await factorize(SparseMatrix.fromDense([])))).solve([])).toHaveLength(0);
  });

  test("can be refactorized, with the settings and the bits of the original", async () => {
    const { matrix } = randomSystem(new Random(8), familyNamed("real general weak"), 40);
    const b = new Random(1).real(40);
    const factors = await factorize(matrix, { pivotThreshold: 0.7, blockSize: 4 });
    for (const step of [1, 2]) {
      const loaded = await copyOf(factors);
      const next = scaled(matrix, (k) => 1 + 0.1 * Math.sin(k * step));
      for (const each of [factors, loaded]) await each.refactorize(next);
      expect(await answers(loaded, b)).toEqual(await answers(factors, b));
      expect(matrixOf(await copyOf(loaded)).toCsc()).toEqual(next.toCsc());
    }
    await expectRejection((await copyOf(factors)).refactorize(poisson2d(3)), "INVALID_INPUT", /pattern/);
  });

  test("gives one file whatever the threads, the storage and the arena's past, and loads within a budget", async () => {
    const A = convection3d(12);
    const b = new Random(1).real(12 ** 3);
    const original = await factorize(A, { ordering: amd(), scheduler: sequential(), taskFlops: 1e5 });
    const bytes = await factorsToBytes(original);
    const scheduler = parallel({ threads: 2, threshold: 0 });
    const storage = outOfCore({ bufferBytes: 2 ** 18 });
    for (const plugins of [{ scheduler }, { storage }]) {
      const factors = await factorize(A, { ordering: amd(), taskFlops: 1e5, ...plugins });
      expect(Buffer.compare(await factorsToBytes(factors), bytes)).toBe(0);
    }
    expect(Buffer.compare(pack(unpack(bytes)), bytes)).toBe(0);
    const small = { ...wasmKernels(), arenaBytes: 2 ** 22 };
    for (const plugins of [{ scheduler }, { storage }, { kernel: small }]) {
      const { message } = await expectRejection(readFactors(bytes, { ...plugins, memory: 1 }), "OUT_OF_MEMORY");
      const memory = Number(/at least (\d+)/.exec(message)?.[1]);
      const loaded = await readFactors(new Blob([bytes]), { ...plugins, memory });
      expect(loaded.info.memoryBytes).toBe(memory);
      expect(await loaded.solve(b, { refine: 0 })).toEqual(await original.solve(b, { refine: 0 }));
    }
  });

  test.each([poisson3d(7), convection3d(7)])("carries compressed records, which need their plugin", async (A) => {
    const compression = blr({ tolerance: 1e-2, clusterSize: 12, leastFront: 30 });
    const b = new Random(1).real(343);
    const factors = await factorize(A, { compression });
    expect(factors.info.factorEntries).toBeLessThan(factors.info.compression.fullRankEntries);
    const bytes = await factorsToBytes(factors);
    const stored = await factorize(A, { compression, storage: mapStorage(false).storage });
    expect(Buffer.compare(await factorsToBytes(stored), bytes)).toBe(0);
    const loaded = await readFactors(bytes);
    expect(await answers(loaded, b)).toEqual(await answers(factors, b));
    await loaded.refactorize(A);
    expect(await answers(loaded, b)).toEqual(await answers(factors, b));
    await expectRejection(readFactors(bytes, { compression: () => undefined }), "UNSUPPORTED", /plugin "blr"/);
  });

  test("through streams saves the factors of its turn", async () => {
    const A = poisson3d(5);
    const factors = await factorize(A);
    const { readable, writable } = new TransformStream();
    const [, , loaded] = await Promise.all([
      writeFactors(factors, writable),
      factors.refactorize(scaled(A, () => 2)),
      readFactors(readable),
    ]);
    expectClose(await loaded.solve(A.multiply(new Float64Array(125).fill(1))), new Float64Array(125).fill(1));
  });
});

describe("files of version 1", () => {
  // These files stay as they are for good. Their solutions for b = A·x are checked against x.
  test.each([
    ["real-lu-delays", { factorization: "lu", n: 24 }, "delayedPivots"],
    ["complex-ldlt", { factorization: "ldlt", n: 24 }, "twoByTwoPivots"],
  ])("%s opens with either kernel", async (name, info, count) => {
    for (const kernel of [wasmKernels(), jsKernels()]) {
      const factors = await readFactors(fixture(name), { kernel });
      expect(factors.info).toMatchObject(info);
      expect(factors.info[count]).toBeGreaterThan(0);
      const A = matrixOf(factors);
      const x = new Random(2).real(info.n);
      expectClose(await factors.solve(A.multiply(x), { refine: 0 }), x, 1e-9);
      await factors.refactorize(A);
      expectClose(await factors.solve(A.multiply(x), { refine: 0 }), x, 1e-9);
    }
  });

  test("low-rank opens, and is as close to the inverse as its tolerance", async () => {
    const factors = await readFactors(fixture("low-rank"));
    const { compression, factorEntries, n } = factors.info;
    expect([compression.name, compression.tolerance]).toEqual(["blr", 0.02]);
    expect(factorEntries).toBeLessThan(compression.fullRankEntries);
    const x = new Random(2).real(n);
    const b = matrixOf(factors).multiply(x);
    expectClose(await factors.solve(b, { refine: 0 }), x, 0.03);
    expectClose(await factors.solve(b), x, 1e-12);
  });
});

describe("a bad file", () => {
  const good = fixture("real-lu-delays");

  test("with any byte flipped or missing is refused", async () => {
    const small = await factorsToBytes(await factorize(SparseMatrix.fromDense([[2]])));
    const file = pack(unpack(small), 300);
    await readFactors(file);
    for (let at = 0; at < file.length; at += at < 24 || at > file.length - 24 ? 1 : 3) {
      const flipped = Buffer.from(file);
      flipped[at] ^= 1 << (at % 8);
      await expectRejection(readFactors(flipped), "INVALID_INPUT", at < 8 ? /not a factor file/ : /damaged/);
      await expectRejection(readFactors(file.subarray(0, at)), "INVALID_INPUT", at === 0 ? /empty/ : /cut short/);
    }
    await expectRejection(readFactors(Buffer.concat([file, Buffer.of(10)])), "INVALID_INPUT", /follow its end/);
  });

  test("of a later version, of another matrix, or that is no file, says so", async () => {
    await expectRejection(readFactors(pack({ ...unpack(good), version: 2 })), "UNSUPPORTED", /version 2.*Upgrade/);
    const matrix = scaled(matrixOf(await readFactors(good)), (k) => (k === 0 ? 1 + 2 ** -52 : 1));
    await expectRejection(readFactors(good, { matrix }), "INVALID_INPUT", /row \d+, column 0/);
    await expectRejection(readFactors(good, { matrix: poisson2d(3) }), "INVALID_INPUT", /9 × 9, not 24 × 24/);
    await expectRejection(readFactors("A.mff"), "INVALID_INPUT", /loadFactors/);
    await expectRejection(readFactors(good, { signal: AbortSignal.abort() }), "ABORTED");
  });

  test.each(["real-lu-delays", "complex-ldlt"])(
    "with sound checksums but one wrong field never misleads: %s",
    async (name) => {
      const random = new Random(4);
      const A = matrixOf(await readFactors(fixture(name)));
      const x = random.real(24);
      let refused = 0;
      for (let trial = 0; trial < 150; trial++) {
        const parts = unpack(fixture(name));
        const { manifest, arrays, records } = parts;
        const wrong = (value) => random.pick([value + 1, value - 1, -1, 0, 23, 2 ** 31 - 1]);
        const structure = Object.entries(arrays).filter(([key, { length }]) => length > 0 && !key.startsWith("matrix"));
        const holder = random.pick([
          random.pick([manifest, manifest.analysis, manifest.settings, random.pick(manifest.arrays)]),
          random.pick(structure)[1],
          random.pick(records).subarray(0, 12),
        ]);
        const key = random.pick(Object.keys(holder));
        holder[key] = typeof holder[key] === "number" ? wrong(holder[key]) : random.pick([null, "x", [], undefined]);
        try {
          const factors = await readFactors(pack(parts));
          await factors.inverseDiagonal();
          factors.logDeterminant();
          expectClose(await factors.solve(A.multiply(x)), x, 1e-5);
        } catch (error) {
          if (!(error instanceof MultifrontError)) throw error;
          expect(["INVALID_INPUT", "INACCURATE", "UNSUPPORTED", "OUT_OF_MEMORY"]).toContain(error.code);
          refused++;
        }
      }
      expect(refused).toBeGreaterThan(90);
    },
  );

  test.each([
    [1, poisson3d(7)],
    [2, convection3d(7)],
  ])("with a table of tiles that its record cannot hold is refused: %i parts", async (parts, A) => {
    const compression = blr({ tolerance: 1e-2, clusterSize: 12, leastFront: 30 });
    const file = unpack(await factorsToBytes(await factorize(A, { compression })));
    const record = file.records.find(([, , height]) => height > 0);
    const [rows, columns, height] = record;
    const table = record.subarray(4 + 4 * Math.ceil((rows * parts) / 4) + 2 * parts * height * columns);
    const faults = [0, -1, table.length, 2 ** 31 - 1].map((count) => [0, count]);
    for (let part = 0; part < parts; part++) {
      const ranks = Array.from({ length: table[0] }, (_, tile) => 2 + 3 * tile + part);
      const low = ranks.find((at) => table[at] >= 0);
      // A rank one higher needs more bytes than the record has.
      faults.push(...[-2, columns + 1, 2 ** 31 - 1, table[low] + 1].map((rank) => [low, rank]));
    }
    for (const [at, wrong] of faults) {
      const right = table[at];
      table[at] = wrong;
      await expectRejection(readFactors(pack(file)), "INVALID_INPUT", /does not fit its front/);
      table[at] = right;
    }
    expect((await readFactors(pack(file))).tiles()).not.toEqual([]);
    expect(() => compression.tiles(Int32Array.of(2 ** 31 - 1, 0, 0, 0))).toThrow(MultifrontError);
  });

  test("or a failing stream or store leaves nothing open", async () => {
    const { storage, counts, failing } = mapStorage(false);
    await expectRejection(readFactors(good.subarray(0, -1), { storage }), "INVALID_INPUT", /cut short/);
    const factors = await readFactors(good, { storage });
    failing.add("write");
    await expectRejection(readFactors(good, { storage }), "STORAGE");
    expect(counts).toMatchObject({ open: 3, dispose: 2 });
    const full = new WritableStream({ write: () => Promise.reject(new Error("no room")) });
    await expectRejection(writeFactors(factors, full), "STORAGE", /no room/);
    await expectRejection(
      writeFactors(factors, () => {}),
      "INVALID_INPUT",
      /every piece/,
    );
    expect(Buffer.compare(await factorsToBytes(factors), await factorsToBytes(await readFactors(good)))).toBe(0);
  });
});
