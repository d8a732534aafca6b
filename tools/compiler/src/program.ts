// Reads the sources, and library.ts once for each type of array.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { LIST_OF, TYPED_ARRAYS } from "./forms.js";

export const runtimeFile = (name: string) =>
  fileURLToPath(new URL(`../runtime/${name}`, import.meta.url)).replaceAll("\\", "/");

const NUMBERS = `${LIST_OF}number`;
const LIBRARY_FILES = new Map(
  [...TYPED_ARRAYS.keys(), NUMBERS].map((sort) => [sort, runtimeFile(`library (${sort}).ts`)]),
);

export const isLibrary = ({ fileName }: ts.SourceFile) => [...LIBRARY_FILES.values()].includes(fileName);

export interface Sources {
  /** Where the sources of other packages are, as in a tsconfig.json. */
  readonly paths?: Record<string, string[]>;
  /** The text of files that are not on disk, by name. */
  readonly texts?: ReadonlyMap<string, string>;
}

export function readProgram(entries: string[], { paths, texts }: Sources = {}): ts.Program {
  const options: ts.CompilerOptions = {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Preserve,
    lib: ["lib.es2023.d.ts"],
    types: [],
    strict: true,
    paths,
  };
  const library = readFileSync(runtimeFile("library.ts"), "utf8");
  const files = new Map(texts);
  for (const [sort, file] of LIBRARY_FILES) {
    files.set(file, library.replace("type Items = Int32Array", `type Items = ${sort === NUMBERS ? "number[]" : sort}`));
  }
  const host = ts.createCompilerHost(options, true);
  host.readFile = (name) => files.get(name) ?? ts.sys.readFile(name);
  return ts.createProgram([...entries, ...LIBRARY_FILES.values()], options, host);
}

export function libraryMethod(program: ts.Program, sort: string, method: string): ts.FunctionDeclaration | undefined {
  const statements = program.getSourceFile(LIBRARY_FILES.get(sort) ?? "")?.statements;
  return statements?.filter(ts.isFunctionDeclaration).find(({ name }) => name?.text === method);
}
