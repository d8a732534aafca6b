import { afterAll, describe, test } from "vitest";
import { allExamples, ExampleRunner } from "../../../test-support/examples.js";

const runner = new ExampleRunner();
afterAll(() => runner.close());

describe("examples that need system libraries", () => {
  test.each(allExamples().filter(({ mark }) => mark === "system"))("$name", ({ code }) => runner.run(code));
});
