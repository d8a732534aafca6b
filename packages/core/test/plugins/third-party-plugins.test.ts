import { spawnSync } from "node:child_process";
import type { AssemblyTree, FrontKernel, Ordering, SymbolicAnalyzer } from "@multifront/core/plugin";
import {
  analyzeSync,
  factorizeSync,
  jsKernels,
  natural,
  poisson2d,
  SparseMatrix,
  solveSync,
  wasmKernels,
} from "multifront";
import { expect, test } from "vitest";
import { expectClose, expectCode, mapStorage, Random, watchedKernel } from "../../../../test-support/index.js";

const grid = poisson2d(20);
const expected = new Random(1).real(400);
const b = grid.multiply(expected);
const chain = SparseMatrix.fromDense([
  [2, -1, 0],
  [-1, 2, -1],
  [0, -1, 2],
]);

test("an eager storage gets every block at once, and is read in the order announced", () => {
  const { storage, counts } = mapStorage(false);
  const factors = factorizeSync(grid, { storage, blockSize: 4, checkSingularity: false });
  expect(counts.write).toBeGreaterThan(factors.info.fronts);
  expectClose(factors.solveSync(b, { refine: 0 }), expected, 1e-13);
  expect([counts.read, counts.unannounced]).toEqual([2 * counts.write, 0]);
});

test("a storage's failures reach the caller, and pass", () => {
  const { storage, failing } = mapStorage(false);
  const factors = factorizeSync(grid, { storage });
  failing.add("read").add("write");
  expectCode(() => factors.solveSync(b), "STORAGE", /read/);
  expectCode(() => factors.refactorizeSync(grid), "STORAGE", /write/);
  failing.clear();
  expectClose(factors.solveSync(b), expected, 1e-13);
});

test("factors that their storage cannot take stay where they are, and fail no other factorization", () => {
  const { kernel, arenas } = watchedKernel(wasmKernels({ fallback: jsKernels() }));
  const { storage, failing } = mapStorage(true);
  failing.add("write");
  const live = Array.from({ length: 7 }, () => factorizeSync(chain, { kernel, storage }));
  expect(arenas).toHaveLength(7);
  for (const factors of live) {
    expect(factors.info).toMatchObject({ kernel: "wasm", warnings: [] });
    expectClose(factors.solveSync([0, 0, 4], { refine: 0 }), [1, 2, 3]);
  }
});

test.each<[string, unknown, RegExp]>([
  ["a repeat", Int32Array.of(0, 1, 1), /both 1/],
  ["an entry out of range", Int32Array.of(0, 1, 3), /entry 2 is 3/],
  ["too few entries", Int32Array.of(0, 1), /length is 2/],
  ["nothing", undefined, /not an array/],
  ["a promise", Promise.resolve([0, 1, 2]), /not an array/],
])("an ordering that returns %s is refused by name", (_, order, message) => {
  const ordering = { name: "mine", interfaceVersion: 1, order: () => order } as Ordering;
  expect(expectCode(() => analyzeSync(chain, { ordering }), "INVALID_INPUT", message).message).toContain('"mine"');
});

test("an ordering written inline is used, and named", () => {
  const ordering: Ordering = {
    name: "reverse",
    interfaceVersion: 1,
    order: ({ size }) => Int32Array.from({ length: size }, (_, k) => size - 1 - k),
  };
  const analysis = analyzeSync(chain, { ordering });
  expect([analysis.info.ordering, ...analysis.order]).toEqual(["reverse", 2, 1, 0]);
  expectClose(analysis.factorizeSync(chain).solveSync([0, 0, 4]), [1, 2, 3]);
});

test.each([undefined, 0, 2])("a plugin of the interface version %s is refused", (interfaceVersion) => {
  expectCode(
    () => analyzeSync(chain, { ordering: { ...natural(), interfaceVersion } as Ordering }),
    "PLUGIN",
    /interfaceVersion/,
  );
});

function analyzerOf(tree: unknown): SymbolicAnalyzer {
  return { name: "mine", interfaceVersion: 1, analyze: () => tree as AssemblyTree };
}

const ints = (...values: number[]) => Int32Array.from(values);
const TREE = { order: ints(0, 1, 2), start: ints(0, 1, 2, 3), parent: ints(1, 2, -1), size: ints(2, 2, 1) };

test("an analyzer's own tree is followed, and its sizes may be upper bounds", () => {
  const factors = factorizeSync(chain, { analyzer: analyzerOf({ ...TREE, size: ints(3, 3, 3) }) });
  expect(factors.info).toMatchObject({ fronts: 3, treeDepth: 3, factorEntries: 5 });
  expectClose(factors.solveSync([0, 0, 4], { refine: 0 }), [1, 2, 3]);
});

test.each<[string, unknown]>([
  ["an order with a repeat", { ...TREE, order: ints(0, 0, 2) }],
  ["fronts that miss a variable", { ...TREE, start: ints(0, 1, 2, 2) }],
  ["an empty front", { ...TREE, start: ints(0, 1, 1, 3) }],
  ["a cycle", { ...TREE, parent: ints(1, 0, -1) }],
  ["a parent out of range", { ...TREE, parent: ints(1, 3, -1) }],
  ["a parent that skips a dependency", { ...TREE, parent: ints(2, 2, -1) }],
  ["a root too early", { ...TREE, parent: ints(-1, 2, -1) }],
  ["sizes that are too small", { ...TREE, size: ints(1, 1, 1) }],
  ["no sizes", { ...TREE, size: undefined }],
  ["nothing", undefined],
])("an analyzer that returns %s is refused", (_, tree) => {
  expectCode(() => analyzeSync(chain, { analyzer: analyzerOf(tree) }), "PLUGIN", /analyzer/);
});

function failingKernel(error: Error, fallback?: FrontKernel): FrontKernel {
  const createArena = () => {
    throw error;
  };
  return { ...wasmKernels(), createArena, fallback };
}

test("a kernel that cannot start gives way to its fallback, with a warning", () => {
  const heard: string[] = [];
  const kernel = failingKernel(new Error("no SIMD"), jsKernels());
  const factors = factorizeSync(grid, { kernel, onWarning: (text) => heard.push(text) });
  expect(heard).toEqual([expect.stringMatching(/"wasm".*no SIMD.*"js"/)]);
  expect(factors.info).toMatchObject({ kernel: "js", warnings: heard });
  expectClose(factors.solveSync(b), expected, 1e-13);
});

test("a kernel that cannot start and has no fallback says why", () => {
  expectCode(() => solveSync(grid, b, { kernel: failingKernel(new Error("no SIMD")) }), "UNSUPPORTED", /no SIMD/);
  expectCode(() => solveSync(grid, b, { kernel: failingKernel(new RangeError("no room")) }), "OUT_OF_MEMORY");
});

test.runIf(process.platform === "linux")("the defaults solve in a process with little address space", () => {
  const script = `
    import { factorize, SparseMatrix } from "multifront";
    const factors = await factorize(SparseMatrix.fromDense([[4, 1], [1, 3]]));
    let refused = false;
    try { new WebAssembly.Memory({ initial: 1 }); } catch { refused = true; }
    console.log(JSON.stringify({ ...factors.info, refused, x: [...await factors.solve([6, 7])] }));`;
  const command = 'ulimit -v 4000000 && exec "$0" --input-type=module -e "$1"';
  const child = spawnSync("sh", ["-c", command, process.execPath, script], {
    cwd: import.meta.dirname,
    encoding: "utf8",
  });
  expect(child.status, child.stderr).toBe(0);
  const { x, kernel, warnings, refused } = JSON.parse(child.stdout);
  expectClose(x, [1, 2]);
  if (refused || process.version.startsWith("v20."))
    expect([kernel, warnings]).toEqual(["js", [expect.stringMatching(/could not start/)]]);
});
