// Shortens the names of properties that never leave a package. A user's minifier cannot know that they are
// internal, and the smallest WASM solver has a size limit.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseAst } from "rolldown/parseAst";
import { minifySync } from "rolldown/utils";
import { orderFunctions } from "./order-functions.js";
import { privateMembers, shortenPrivateMembers } from "./shorten-private.js";
import { walk } from "./syntax-tree.js";
import { locate, root } from "./workspace.js";

/** The fields of the factor file, whose names must be the same in every build. */
const MANIFEST = join("src", "saved", "manifest.ts");
/** Every class takes these for its private members. No other property gets one, so none can be mistaken for them. */
const PRIVATE_NAME = /^([a-z]|e[a-z])$/;

/** Every property of JavaScript's own objects and of the web's, as far as a worker has them: core must run in one. */
function platformNames() {
  const folder = join(locate("typescript", root), "lib");
  const files = readdirSync(folder).filter((file) => /^lib\.(es|webworker).*\.d\.ts$/.test(file));
  return files.flatMap((file) => readFileSync(join(folder, file), "utf8").match(/\w+(?=\??[(:<])/g) ?? []);
}

/** The top-level declarations of all files, by name. Namesakes are lumped together, which only keeps more. */
function indexDeclarations(programs) {
  const declarations = new Map();
  const add = (name, node) => declarations.set(name, [...(declarations.get(name) ?? []), node]);
  for (const statement of programs.flatMap(({ body }) => body)) {
    const declaration = statement.declaration ?? statement;
    for (const node of declaration.declarations ?? [declaration]) if (node.id?.name) add(node.id.name, node);
    for (const { local, imported, exported } of statement.specifiers ?? []) {
      if (imported) add(local.name, { type: "Alias", alias: imported });
      if (exported) add(exported.name, { type: "Alias", alias: local });
    }
  }
  return declarations;
}

/** Every name in the signatures that the entry points export, and in the types that those mention, and so on. */
function publicNames(programs, entries) {
  const names = new Set();
  const declarations = indexDeclarations([...programs.values()]);
  const pending = [];
  const files = new Set(entries.map((entry) => join(entry)));
  for (const file of files) {
    for (const statement of programs.get(file).body.filter(({ type }) => type.startsWith("Export"))) {
      if (statement.type !== "ExportAllDeclaration") pending.push(statement);
      else files.add(join(file, "..", statement.source.value.replace(/js$/, "ts")));
    }
  }
  for (const start of pending) {
    walk(start, (node) => {
      if (node.accessibility === "private" || node.key?.type === "PrivateIdentifier" || node.isInternal) return false;
      if (node.type === "StaticBlock") return false;
      if (node.params && node.body && node.returnType) {
        pending.push([node.typeParameters, node.params, node.returnType]);
        return false;
      }
      if (node.kind === "constructor") {
        pending.push(node.value.params);
        return false;
      }
      if (node.key || node.parameter) names.add((node.key ?? node.parameter.left ?? node.parameter).name);
      const { name } =
        node.typeName ?? node.exprName ?? node.superClass ?? node.expression ?? node.local ?? node.alias ?? {};
      if (declarations.has(name)) {
        pending.push(declarations.get(name));
        declarations.delete(name);
      }
    });
  }
  return names;
}

function parse(file) {
  const text = readFileSync(file, "utf8");
  const program = parseAst(text, { lang: "ts" });
  walk(program, (node) => {
    if (node.type === "MethodDefinition")
      node.isInternal = /@internal\s*\*\/\s*$/.test(text.slice(node.start - 40, node.start));
  });
  return program;
}

/** Those that gzip writes in the fewest bits come first: one letter, then pairs of the commonest letters. */
function shortNames() {
  const letters = [..."etrsnioalhcufdmgpbyvwxkzjqAIMETNRSOLCUFHDPGBYVWXKZJQ"];
  const pairs = letters.flatMap((first, i) => letters.map((second, j) => [first + second, (i + 4) * (j + 4)]));
  return [...letters, ...pairs.sort((a, b) => a[1] - b[1]).map(([pair]) => pair)];
}

/** The declared properties that no public signature, saved file, string or platform object has a namesake of. */
function chooseNames(programs, entries) {
  const kept = new Set([...platformNames(), ...publicNames(programs, entries ? [...entries, MANIFEST] : [])]);
  walk(programs.get(MANIFEST), ({ key }) => void kept.add(key?.name));
  const members = new Set();
  const uses = new Map();
  walk([...programs.values()], (node) => {
    // A string in a type is gone by the time the code runs.
    if (node.type === "TSLiteralType") return false;
    // A cast to a type that is spelled out describes somebody else's object, such as Node's timer.
    if (node.type === "TSAsExpression") walk(node.typeAnnotation, ({ key }) => void kept.add(key?.name));
    if (node.type === "Literal") kept.add(node.value);
    else if (node.type === "TSParameterProperty") members.add((node.parameter.left ?? node.parameter).name);
    else if (/(Method|Property)(Definition|Signature)$/.test(node.type)) members.add(node.key.name);
    const name = (node.property ?? node.key)?.name;
    uses.set(name, (uses.get(name) ?? 0) + 1);
  });
  const free = shortNames().filter((name) => !kept.has(name) && !members.has(name) && !uses.has(name));
  const forPrivate = free.filter((name) => PRIVATE_NAME.test(name));
  const forOthers = free.filter((name) => !PRIVATE_NAME.test(name));
  const internal = [...members].filter((name) => name && !kept.has(name) && !name.startsWith("$"));
  internal.sort((a, b) => (uses.get(b) ?? 0) - (uses.get(a) ?? 0));
  return { forPrivate, cache: Object.fromEntries(internal.map((name, rank) => [name, forOthers[rank]])) };
}

/**
 * A rolldown plugin. `entries` are the source files that users can import. A package that imports another cannot tell
 * whose a property is: it gives no entries, and only its private members are renamed.
 */
export function shortenNames(entries) {
  const files = readdirSync("src", { recursive: true }).filter((file) => file.endsWith(".ts"));
  const programs = new Map(files.sort().map((file) => [join("src", file), parse(join("src", file))]));
  const members = privateMembers([...programs.values()]);
  const { forPrivate, cache } = chooseNames(programs, entries);
  const mangleProps = entries && { include: new RegExp(`^(${Object.keys(cache).join("|")})$`), cache };
  const compress = { target: "es2022" };
  const options = { module: true, compress, mangle: false, codegen: { removeWhitespace: false }, mangleProps };
  return {
    name: "shorten-names",
    // Functions can be brought together only within a chunk.
    outputOptions: (output) =>
      entries && { ...output, codeSplitting: { groups: [{ name: "shared", minShareCount: 2 }] } },
    renderChunk(source, { fileName }) {
      const { code, errors } = minifySync(fileName, shortenPrivateMembers(source, members, forPrivate), options);
      if (errors.length > 0) throw new Error(errors[0].message);
      return orderFunctions(code);
    },
  };
}
