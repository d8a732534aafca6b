// Builds the package in the current folder: one bundle for each `dist/NAME.js` that its manifest mentions.
// Bundles, because every module file adds to the start of a program. build-types.js writes the declarations.
// With --bundle-only, outside turbo: removes nothing, names the functions of compiled WebAssembly for profilers, and
// refreshes the copy of the package in the standalone bundles.
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { isAbsolute, join, resolve } from "node:path";
import { build } from "rolldown";
import { buildStandalone } from "./build-standalone.js";
import { findPackages, readManifest, root } from "./workspace.js";

const manifest = readFileSync("package.json", "utf8");
const { name, sideEffects } = JSON.parse(manifest);
const entries = [...manifest.matchAll(/dist\/([\w/-]+)\.js/g)].map(([, entry]) => [entry, `src/${entry}.ts`]);
const bundleOnly = process.argv.includes("--bundle-only");

if (existsSync("src/to-compile.ts")) {
  const { compileFolder } = await import("../tools/compiler/dist/index.js");
  compileFolder(resolve("src"), findPackages());
}

/** Such an import does nothing in a package without side effects, and esbuild would warn every user of it. */
const dropBareImports = {
  name: "drop-bare-imports",
  generateBundle(_, files) {
    for (const file of Object.values(files)) {
      // The empty line stays, since the source map has counted it.
      if (file.type === "chunk") file.code = file.code.replace(/^import "\.\/chunk-.*";$/gm, "");
    }
  },
};
const plugins = sideEffects === false ? [dropBareImports] : [];

if (!bundleOnly && existsSync("dist")) {
  for (const file of readdirSync("dist")) if (!file.endsWith(".d.ts")) rmSync(join("dist", file), { recursive: true });
}
await build({
  input: Object.fromEntries(entries),
  plugins,
  platform: "neutral",
  external: (id) => !id.startsWith(".") && !id.startsWith("src/") && !isAbsolute(id),
  // Users read the comments in the declarations. Here Node would only have to scan them.
  output: {
    dir: "dist",
    format: "esm",
    chunkFileNames: "chunk-[name].js",
    comments: { jsdoc: false },
    sourcemap: true,
  },
});

if (name === "multifront") await buildStandalone();
else if (bundleOnly && name in readManifest(join(root, "packages", "multifront")).dependencies) {
  await buildStandalone().catch(({ message }) => {
    console.error(`${name} is built, but multifront's command line and workers still hold the old one:\n${message}`);
  });
}
