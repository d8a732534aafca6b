// Compiles what a package's src/originals.ts exports to WebAssembly, into src/generated/compiled.ts, which exports the
// same names. docs/architecture.md says why, and which part of TypeScript is understood.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import binaryen from "assemblyscript/binaryen";
import ts from "typescript";
import { findPackages, root } from "../workspace.js";
import { requestEntry } from "./boundary.js";
import { Unit } from "./unit.js";
import { TYPED_ARRAYS } from "./values.js";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
/** An export of this name is not compiled: it makes the arrays that results are copied to. */
const ALLOCATOR = "allocateResult";
const libraryFile = (sort) => here(`library.${sort}.ts`).replaceAll("\\", "/");

/** Other packages are read from their sources, and library.ts once for each type of array. */
function readProgram(entry) {
  const paths = {};
  for (const { folder, manifest } of findPackages()) {
    paths[manifest.name] = [join(folder, "src/index.ts")];
    paths[`${manifest.name}/*`] = [join(folder, "src/*.ts")];
  }
  const { compilerOptions } = JSON.parse(readFileSync(join(root, "tsconfig.base.json"), "utf8"));
  const settings = { ...compilerOptions, lib: ["ES2023"], module: "Preserve" };
  const options = { ...ts.convertCompilerOptionsFromJson(settings, root).options, paths };
  const library = readFileSync(here("library.ts"), "utf8");
  const copies = new Map(
    [...Object.keys(TYPED_ARRAYS), "list"].map((sort) => [
      libraryFile(sort),
      library.replace("type Items = Int32Array", `type Items = ${sort === "list" ? "number[]" : sort}`),
    ]),
  );
  const host = ts.createCompilerHost(options, true);
  host.readFile = (name) => copies.get(name) ?? ts.sys.readFile(name);
  return ts.createProgram([entry, ...copies.keys()], options, host);
}

/** V8 swaps in optimized code only when a function is next called, so only short functions are inlined. */
function assemble(text, keepNames) {
  const { BulkMemory, BulkMemoryOpt, SignExt } = binaryen.Features;
  const module = binaryen.parseText(text, BulkMemory | BulkMemoryOpt | SignExt);
  module.setFeatures(BulkMemory | BulkMemoryOpt | SignExt);
  binaryen.setOptimizeLevel(2);
  binaryen.setShrinkLevel(0);
  binaryen.setOneCallerInlineMaxSize(0);
  binaryen.setAlwaysInlineMaxSize(0);
  binaryen.setDebugInfo(keepNames);
  module.optimize();
  binaryen.setOptimizeLevel(3);
  binaryen.setFlexibleInlineMaxSize(160);
  module.runPasses(["inlining-optimizing"]);
  if (!module.validate()) throw new Error("The compiled module is not valid");
  const binary = Buffer.from(module.emitBinary());
  module.dispose();
  return binary;
}

/** `keepNames` is for profilers. */
export function compileOriginals(folder, keepNames = false) {
  const entry = join(folder, "originals.ts");
  const program = readProgram(entry);
  const checker = program.getTypeChecker();
  const unit = new Unit(checker, (sort, method) =>
    program.getSourceFile(libraryFile(sort)).statements.find(({ name }) => name?.text === method),
  );
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)));
  const declarations = exported
    .filter(({ name }) => name !== ALLOCATOR)
    .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).valueDeclaration)
    .filter(Boolean);
  const { entries, statements } = unit.settle(() => {
    const requested = declarations.map((declaration) => requestEntry(unit, declaration));
    unit.compilePending();
    return {
      entries: requested.flatMap(({ bodies }) => bodies),
      statements: requested.map(({ describe }) => describe()),
    };
  });
  const text = `(module ${readFileSync(here("runtime.wat"), "utf8")}
    (table funcref (elem ${unit.table.join(" ")}))
    ${entries.map(({ name }) => `(export "${name}" (func ${name}))`).join("\n")}
    ${unit.functions.map((body) => body.text).join("\n")})`;
  const allocator = exported.some(({ name }) => name === ALLOCATOR) ? `${ALLOCATOR}: originals.${ALLOCATOR},` : "";
  const generated = join(folder, "generated");
  mkdirSync(generated, { recursive: true });
  copyFileSync(here("host.ts"), join(generated, "host.ts"));
  writeFileSync(
    join(generated, "compiled.ts"),
    `// Generated from ../originals.ts by scripts/compiler.
import * as originals from "../originals.js";
import * as host from "./host.js";
const binary: host.Binary = {
  strings: ${JSON.stringify(unit.strings)}, objectBytes: ${unit.objectBytes(false)}, ${allocator}
  base64: "${assemble(text, keepNames).toString("base64")}",
};
${statements.join("\n")}
`,
  );
  return unit;
}
