// Compiles what one file exports into one WebAssembly module.
import { readFileSync } from "node:fs";
import ts from "typescript";
import * as layout from "../runtime/layout.js";
import { assemble } from "./assemble.js";
import { type Entry, heldAs, requestEntry } from "./boundary.js";
import { isLibrary, libraryMethod, runtimeFile } from "./program.js";
import { Refusal } from "./syntax.js";
import { Unit } from "./unit.js";

/** The first line of every file that code is compiled from. */
export const MARKER = "// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.";
/** An export of this name is not compiled: it makes the arrays that results are copied to. */
export const ALLOCATOR = "allocateResult";

export interface CompiledModule {
  readonly binary: layout.Binary;
  readonly entries: ReadonlyMap<string, Entry>;
  readonly hasAllocator: boolean;
}

function checkMarkers(files: ts.SourceFile[]): void {
  const unmarked = [...new Set(files)].filter((file) => !isLibrary(file) && file.text.split(/\r?\n/, 1)[0] !== MARKER);
  if (unmarked.length === 0) return;
  const lines = unmarked.map(({ fileName }) => `${fileName}:1`).sort();
  throw new Refusal(
    `Code is compiled from these files, so each must begin with the line\n${MARKER}\n${lines.join("\n")}`,
  );
}

/** runtime.wat, with the values of layout.ts in the place of their names. */
function runtimeText(): string {
  const constants: Record<string, unknown> = layout;
  return readFileSync(runtimeFile("runtime.wat"), "utf8").replace(/\{(\w+)\}/g, (_, name) => String(constants[name]));
}

export function compileModule(program: ts.Program, fileName: string, options?: { optimized: boolean }): CompiledModule {
  const checker = program.getTypeChecker();
  const file = program.getSourceFile(fileName);
  const symbol = file && checker.getSymbolAtLocation(file);
  if (!symbol) throw new Refusal(`${fileName}:1: there is no module to compile.`);
  const exported = checker.getExportsOfModule(symbol);
  const unit = new Unit(checker, (sort, method) => libraryMethod(program, sort, method));
  const entries = unit.settle(() => {
    const requested = exported.flatMap((one) => {
      const { valueDeclaration } = one.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(one) : one;
      return valueDeclaration && one.name !== ALLOCATOR
        ? [{ name: one.name, describe: requestEntry(unit, valueDeclaration) }]
        : [];
    });
    unit.compilePending();
    return new Map(requested.map(({ name, describe }) => [name, describe()]));
  });
  checkMarkers([file, ...unit.functions.map(({ declaration }) => declaration.getSourceFile())]);

  const signatures = [...entries.values()].flatMap(({ signature, methods = {} }) => [
    signature,
    ...Object.values(methods),
  ]);
  const text = `(module ${runtimeText()}
    (table funcref (elem ${unit.table.join(" ")}))
    ${[...new Set(signatures.map(([name]) => `(export "${name}" (func ${name}))`))].join("\n")}
    ${unit.functions.map((body) => body.text).join("\n")})`;
  const binary: layout.Binary = {
    strings: unit.strings,
    slots: [...unit.plainSlots].map((slot) => [slot.name, heldAs(unit, slot, slot.sort)]),
    base64: Buffer.from(assemble(text, options)).toString("base64"),
  };
  return { binary, entries, hasAllocator: exported.some(({ name }) => name === ALLOCATOR) };
}
