// Installs and builds whatever is out of date, with nothing but Node and npm. Writes to standard error only.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { readManifest, root } from "./workspace.js";

const BUILD_INPUTS = ["packages", "apps", "tools", "scripts", "pnpm-lock.yaml", "tsconfig.base.json", "turbo.json"];
const NOT_INPUTS = /^(node_modules|\.turbo|test|.*\.md)$/;

const read = (path) => (existsSync(join(root, path)) ? readFileSync(join(root, path), "utf8") : "");

function run(command) {
  const env = {
    ...process.env,
    PATH: `${join(root, "node_modules", ".bin")}${delimiter}${process.env.PATH}`,
    // .npmrc silences npm, and a failure here has to be explained.
    npm_config_loglevel: "warn",
    // `npm install --global` of this repository would otherwise pass its mode on.
    npm_config_global: "false",
    TURBO_TELEMETRY_DISABLED: "1",
    TURBO_NO_UPDATE_NOTIFIER: "1",
  };
  const { status, stdout, stderr } = spawnSync(command, { cwd: root, env, shell: true, encoding: "utf8" });
  if (status === 0) return;
  console.error(`${stdout}${stderr}\n"${command}" failed.`);
  process.exit(1);
}

/** The size and time of every source and every product. Far quicker than asking turbo, which hashes them. */
function listFiles() {
  const lines = [];
  const pending = BUILD_INPUTS.map((name) => join(root, name));
  for (const path of pending) {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isDirectory()) lines.push(`${path} ${stats?.size} ${stats?.mtimeMs}`);
    else pending.push(...readdirSync(path).flatMap((name) => (NOT_INPUTS.test(name) ? [] : join(path, name))));
  }
  return lines;
}

/** Runs a step, unless the files that `matters` picks are as it last left them. */
function refresh(name, notice, command, matters) {
  const stamp = join("node_modules", ".cache", `multifront-${name}`);
  const list = () => listFiles().filter(matters);
  const before = list();
  if (read(stamp) === before.join("\n")) return;
  console.error(notice);
  run(command);
  // A source that was saved meanwhile keeps its earlier line, so that the next call builds again.
  const isProduct = (line) => /[\\/](dist|generated)[\\/]/.test(line.slice(root.length));
  const known = new Set(before);
  const after = list().filter((line) => isProduct(line) || known.has(line));
  mkdirSync(dirname(join(root, stamp)), { recursive: true });
  writeFileSync(join(root, stamp), after.join("\n"));
}

/** Brings the bundles up to date, and with `types` the declarations too, which checks the types of all sources. */
export function setUp({ types = false } = {}) {
  rmSync(join(root, "from-git", "node_modules"), { recursive: true, force: true });
  // npm removes the links that it does not know, but leaves pnpm's record of them.
  if (read("node_modules/.pnpm/lock.yaml") !== read("pnpm-lock.yaml") || !read("node_modules/turbo/package.json")) {
    console.error("Installing dependencies...");
    rmSync(join(root, "node_modules", ".pnpm-workspace-state-v1.json"), { force: true });
    const flags = "--frozen-lockfile --prod=false --config.confirmModulesPurge=false";
    run(`npx --yes ${readManifest(root).packageManager} install ${flags}`);
  }
  refresh("bundles", "Building...", "turbo run build --output-logs=errors-only", (line) => !line.includes(".d.ts "));
  if (types) refresh("types", "Checking types...", "node scripts/build-types.js", () => true);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) setUp({ types: process.argv.includes("--types") });
