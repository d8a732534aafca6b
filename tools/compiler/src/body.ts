// One WebAssembly function in the making.
import type ts from "typescript";
import { refuse } from "./syntax.js";
import type { Arity, Typing, Unit } from "./unit.js";
import { alike, present, type Value, wasmTypeOf } from "./values.js";

/** What a function is compiled from. A class without a constructor stands for its own. */
export type Routine =
  | ts.FunctionDeclaration
  | ts.ArrowFunction
  | ts.MethodDeclaration
  | ts.GetAccessorDeclaration
  | ts.ConstructorDeclaration
  | ts.ClassDeclaration;

export const parametersOf = (routine: Routine): readonly ts.ParameterDeclaration[] =>
  "parameters" in routine ? routine.parameters : [];

export class Body {
  text?: string;
  /** The WebAssembly type of each local, by name. Parameters come first. */
  readonly locals = new Map<string, string>();
  /** The local of each variable. */
  readonly variables = new Map<ts.Node, string>();
  /** The values of `const` variables, of which as much stays known as was of their initializers. */
  readonly constants = new Map<ts.Node, Value>();
  self?: Value;
  /** The numbers of the loops around the statement being compiled. */
  readonly loops: number[] = [];
  loopCount = 0;
  /** The values of expressions that have been evaluated ahead of their place. */
  readonly known = new Map<ts.Node, Value>();
  /** The properties that it reads and the functions that it uses, which tell what must be copied in for it. */
  readonly reads = new Set<string>();
  readonly uses = new Set<Body>();
  readonly checker: ts.TypeChecker;

  constructor(
    readonly unit: Unit,
    readonly declaration: Routine,
    readonly arity: Arity,
    readonly name: string,
  ) {
    this.checker = unit.checker;
  }

  temporary(type: string): string {
    const name = `$${this.locals.size}`;
    this.locals.set(name, type);
    return name;
  }

  /** Evaluates `value` once, in the statement `set`, for any number of uses of `get`. */
  hold(value: Value): { set: string; get: Value } {
    const name = this.temporary(wasmTypeOf(value));
    return { set: `(local.set ${name} ${value.code})`, get: alike(value, `(local.get ${name})`) };
  }

  request(declaration: Routine, arity: Arity): Body {
    const body = this.unit.request(declaration, arity);
    this.uses.add(body);
    return body;
  }

  /**
   * Holds `value` to a type, which TypeScript may have taken on trust. Another sort is refused. Another class, or an
   * absence that the type denies, traps.
   */
  conform(node: ts.Node, given: Value, { sort, instanceOf, optional }: Typing): Value {
    if (sort === "nothing") {
      if (given.sort === sort) return given;
      const code = given.absent
        ? `(call $absent ${given.code})`
        : `(block (result i64) (drop ${given.code}) (unreachable))`;
      return { sort, kind: "i64", code, absent: true };
    }
    const value = optional ? given : present(given);
    if (value.sort === "nothing") return { ...value, sort, instanceOf };
    if (value.sort !== sort) refuse(node, `a value of the sort "${value.sort}" is used as one of the sort "${sort}"`);
    if (!instanceOf || value.instanceOf === instanceOf) return value;
    return { ...alike(value, `(call $instance ${value.code} (i64.const ${this.unit.tagOf(instanceOf)}))`), instanceOf };
  }
}
