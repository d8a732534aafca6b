// Bundles multifront's command line and Node worker with all that they import, into its dist/standalone-*.cjs.
// Node takes longer to resolve and link forty modules than to solve a small system, and CommonJS spares a worker the
// start of the ES module loader too. The library's own entry is not bundled so: plugins must share one core with it.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "rolldown";
import { locate, readManifest, root } from "./workspace.js";

const folder = join(root, "packages", "multifront");
const dist = join(folder, "dist");

/** commander needs child_process only for commands that are programs of their own, and it is slow to load. */
const lazyChildProcess = {
  name: "lazy-child-process",
  transform: {
    filter: { id: /[\\/]commander[\\/]lib[\\/]command\.js$/ },
    handler: (code) => ({
      code: code.replace(/require\('node:child_process'\)/, (load) => `{ get spawn() { return ${load}.spawn; } }`),
      // No line moves.
      map: null,
    }),
  },
};

/** Reads our packages' bundles with their source maps, so that the new maps lead past them to the TypeScript. */
const followSourceMaps = {
  name: "follow-source-maps",
  load: {
    filter: { id: /[\\/]dist[\\/].*\.js$/ },
    handler(id) {
      if (!id.startsWith(join(root, "packages")) || !existsSync(`${id}.map`)) return null;
      return { code: readFileSync(id, "utf8"), map: readFileSync(`${id}.map`, "utf8") };
    },
  },
};

function bundle(name, entry, output) {
  return build({
    input: { [name]: entry },
    cwd: folder,
    platform: "node",
    external: Object.keys(readManifest(folder).peerDependencies ?? {}),
    plugins: [followSourceMaps, lazyChildProcess],
    checks: { ineffectiveDynamicImport: false, pluginTimings: false },
    output: {
      dir: dist,
      format: "cjs",
      strict: true,
      entryFileNames: "standalone-[name].cjs",
      chunkFileNames: `standalone-${name}-[name].cjs`,
      ...output,
      // Less text is scanned sooner, and ASCII needs no decoding. Functions and classes keep their names, for profiles.
      minify: { compress: false, mangle: { toplevel: false, keepNames: true }, codegen: { asciiOnly: true } },
      comments: false,
      sourcemap: true,
    },
  });
}

/** The licence of each third-party package of which some code is now in dist. */
function collectLicences(results) {
  const modules = results.flatMap(({ output }) => output.flatMap((chunk) => chunk.moduleIds ?? []));
  const packages = new Set(modules.map((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0]));
  packages.delete(undefined);
  return [...packages].sort().map((path) => {
    const { name, version } = readManifest(path);
    const file = readdirSync(path).find((entry) => /^licen[cs]e/i.test(entry));
    if (!file) throw new Error(`${name} has no licence file, so it cannot be bundled.`);
    return `${name} ${version}\n\n${readFileSync(join(path, file), "utf8").trim()}\n`;
  });
}

export async function buildStandalone() {
  const results = await Promise.all([
    // What the command line imports on demand, such as the readers of other formats, stays in files of its own.
    bundle("cli", join(dist, "cli.js"), {
      codeSplitting: { groups: [{ name: "main", tags: ["$initial"] }] },
      // bin/code-cache.cjs runs the main file as a script, which has no import().
      dynamicImportInCjs: false,
    }),
    bundle("worker", join(folder, "src", "standalone-worker.ts"), { codeSplitting: false }),
    // Out-of-core storage starts this file from beside whichever file holds its code.
    build({
      input: join(locate("@multifront/ooc", folder), "dist", "io-worker.js"),
      platform: "node",
      plugins: [followSourceMaps],
      output: { file: join(dist, "io-worker.js"), codeSplitting: false, comments: false, sourcemap: true },
    }),
  ]);
  const notice = "The files standalone-*.cjs and their source maps contain code of these packages.\n";
  writeFileSync(join(dist, "THIRD-PARTY-NOTICES.txt"), [notice, ...collectLicences(results)].join("\n---\n\n"));
}
