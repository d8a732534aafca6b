// Compiles programs that are given as text, each of which exports `f`, and runs them both ways.
import ts from "typescript";
import { callCompiled, fallbacks } from "../runtime/host.js";
import { compileModule, MARKER } from "../src/module.js";
import { readProgram } from "../src/program.js";

type Run = (...values: unknown[]) => unknown;

/** What a caller can see of a call: its result or its error, and what it has left in its arguments. */
export interface Outcome {
  readonly result?: unknown;
  readonly error?: string;
  readonly values: unknown[];
}

export interface Comparison {
  readonly found: Outcome;
  readonly expected: Outcome;
  readonly fellBack: boolean;
}

function outcomeOf(run: Run, values: unknown[]): Outcome {
  try {
    return { result: run(...values), values };
  } catch (error) {
    return { error: String(error), values };
  }
}

function interpret(source: string): Run {
  const options = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS };
  const exports: Record<string, Run> = {};
  new Function("exports", ts.transpile(source, options))(exports);
  return exports.f;
}

/** One checker serves all the sources, so that the standard library is read once. */
export class Programs {
  private readonly program: ts.Program;

  constructor(private readonly sources: readonly string[]) {
    const texts = new Map(sources.map((source, k) => [`/program-${k}.ts`, `${MARKER}\n${source}`]));
    this.program = readProgram([...texts.keys()], { texts });
  }

  typeErrors(k: number): string[] {
    const file = this.program.getSourceFile(`/program-${k}.ts`);
    const errors = [...this.program.getSyntacticDiagnostics(file), ...this.program.getSemanticDiagnostics(file)];
    return errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, " "));
  }

  /** Throws if the source is refused. Each form of `f` is given a copy of the arguments. */
  compile(k: number, options?: { optimized: boolean }): (...values: unknown[]) => Comparison {
    const { binary, entries } = compileModule(this.program, `/program-${k}.ts`, options);
    const [{ signature }] = entries.values();
    const original = interpret(this.sources[k]);
    return (...values) => {
      const before = fallbacks.count;
      const found = outcomeOf((...given) => callCompiled(binary, original, signature, given), structuredClone(values));
      return { found, expected: outcomeOf(original, structuredClone(values)), fellBack: fallbacks.count > before };
    };
  }
}
