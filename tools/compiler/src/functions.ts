// Functions, methods and constructors. Every one returns a value, if only undefined.
import ts from "typescript";
import { type Body, parametersOf } from "./body.js";
import { initializeInstance } from "./classes.js";
import { closureCode } from "./closures.js";
import { expression } from "./expressions.js";
import { bind } from "./patterns.js";
import { variablePlace } from "./places.js";
import { leave, statementsOf } from "./statements.js";
import { enclosingFunction, hasModifier, refuse, subtree } from "./syntax.js";
import { held, INT, UNDEFINED, wasmTypeOf } from "./values.js";

function directCode(body: Body, given: number): { parameters: number; code: string } {
  const { declaration } = body;
  if (ts.isMethodDeclaration(declaration) || ts.isGetAccessor(declaration)) {
    const { parent } = declaration;
    if (!ts.isClassDeclaration(parent)) refuse(declaration, "only a class can have methods");
    body.self = { ...held("object", `(local.get ${body.temporary(INT)})`), instanceOf: parent };
  }
  const values = parametersOf(declaration)
    .slice(0, given)
    .map((parameter) => variablePlace(body, parameter).get());
  const parameters = body.locals.size;
  const bindings = parametersOf(declaration).map((parameter, k) =>
    bind(body, parameter, values[k] ?? (parameter.initializer ? expression(body, parameter.initializer) : UNDEFINED)),
  );
  const owner = ts.isConstructorDeclaration(declaration) ? declaration.parent : declaration;
  if (!ts.isClassDeclaration(owner)) return { parameters, code: bindings.join(" ") + statementsOf(body) };
  const exit = subtree(declaration).find(
    (node) => ts.isReturnStatement(node) && enclosingFunction(node) === declaration,
  );
  if (exit) refuse(exit, "a constructor cannot return early");
  const code = bindings.join(" ") + initializeInstance(body, owner) + statementsOf(body);
  return { parameters, code: `${code} (return ${body.self?.code})` };
}

export function compileFunction(body: Body): string {
  const { declaration, arity, unit } = body;
  const isGenerator = "asteriskToken" in declaration && declaration.asteriskToken;
  if (isGenerator || hasModifier(declaration, ts.ModifierFlags.Async)) refuse(declaration, "it must run to its end");
  const odd = parametersOf(declaration).find(({ dotDotDotToken, name }) => dotDotDotToken || name.getText() === "this");
  if (odd) refuse(odd, "each parameter must stand for one argument");
  if (!ts.isClassDeclaration(declaration) && !declaration.body) refuse(declaration, "it has no body");
  if (!ts.isArrowFunction(declaration) && enclosingFunction(declaration))
    refuse(declaration, "only an arrow can be nested");

  const isClosed = ts.isArrowFunction(declaration) || ts.isFunctionDeclaration(declaration);
  const { parameters, code } =
    arity === "closure" && isClosed ? closureCode(body, declaration) : directCode(body, Number(arity));
  const end = unit.resultOf(declaration).optional ? leave(body, declaration, UNDEFINED) : "(unreachable)";
  const locals = [...body.locals].map(([name, type], k) => `(${k < parameters ? "param" : "local"} ${name} ${type})`);
  locals.splice(parameters, 0, `(result ${arity === "closure" ? INT : wasmTypeOf(unit.shapeOf(declaration))})`);
  return `(func ${body.name} ${locals.join(" ")}\n(block $trap ${code}\n${end}) (unreachable))`;
}
