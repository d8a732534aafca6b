// The build's step: from a package's src/to-compile.ts to src/generated/compiled.ts, which exports the same names.
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Entry } from "./boundary.js";
import { ALLOCATOR, compileModule } from "./module.js";
import { readProgram, runtimeFile } from "./program.js";

const HOST_FILES = ["host.ts", "crossing.ts", "layout.ts"];

/** A package of the workspace. Imports of it are read from its sources. */
export interface Package {
  readonly folder: string;
  readonly manifest: { readonly name: string };
}

function exportStatement(name: string, { signature, methods }: Entry): string {
  const start = `binary, source.${name}, ${JSON.stringify(signature)}`;
  const value = methods
    ? `/* @__PURE__ */ host.compiledClass(${start}, ${JSON.stringify(methods)})`
    : `(...values) => host.callCompiled(${start}, values)`;
  return `export const ${name}: typeof source.${name} = ${value};`;
}

/** `folder` holds to-compile.ts. */
export function compileFolder(folder: string, packages: readonly Package[] = []): void {
  const paths: Record<string, string[]> = {};
  for (const { folder, manifest } of packages) {
    paths[manifest.name] = [join(folder, "src/index.ts")];
    paths[`${manifest.name}/*`] = [join(folder, "src/*.ts")];
  }
  const entry = join(folder, "to-compile.ts");
  const { binary, entries, hasAllocator } = compileModule(readProgram([entry], { paths }), entry);
  const properties = Object.entries(binary).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  if (hasAllocator) properties.push(`${ALLOCATOR}: source.${ALLOCATOR}`);

  const generated = join(folder, "generated");
  mkdirSync(generated, { recursive: true });
  for (const name of HOST_FILES) copyFileSync(runtimeFile(name), join(generated, name));
  writeFileSync(
    join(generated, "compiled.ts"),
    `// Generated from ../to-compile.ts by tools/compiler.
import * as source from "../to-compile.js";
import * as host from "./host.js";
import type { Binary } from "./layout.js";
const binary: Binary = {\n  ${properties.join(",\n  ")},\n};
${[...entries].map(([name, entry]) => exportStatement(name, entry)).join("\n")}
`,
  );
}
