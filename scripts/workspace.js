// The packages of the workspace, found by looking: no script or configuration lists them.
import { existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

export function readManifest(folder) {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}

/** Every package, app and tool, as `{ folder, manifest }`, each after those that it depends on. */
export function findPackages() {
  const all = ["packages", "apps", "tools"]
    .flatMap((group) => readdirSync(join(root, group)).map((name) => join(root, group, name)))
    .filter((folder) => existsSync(join(folder, "package.json")))
    .map((folder) => ({ folder, manifest: readManifest(folder) }));
  const seen = new Set();
  function withDependencies(item) {
    if (seen.has(item)) return [];
    seen.add(item);
    const needs = { ...item.manifest.dependencies, ...item.manifest.peerDependencies };
    return [...all.filter(({ manifest }) => manifest.name in needs).flatMap(withDependencies), item];
  }
  return all.flatMap(withDependencies);
}

export function findPublishedPackages() {
  return findPackages().filter(({ manifest }) => !manifest.private);
}

/** The NAME of each `dist/NAME.d.ts` that a package exports. */
export function typedEntries(manifest) {
  return [...JSON.stringify(manifest.exports ?? {}).matchAll(/dist\/([\w/-]+)\.d\.ts/g)].map(([, name]) => name);
}

/** The folder in which Node finds the package `name` from `folder`. */
export function locate(name, folder) {
  for (let parent = folder; ; parent = join(parent, "..")) {
    const candidate = join(parent, "node_modules", name);
    if (existsSync(candidate)) return realpathSync(candidate);
    if (parent === join(parent, "..")) throw new Error(`${name}, which ${folder} needs, is not installed.`);
  }
}
