import { amd as plainAmd } from "@multifront/ordering-amd";
import { amd, factorizeSync, nestedDissection, sequential, stokes3d, supernodalAnalyzer } from "multifront";
import { afterAll, expect, test, vi } from "vitest";

/** The compiled functions that have run to their end. */
const finished = new Set<string>();

class Watched extends WebAssembly.Instance {
  override get exports() {
    const watch = ([name, item]) => {
      if (typeof item !== "function" || !name.startsWith("$_")) return [name, item];
      const call = (...values) => {
        const result = item(...values);
        finished.add(name.slice(2).split(".")[0]);
        return result;
      };
      return [name, call];
    };
    return Object.fromEntries(Object.entries(super.exports).map(watch));
  }
}
vi.stubGlobal("WebAssembly", Object.create(WebAssembly, { Instance: { value: Watched } }));
afterAll(() => vi.unstubAllGlobals());

// A fault between the built JavaScript and WebAssembly would only fall back, and so pass every other test.
test.each([
  ["amd", amd(), plainAmd(), "orderBottomUp"],
  ["nd", nestedDissection(), nestedDissection(), "dissect"],
])("the built packages run their compiled analysis under %s, with JavaScript's result", (_, ordering, plain, entry) => {
  const A = stokes3d(8);
  const b = Float64Array.from({ length: A.shape[0] }, (_, k) => Math.sin(k));
  const scheduler = sequential();
  const expected = factorizeSync(A, { scheduler, ordering: plain, analyzer: supernodalAnalyzer() }).solveSync(b);
  finished.clear();
  expect(factorizeSync(A, { scheduler, ordering }).solveSync(b)).toEqual(expected);
  expect([...finished]).toEqual(expect.arrayContaining(["prepare", entry, "assemblyTree", "planTree"]));
});
