// Compiling the command line takes longer than solving a small system, so V8's bytecode is kept from one run to the
// next. It lies inside the package, where whoever can change it could change the code too. It is only ever a shortcut:
// one that is missing, stale, damaged or cannot be written costs time alone.
const { mkdirSync, readFileSync, renameSync, rm, writeFileSync } = require("node:fs");
const Module = require("node:module");
const { dirname, join } = require("node:path");
const { Script } = require("node:vm");

const CACHE = join(__dirname, "..", "node_modules", ".cache", `multifront-${process.version}-${process.arch}`);
const CHECKSUM_BYTES = 4;

/** V8 checks its own version and flags, but neither the bytecode nor more of the source than its length. */
function checksum(source, bytecode) {
  const { crc32 } = require("node:zlib");
  return crc32(bytecode, crc32(source));
}

function readBytecode(source) {
  try {
    const file = readFileSync(CACHE);
    const bytecode = file.subarray(CHECKSUM_BYTES);
    return file.readUInt32LE() === checksum(source, bytecode) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

function writeBytecode(source, script) {
  const partial = `${CACHE}.${process.pid}`;
  try {
    // First, so that an installation that is read-only does not pay for bytecode on every run.
    mkdirSync(dirname(CACHE), { recursive: true });
    writeFileSync(partial, "");
  } catch {
    return;
  }
  try {
    const bytecode = script.createCachedData();
    const head = Buffer.alloc(CHECKSUM_BYTES);
    head.writeUInt32LE(checksum(source, bytecode));
    writeFileSync(partial, Buffer.concat([head, bytecode]));
    renameSync(partial, CACHE);
  } catch {
    rm(partial, () => {});
  }
}

/**
 * Loads a CommonJS file for `require` to find. Returns a function that saves its bytecode if none was usable: call it
 * after the work, since V8 compiles each function when it first runs.
 */
exports.preload = function preload(filename) {
  // Node reads the source map only of a file that it loads itself.
  if (process.env.NODE_DISABLE_COMPILE_CACHE || process.sourceMapsEnabled) return () => {};
  const source = readFileSync(filename);
  const cachedData = readBytecode(source);
  const script = new Script(Module.wrap(source.toString()), { filename, cachedData });
  const loaded = new Module(filename);
  require.cache[filename] = loaded;
  script.runInThisContext()(loaded.exports, Module.createRequire(filename), loaded, filename, dirname(filename));
  loaded.loaded = true;
  return () => {
    if (!cachedData || script.cachedDataRejected) writeBytecode(source, script);
  };
};
