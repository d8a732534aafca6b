// Compiles assembly/ once for each scalar type, into src/generated/modules.ts.
// With --names, the modules keep their function names, for profilers.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";

const root = fileURLToPath(new URL("..", import.meta.url));
const keepNames = process.argv.includes("--names");
const VARIANTS = { f64: ["f64", false], c128: ["f64", true], f32: ["f32", false], c64: ["f32", true] };
const FEATURES = ["SIMD128", "Atomics", "BulkMemory", "BulkMemoryOpt", "MutableGlobals", "SignExt"];
const OPTIONS = [
  ...["--runtime", "stub", "--noAssert", "--debug", "--enable", "simd,threads", "--disableWarning", "112"],
  ...["--importMemory", "--noExportMemory", "--sharedMemory", "--initialMemory", "0", "--maximumMemory", "65536"],
];

/** TypeScript has no decorators on functions, so the sources say `@inline` at the end of a doc comment instead. */
function readSource(name, [real, complex]) {
  if (basename(name) === "variant.ts") return `export type Real = ${real}; export const COMPLEX: bool = ${complex};`;
  if (!name.endsWith(".ts")) return null;
  return readFileSync(join(root, name), "utf8").replace(/@inline\s*\*\//g, "$& @inline");
}

async function translate(variant) {
  let binary;
  const { error, stderr } = await asc.main(["assembly/index.ts", "--outFile", "module.wasm", ...OPTIONS], {
    readFile: (name) => readSource(name, variant),
    writeFile: (_, contents) => {
      binary = contents;
    },
  });
  if (error) throw new Error(`${error.message}\n${stderr}`);
  return binary;
}

/**
 * V8 swaps in optimized code only when a function is next called, so an inner loop has to stay a function of its own.
 * The compiler's own optimizer would inline every function that has one caller.
 */
function optimize(binary) {
  const module = binaryen.readBinary(binary);
  module.setFeatures(FEATURES.reduce((all, name) => all | binaryen.Features[name], 0));
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(1);
  binaryen.setOneCallerInlineMaxSize(0);
  binaryen.setDebugInfo(keepNames);
  module.optimize();
  module.optimize();
  if (!module.validate()) throw new Error("The optimized module is not valid");
  // Threads instantiate the module on one memory: static data would overwrite the caller's numbers.
  if (module.getNumDataSegments() > 0) throw new Error("The module must have no static data");
  const optimized = Buffer.from(module.emitBinary());
  module.dispose();
  return optimized;
}

/** Where the limits of the imported memory start: the byte there says whether it is shared. */
function findSharedFlag(binary) {
  const memoryImport = "\x03env\x06memory\x02";
  const offset = binary.indexOf(`${memoryImport}\x03`, 0, "latin1");
  if (offset < 0) throw new Error("The module does not import a shared memory");
  return offset + memoryImport.length;
}

const modules = {};
for (const [scalar, variant] of Object.entries(VARIANTS)) {
  const binary = optimize(await translate(variant));
  // Base64 spells the same bytes in three ways, by their position, which hides from gzip that the modules are alike.
  modules[scalar] = { sharedFlag: findSharedFlag(binary), hex: binary.toString("hex") };
}

const text = `// Generated from assembly/ by scripts/compile.js.
export const MODULES: Record<string, { sharedFlag: number; hex: string }> = ${JSON.stringify(modules)};
`;
mkdirSync(join(root, "src/generated"), { recursive: true });
writeFileSync(join(root, "src/generated/modules.ts"), text);
