// What every rank runs, over MPI or over the network of network.ts. Each function throws if a check fails.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { createSolver, factorsToBytes, SparseMatrix } from "@multifront/core";
import { problem } from "@multifront/gallery";
import { wasmKernels } from "@multifront/kernels-wasm";
import { amd } from "@multifront/ordering-amd";
import { nestedDissection } from "@multifront/ordering-nd";
import { sequential } from "@multifront/scheduler-sequential";
import { inCore } from "@multifront/storage-memory";

export function randomFrom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (state >>> 8) / 2 ** 24;
  };
}

export function solverOn(scheduler, plugins) {
  return createSolver({ ordering: amd(), kernel: wasmKernels(), storage: inCore(), ...plugins, scheduler });
}

export async function factorOn(scheduler, matrix, { plugins, analyze, factorize } = {}) {
  return (await solverOn(scheduler, plugins).analyze(matrix, analyze)).factorize(matrix, factorize);
}

const FORMS = [
  { kind: "spd", symmetry: "symmetric", complex: false },
  { kind: "symmetric", symmetry: "symmetric", complex: false },
  { kind: "general", symmetry: "general", complex: false },
  { kind: "spd", symmetry: "hermitian", complex: true },
  { kind: "symmetric", symmetry: "symmetric", complex: true },
  { kind: "symmetric", symmetry: "hermitian", complex: true },
  { kind: "general", symmetry: "general", complex: true },
];

/** A grid with a few far edges, fully stored. Unless it is definite, half of its diagonal is too small for pivots. */
export function randomMatrix(seed) {
  const random = randomFrom(seed);
  const { kind, symmetry, complex } = FORMS[seed % FORMS.length];
  const side = 7 + Math.floor(random() * 5);
  const n = side * side;
  const entries = { rows: [], cols: [], re: [], im: [] };
  const add = (row, col, re, im) => {
    for (const [key, value] of Object.entries({ rows: row, cols: col, re, im })) entries[key].push(value);
  };
  const draw = () => [2 * random() - 1, complex ? 2 * random() - 1 : 0];
  for (let i = 0; i < n; i++) {
    add(i, i, kind === "spd" ? 20 : random() < 0.5 ? 1e-6 * random() : 4 * random() - 2, 0);
    for (const j of [i + 1, i + side, random() < 0.1 ? i + 2 + Math.floor(random() * n) : n]) {
      if (j >= n) continue;
      const [re, im] = draw();
      add(j, i, re, im);
      add(i, j, ...(symmetry === "general" ? draw() : [re, symmetry === "hermitian" ? -im : im]));
    }
  }
  const { rows, cols, re, im } = entries;
  const triplets = { shape: [n, n], rows, cols, values: complex ? { re, im } : re, symmetry };
  return { n, kind, triplets, matrix: SparseMatrix.fromTriplets(triplets) };
}

const split = (vector) => ("re" in vector ? vector : { re: vector, im: new Float64Array(vector.length) });

/** From the entries, without the solver. */
export function backwardError(matrix, b, x, transpose = false) {
  const { rows, cols, values } = matrix.toTriplets();
  const [a, y, right] = [values, x, b].map(split);
  const [re, im, sums] = [Float64Array.from(right.re), Float64Array.from(right.im), new Float64Array(y.re.length)];
  for (let k = 0; k < rows.length; k++) {
    const [i, j] = transpose ? [cols[k], rows[k]] : [rows[k], cols[k]];
    re[i] -= a.re[k] * y.re[j] - a.im[k] * y.im[j];
    im[i] -= a.re[k] * y.im[j] + a.im[k] * y.re[j];
    sums[i] += Math.hypot(a.re[k], a.im[k]);
  }
  const norm = (vector) => vector.re.reduce((most, part, k) => Math.max(most, Math.hypot(part, vector.im[k])), 0);
  return norm({ re, im }) / (sums.reduce((a, b) => Math.max(a, b)) * norm(y) + norm(right));
}

function digest(vectors) {
  const hash = createHash("sha1");
  for (const { re, im } of vectors.map(split)) hash.update(re).update(im);
  return hash.digest("hex");
}

const ones = (matrix) => new Float64Array(matrix.shape[0]).fill(1);
const STATISTICS = ["factorization", "factorEntries", "flops", "delayedPivots", "twoByTwoPivots", "negativePivots"];

/** The same pivots as one process, to the bit, and unrefined solutions that are right. */
export async function seededCase(scheduler, seed, plugins) {
  const random = randomFrom(seed + 1000);
  const { n, kind, matrix } = randomMatrix(seed);
  const options = {
    plugins: { ordering: seed % 3 === 0 ? nestedDissection({ leafSize: 8 }) : amd(), ...plugins },
    analyze: { kind, matching: "none", blockSize: 1 + (seed % 5), taskFlops: seed % 2 ? 0 : 3e5 },
    factorize: { pivotThreshold: 0.4, scaling: "none" },
  };
  const factors = await factorOn(scheduler, matrix, options);
  const alone = await factorOn(sequential(), matrix, options);
  for (const key of STATISTICS) assert.equal(factors.info[key], alone.info[key], key);
  assert.deepEqual(factors.logDeterminant(), alone.logDeterminant());
  assert.equal(kind === "spd", factors.info.delayedPivots === 0);
  const { factorBytes } = factors.info.ranks;
  assert.equal(
    factorBytes.reduce((a, b) => a + b),
    alone.info.factorBytes,
  );

  const bs = [0, 1, 2].map(() => Float64Array.from({ length: n }, () => random() - 0.5));
  const solutions = [];
  for (const transpose of [false, true]) {
    const xs = await factors.solveMany(bs, { transpose, refine: 0 });
    for (const [k, x] of xs.entries()) assert.ok(backwardError(matrix, bs[k], x, transpose) < 1e-13);
    solutions.push(...xs);
  }
  factors.dispose();
  alone.dispose();
  return { digest: digest(solutions), holders: factorBytes.filter(Boolean).length };
}

/** `make` gives a scheduler on the same ranks with other options. */
export async function schurCase(make, seed) {
  const { n, kind, matrix } = randomMatrix(seed);
  const schur = Array.from({ length: 11 }, (_, k) => (k * 4 + 3) % n);
  const options = { analyze: { kind, matching: "none", schur, blockSize: 3, taskFlops: seed % 2 ? 0 : 1e6 } };
  const expected = await (await factorOn(sequential(), matrix, options)).schurComplement();
  const gathered = await factorOn(make({}), matrix, options);
  assert.deepEqual(await gathered.schurComplement(), expected);
  const spread = await factorOn(make({ schur: "distributed" }), matrix, options);
  const { schurRows } = spread.info.ranks;
  assert.deepEqual(await spread.schurComplement(), expected.slice(...schurRows));
  const b = ones(matrix);
  const interfaceFactors = await factorOn(sequential(), SparseMatrix.fromDense(expected));
  const x = await spread.expand(b, await interfaceFactors.solve(await spread.condense(b)));
  assert.ok(backwardError(matrix, b, x) < 1e-12);
  return schurRows;
}

/** The matrix and the right-hand side in pieces, and the solution in pieces. Returns this rank's unknowns. */
export async function piecesCase(scheduler, seed) {
  const { rank, size } = scheduler;
  const { n, triplets, matrix } = randomMatrix(seed);
  const mine = (list) => list.filter((_, k) => k % size === rank);
  const { rows, cols, values } = triplets;
  const piece = {
    rows: mine(rows),
    cols: mine(cols),
    values: values.re ? { re: mine(values.re), im: mine(values.im) } : mine(values),
  };
  const joined = await scheduler.fromPieces({ ...triplets, ...piece });
  assert.equal(joined.nonzeros, matrix.nonzeros);
  const sent = await scheduler.fromHost(() =>
    rank === 0 ? { matrix, limit: Number.POSITIVE_INFINITY } : assert.fail(),
  );
  assert.deepEqual(sent.matrix.toCsc(), matrix.toCsc());
  assert.equal(sent.limit, Number.POSITIVE_INFINITY);

  const factors = await factorOn(scheduler, joined, { analyze: { blockSize: 4, taskFlops: 0 } });
  const b = Float64Array.from({ length: n }, (_, k) => Math.sin(k));
  const indices = mine([...b.keys()]);
  const own = await scheduler.solveDistributed(factors, { indices, values: mine([...b]) });
  const x = await factors.solve(b);
  assert.ok(backwardError(matrix, b, x) < 1e-14);
  assert.deepEqual(
    [...split(own.values).re],
    Array.from(own.indices, (index) => split(x).re[index]),
  );
  return { n, indices: [...own.indices], factorBytes: factors.info.ranks.factorBytes };
}

/** Null pivots, the inertia, pruned solves, new values, mixed precision, and what is refused. */
export async function methodsCase(scheduler) {
  const analyze = { blockSize: 3, taskFlops: 0 };
  const n = 60;
  // Three separate paths, each of whose Laplacians has the constant as its null vector.
  const edges = Array.from({ length: n - 3 }, (_, k) => [k, k + 3]);
  const floating = SparseMatrix.fromElements({
    size: n,
    elements: edges.map((variables) => ({ variables, values: [1, -1, -1, 1] })),
    symmetry: "symmetric",
  });
  const singular = await factorOn(scheduler, floating, { analyze, factorize: { nullPivots: true } });
  assert.deepEqual(singular.inertia(), { positive: n - 3, negative: 0, zero: 3 });
  const basis = await singular.nullSpace();
  assert.equal(basis.length, 3);
  for (const vector of basis) assert.ok(Math.max(...floating.multiply(vector).map(Math.abs)) < 1e-13);

  const { matrix, triplets } = randomMatrix(2);
  const factors = await factorOn(scheduler, matrix, { analyze: { ...analyze, matching: "none" } });
  const column = await factors.solve(ones(matrix).map((_, k) => +(k === 5)));
  const entries = await factors.inverseEntries([0, 17, 40], [5, 5, 5]);
  for (const [k, row] of [0, 17, 40].entries()) assert.ok(Math.abs(entries[k] / column[row] - 1) < 1e-8);
  const doubled = matrix.withValues(triplets.values.map((value) => 2 * value));
  await factors.refactorize(doubled);
  const [x, y] = await Promise.all([factors.solve(ones(matrix)), factors.solve(ones(matrix), { transpose: true })]);
  assert.ok(backwardError(doubled, ones(matrix), x) + backwardError(doubled, ones(matrix), y, true) < 1e-14);

  const mixed = await factorOn(scheduler, matrix, { analyze: { ...analyze, precision: "mixed" } });
  assert.ok(backwardError(matrix, ones(matrix), await mixed.solve(ones(matrix))) < 1e-14);
  const bare = { analyze, factorize: { keep: "none" } };
  const alone = await factorOn(sequential(), matrix, bare);
  assert.deepEqual((await factorOn(scheduler, matrix, bare)).logDeterminant(), alone.logDeterminant());

  const unsupported = { code: "UNSUPPORTED" };
  if (scheduler.size > 1) {
    await assert.rejects(factors.inverseDiagonal(), unsupported);
    await assert.rejects(factorsToBytes(factors), unsupported);
  }
  await assert.rejects(factorOn(scheduler, matrix, { factorize: { rightHandSides: [ones(matrix)] } }), unsupported);
}

/** Faults on the last rank alone. Returns what this rank was told of each, and checks that the ranks still work. */
export async function errorsCase(scheduler) {
  const last = scheduler.rank === scheduler.size - 1;
  const matrix = problem("poisson2d-12");
  const analyze = { blockSize: 4, taskFlops: 0 };
  const factors = await factorOn(scheduler, matrix, { analyze });
  const { rows, cols, values } = matrix.toTriplets({ stored: "lower" });
  const changed = (change) =>
    SparseMatrix.fromTriplets({ shape: matrix.shape, rows, cols, values: values.map(change), symmetry: "symmetric" });
  const controller = new AbortController();
  const full = {
    ...inCore(),
    inCore: false,
    open: () => Object.assign(inCore().open(), last && { write: () => assert.fail("The disk is full.") }),
  };
  const faults = {
    indefinite: () =>
      factorOn(
        scheduler,
        changed((value, k) => (k === 0 ? -4 : value)),
        { analyze: { ...analyze, kind: "spd" } },
      ),
    singular: () =>
      factorOn(
        scheduler,
        changed((value, k) => (rows[k] === 70 || cols[k] === 70 ? 0 : value)),
        { analyze: { ...analyze, matching: "none" } },
      ),
    aborted: () =>
      factorOn(scheduler, matrix, {
        analyze,
        factorize: { signal: controller.signal, onProgress: () => last && controller.abort() },
      }),
    storage: () => factorOn(scheduler, matrix, { analyze, plugins: { storage: full } }),
    argument: () => factors.solve(ones(matrix).fill(last ? Number.NaN : 1)),
    otherMatrix: () =>
      factorOn(
        scheduler,
        changed((value) => (last ? 2 : 1) * value),
      ),
    otherCall: () => (last ? factors.refactorize(matrix) : factors.solve(ones(matrix))),
    host: () => scheduler.fromHost(() => SparseMatrix.fromDense([[Number.NaN]])),
    piece: () => scheduler.fromPieces({ shape: [2, 2], rows: [last ? 2 : 1], cols: [0], values: [1] }),
    budget: () => factorOn(scheduler, matrix, { plugins: { memory: 1000 } }),
  };
  const told = {};
  for (const [name, fault] of Object.entries(faults)) {
    told[name] = await fault().then(
      () => "none",
      (error) => `${error.name === "MultifrontError" ? error.code : "foreign"}: ${error.message}`,
    );
    await factors.refactorize(matrix);
    assert.ok(backwardError(matrix, ones(matrix), await factors.solve(ones(matrix))) < 1e-14, name);
  }
  return told;
}

/** A problem with fronts that are large enough for real block sizes, under any plugins. */
export async function gridCase(scheduler, name, plugins, analyze) {
  const matrix = problem(name);
  const options = { plugins: { ordering: nestedDissection(), ...plugins }, analyze };
  const factors = await factorOn(scheduler, matrix, options);
  const b = ones(matrix);
  assert.ok(backwardError(matrix, b, await factors.solve(b)) < 1e-14);
  const unrefined = digest([await factors.solve(b, { refine: 0 })]);
  factors.dispose();
  return { ...factors.info, digest: unrefined };
}
