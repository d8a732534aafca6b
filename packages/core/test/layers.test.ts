import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, test } from "vitest";

const source = fileURLToPath(new URL("../src", import.meta.url));

/** A folder imports only from the rows above its own. The last row is the files at the top, and what is built from them. */
const LAYERS = [
  ["base"],
  ["plugins"],
  ["matrix"],
  ["run"],
  ["scaling"],
  ["symbolic"],
  ["memory"],
  ["plan"],
  ["budget"],
  ["analysis"],
  ["factor"],
  ["solve"],
  ["inverse"],
  ["driver"],
  ["api"],
  ["saved", "distributed"],
  ["", "generated"],
];

const folderOf = (file) => (file.includes(sep) ? file.split(sep)[0] : "");
const layerOf = (file) => LAYERS.findIndex((folders) => folders.includes(folderOf(file)));

/** The imports of a file, of types and dynamic ones too, that do not point upward in `LAYERS`. */
function wrongImports(file, text) {
  return ts
    .preProcessFile(text)
    .importedFiles.map(({ fileName }) => relative(source, join(source, dirname(file), fileName)))
    .filter((target) => {
      const [from, to] = [layerOf(file), layerOf(target)];
      const sideways = folderOf(target) === folderOf(file) || from === LAYERS.length - 1;
      return to < 0 || to > from || (to === from && !sideways);
    })
    .map((target) => `${file} imports ${target}`);
}

test("imports point one way among the folders of core", () => {
  const files = readdirSync(source, { recursive: true }).filter((file) => file.endsWith(".ts"));
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
  expect(files.flatMap((file) => wrongImports(file, readFileSync(join(source, file), "utf8")))).toEqual([]);
});

test.each([
  ["plan", 'import type { X } from "../api/info.js";'],
  ["saved", 'export { x } from "../distributed/team.js";'],
  ["api", 'type X = import("../index.js").Factors;'],
])("a wrong import in %s is noticed", (folder, text) => {
  expect(wrongImports(join(folder, "file.ts"), text)).toHaveLength(1);
});
