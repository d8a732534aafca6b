import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { findPublishedPackages, readManifest, root } from "../scripts/workspace.js";

it("leaves npm nothing to install at the root: tools belong in workspaceDevDependencies", () => {
  expect(Object.keys(readManifest(root)).filter((key) => /dependencies$/i.test(key))).toEqual([
    "workspaceDevDependencies",
  ]);
});

it("ties no lock file to a registry", () => {
  for (const file of ["pnpm-lock.yaml", "package-lock.json"]) {
    expect(readFileSync(join(root, file), "utf8")).not.toMatch(/tarball:|"resolved"/);
  }
});

it("gives every plugin core as a peer, so that a project holds one copy", () => {
  const plugins = findPublishedPackages().filter(({ manifest }) => !/^multifront$|\/core$/.test(manifest.name));
  expect(plugins.length).toBeGreaterThan(0);
  for (const { manifest } of plugins) {
    expect(manifest.peerDependencies?.["@multifront/core"], manifest.name).toBe("workspace:^");
    expect(manifest.dependencies?.["@multifront/core"], manifest.name).toBeUndefined();
  }
});

it("pins the packages that multifront's worker holds a copy of, since the copy and the caller share arenas and jobs", () => {
  const bundlers = findPublishedPackages().filter(({ manifest }) => /^multifront$|\/kernels-blas$/.test(manifest.name));
  const ours = bundlers
    .flatMap(({ manifest }) => Object.entries(manifest.dependencies))
    .filter(([name]) => name.startsWith("@multifront/"));
  expect(new Set(ours.map(([, range]) => range))).toEqual(new Set(["workspace:*"]));
});
