// Generated programs against JavaScript. COMPILER_PROGRAMS sets how many, and COMPILER_SEED the seed of the first.
import { expect, test } from "vitest";
import { Refusal } from "../src/syntax.js";
import { Generator } from "./generator.js";
import { Programs } from "./harness.js";

const COUNT = Number(process.env.COMPILER_PROGRAMS ?? 40);
const FIRST_SEED = Number(process.env.COMPILER_SEED ?? 0);
const CALLS = 4;
/** Binaryen's optimizer takes most of the time, and is not what is tested. */
const OPTIMIZED_EVERY = 20;

test(`${COUNT} generated programs agree with JavaScript or are refused`, { timeout: 120_000 + 5000 * COUNT }, () => {
  const generators = Array.from({ length: COUNT }, (_, k) => new Generator(FIRST_SEED + k));
  const sources = generators.map((generator) => generator.program());
  const programs = new Programs(sources);

  function judge(k: number): "compiled" | "fellBack" | "refused" {
    const context = `seed ${FIRST_SEED + k}:\n${sources[k]}\n`;
    try {
      const run = programs.compile(k, { optimized: k % OPTIMIZED_EVERY === 0 });
      const calls = Array.from({ length: CALLS }, () => run(...generators[k].values()));
      for (const { found, expected } of calls) expect(found).toStrictEqual(expected);
      return calls.some(({ fellBack }) => fellBack) ? "fellBack" : "compiled";
    } catch (error) {
      if (error instanceof Refusal) return "refused";
      throw new Error(context, { cause: error });
    }
  }

  const counts = { compiled: 0, fellBack: 0, refused: 0 };
  for (let k = 0; k < COUNT; k++) counts[judge(k)]++;
  const { compiled, fellBack, refused } = counts;
  console.log(
    `${COUNT} programs: ${compiled} agreed in WebAssembly, ${fellBack} fell back at least once, ${refused} were refused`,
  );
  expect(compiled).toBeGreaterThan(COUNT / 2);
});
