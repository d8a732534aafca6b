import { afterAll, expect, test } from "vitest";
import { allExamples, ExampleRunner, examplesIn, syntaxErrors } from "../../../test-support/examples.js";

const runner = new ExampleRunner();
afterAll(() => runner.close());

test.each(allExamples())("$name", async ({ mark, code }) => {
  expect(["", "system", "mpi", "browser", "worker"]).toContain(mark);
  if (mark === "") await runner.run(code);
  else expect(syntaxErrors(code)).toEqual([]);
});

test("blocks are found with their marks", () => {
  const page = "```sh\nls\n```\n\n```js\none();\n```\n- item\n  ```js worker\n  two();\n  ```\n";
  expect(examplesIn("page.md", page)).toEqual([
    { name: "page.md:5", mark: "", code: "one();\n" },
    { name: "page.md:9", mark: "worker", code: "  two();\n" },
  ]);
  expect(syntaxErrors("const = 1;")).not.toEqual([]);
});

test.each([
  ["1 + 1; // => 3", /says 3, but the value is 2/],
  ["const x = Float64Array.of(1, 2); // => [1]", /says \[1\]/],
  ["console.log({ a: 1e-20 });\n// => { a: 2e-20 }", /says \{ a/],
  ["if (true) {} // => 1", /must follow/],
  ["missing();", /missing is not defined/],
  ['import { test } from "node:test"; test("fails", () => { throw 1; });', /Exit status 1/],
])("a wrong example fails: %s", async (code, message) => {
  await expect(runner.run(code)).rejects.toThrow(message);
});
