import { fork } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const ROOT = fileURLToPath(new URL("../", import.meta.url));

export interface Example {
  /** The page and the line of the opening fence. */
  readonly name: string;
  /** The word after `js` on the fence, if any. */
  readonly mark: string;
  readonly code: string;
}

export function examplesIn(page: string, text: string): Example[] {
  const fences = text.matchAll(/^[ \t]*(`{3,})(\S*)([^\n]*)\n([\s\S]*?)^[ \t]*\1[ \t]*$/gm);
  return [...fences]
    .filter(([, , language]) => language === "js" || language === "javascript")
    .map(({ 3: mark, 4: code, index }) => ({
      name: `${page}:${text.slice(0, index).split("\n").length}`,
      mark: mark.trim(),
      code,
    }));
}

/** The JavaScript blocks of every page of the manual. */
export function allExamples(): Example[] {
  const within = (folder: string) => readdirSync(join(ROOT, folder)).map((name) => `${folder}/${name}`);
  return ["README.md", ...within("docs"), ...within("packages").map((folder) => `${folder}/README.md`)]
    .filter((page) => page.endsWith(".md") && existsSync(join(ROOT, page)))
    .flatMap((page) => examplesIn(page, readFileSync(join(ROOT, page), "utf8")));
}

export function syntaxErrors(code: string): string[] {
  const { diagnostics = [] } = ts.transpileModule(code, { fileName: "example.mjs", reportDiagnostics: true });
  return diagnostics.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"));
}

/** Turns each `// => value` into a check of the expression, the variable or the logged value that it follows. */
export function withChecks(code: string): string {
  const file = ts.createSourceFile("example.mjs", code, ts.ScriptTarget.Latest, true);
  const edits: [from: number, to: number, text: string][] = [];
  const visit = (node: ts.Node): void => {
    const stated = ts.isExpressionStatement(node) || ts.isVariableStatement(node);
    const expected = stated && /^\s*\/\/ => (.+)/.exec(code.slice(node.end))?.[1];
    if (expected) {
      let value = ts.isVariableStatement(node) ? node.declarationList.declarations[0].initializer : node.expression;
      if (ts.isCallExpression(value) && value.expression.getText() === "console.log") value = value.arguments[0];
      edits.push([value.getStart(), value.getStart(), "checkExample("]);
      edits.push([value.end, value.end, `, ${JSON.stringify(expected)})`]);
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  if (edits.length !== 2 * (code.split("// =>").length - 1)) {
    throw new Error("Each // => must follow an expression statement or a declaration.");
  }
  edits.sort((a, b) => b[0] - a[0]);
  return edits.reduce((text, [from, to, insert]) => text.slice(0, from) + insert + text.slice(to), code);
}

/** Runs examples one after another in one plain Node process, each in an empty folder where the packages resolve. */
export class ExampleRunner {
  readonly #folder = mkdtempSync(join(tmpdir(), "multifront-docs-"));
  #child: ReturnType<typeof fork> | undefined;
  #count = 0;

  constructor() {
    symlinkSync(join(ROOT, "node_modules"), join(this.#folder, "node_modules"), "junction");
  }

  async run(code: string): Promise<void> {
    const folder = join(this.#folder, `example-${this.#count++}`);
    mkdirSync(folder);
    const file = join(folder, "example.mjs");
    writeFileSync(file, withChecks(code));
    const host = fileURLToPath(new URL("example-host.js", import.meta.url));
    // An example that registers tests with node:test has them run only as the main module of its own process.
    const alone = code.includes('"node:test"');
    if (!alone && !this.#child?.connected) this.#child = fork(host, { execArgv: [], silent: true });
    const child = alone ? fork(file, { execArgv: ["--import", host], cwd: folder, silent: true }) : this.#child;
    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
    const failure = await new Promise((resolve) => {
      child.once("message", resolve);
      child.once("close", (status) => resolve(alone && status === 0 ? "" : `Exit status ${status}.\n${output}`));
      if (!alone) child.send(file);
    });
    for (const stream of [child.stdout, child.stderr]) stream.removeAllListeners("data");
    child.removeAllListeners("message").removeAllListeners("close");
    if (failure) throw new Error(String(failure));
  }

  close(): void {
    this.#child?.kill();
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
