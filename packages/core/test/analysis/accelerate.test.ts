import { compiledAnalyzer, createSolver, natural, SparseMatrix, supernodalAnalyzer } from "@multifront/core";
import { expect, test } from "vitest";
import { jsKernels } from "../../../kernels-js/dist/index.js";
import { sequential } from "../../../scheduler-sequential/dist/index.js";
import { inCore } from "../../../storage-memory/dist/index.js";

/** Tridiagonal, and large enough for the compiled steps. */
const size = 2000;
const rows = Array.from({ length: 2 * size - 1 }, (_, k) => (k + 1) >> 1);
const cols = rows.map((_, k) => k >> 1);
const values = rows.map((row, k) => (row === cols[k] ? 4 : -1));
const A = SparseMatrix.fromTriplets({ shape: [size, size], rows, cols, values, symmetry: "symmetric" });

function solveWith(analyzer) {
  const plugins = { ordering: natural(), kernel: jsKernels(), scheduler: sequential(), storage: inCore() };
  const analysis = createSolver({ ...plugins, analyzer }).analyzeSync(A);
  return analysis.factorizeSync(A).solveSync(new Float64Array(size).fill(1));
}

test("any analyzer may borrow the compiled steps, and gets the same bits", () => {
  const replaced = [];
  function accelerate(step) {
    const fast = compiledAnalyzer().accelerate(step);
    return (...input) => {
      replaced.push(fast !== step);
      return fast(...input);
    };
  }
  expect(solveWith({ ...supernodalAnalyzer(), name: "borrower", accelerate })).toEqual(solveWith(supernodalAnalyzer()));
  expect(replaced).toEqual([true, true]);
});

test("a step that has no compiled version comes back as it is", () => {
  expect(compiledAnalyzer().accelerate(Math.abs)).toBe(Math.abs);
});

test("the order of an accelerated analyzer is checked like any other", () => {
  const base = compiledAnalyzer();
  const analyze = (...input) => ({ ...base.analyze(...input), order: new Int32Array(size) });
  expect(() => solveWith({ ...base, analyze })).toThrow(expect.objectContaining({ code: "PLUGIN" }));
});
