#!/usr/bin/env node
const args = process.argv.slice(2);
// An optional peer imports the installed core, and must meet no other. Every other run takes the faster bundle.
if (args.some((arg) => /^(--kernel=)?blas$|^--mpi/.test(arg))) {
  process.exitCode = await (await import("#cli")).main(args);
} else {
  const load = process.getBuiltinModule("node:module").createRequire(import.meta.url);
  const saveBytecode = load("./code-cache.cjs").preload(load.resolve("../dist/standalone-cli-main.cjs"));
  const status = await load("../dist/standalone-cli.cjs").main(args);
  process.exitCode = status;
  // A solve runs nearly all that the other commands do.
  if (status === 0 && args.includes("solve") && !args.some((arg) => /^(-h|(--)?help)$/.test(arg))) saveBytecode();
}
