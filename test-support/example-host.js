// Imports each example whose path it is sent, and answers with the failure, or with an empty string.
import { dirname } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { inspect } from "node:util";
import { runInThisContext } from "node:vm";

/** Typed arrays equal plain ones, numbers agree to rounding, and an object may have more keys than are shown. */
function agrees(actual, expected) {
  if (typeof expected === "number" && typeof actual === "number") {
    const scale = expected === 0 ? 1e-3 : Math.abs(expected);
    return Object.is(actual, expected) || Math.abs(actual - expected) / scale <= 1e-9;
  }
  if (typeof expected !== "object" || expected === null) return actual === expected;
  if (typeof actual !== "object" || actual === null) return false;
  if (Array.isArray(expected) && actual.length !== expected.length) return false;
  return Object.entries(expected).every(([key, value]) => agrees(actual[key], value));
}

globalThis.checkExample = (actual, text) => {
  if (agrees(actual, runInThisContext(`(${text}\n)`))) return actual;
  throw new Error(`The page says ${text}, but the value is ${inspect(actual)}.`);
};

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  process.on("message", async (file) => {
    process.chdir(dirname(file));
    try {
      await import(pathToFileURL(file));
      process.send("");
    } catch (error) {
      process.send(inspect(error));
    }
  });
}
