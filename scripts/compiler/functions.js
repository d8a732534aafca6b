// Functions, methods, constructors and closures. Every one returns a value, if only 0.
import ts from "typescript";
import { invoke } from "./calls.js";
import { expression } from "./expressions.js";
import { propertyPlace, variablePlace } from "./places.js";
import { bind, leave, statement } from "./statements.js";
import { declarationOf, descendants, enclosingFunction, hasTag, refuse } from "./syntax.js";
import { after, GIVE_UP, INT, int, low, NOTHING, pack, sortOfType, unpack } from "./values.js";

/** All closures have one signature: themselves, and this many arguments. */
export const CLOSURE_ARGUMENTS = 3;

/** The variables of the functions around an arrow that it names, and "this". */
function capturedBy({ checker }, arrow) {
  const captured = new Set();
  for (const node of ts.isArrowFunction(arrow) ? descendants(arrow) : []) {
    if (node.kind === ts.SyntaxKind.ThisKeyword) captured.add("this");
    const isMember = ts.isPropertyAccessExpression(node.parent) && node.parent.name === node;
    const declaration = ts.isIdentifier(node) && !isMember && declarationOf(checker, node);
    if (!declaration || !enclosingFunction(declaration) || ts.findAncestor(declaration, (n) => n === arrow)) continue;
    const assigns = (other) =>
      ts.isIdentifier(other) && ts.isAssignmentTarget(other) && declarationOf(checker, other) === declaration;
    if (declaration.end > arrow.pos || descendants(enclosingFunction(declaration)).some(assigns)) {
      refuse(node, "a closure copies what it captures, which must therefore be constant, and declared before it");
    }
    captured.add(declaration);
  }
  return [...captured];
}

/** A closure is its place in the table of functions, and then the values that it captured. */
export function closure(body, declaration) {
  const { table } = body.unit;
  const { name } = body.request(declaration, undefined);
  const captured = capturedBy(body, declaration).map((key) => variablePlace(body, key).get);
  const made = body.hold(int(`(call $allocate (i64.const ${8 * (1 + captured.length)}))`));
  const stores = [int(`(i64.const ${table.push(name) - 1})`), ...captured].map(
    ({ kind, code }, k) => `(${kind}.store offset=${8 * k} ${low(made.get)} ${code})`,
  );
  return after(made.set + stores.join(" "), made.get);
}

function statementsOf(body) {
  const { body: block } = body.declaration;
  if (!block) return "";
  return ts.isBlock(block) ? statement(body, block) : leave(body, block);
}

function closureParts(body) {
  const { declaration, checker } = body;
  const [self, ...slots] = Array.from({ length: 1 + CLOSURE_ARGUMENTS }, () =>
    int(`(local.get ${body.temporary(INT)})`),
  );
  const odd = declaration.parameters.find((one, k) => one.initializer || one.dotDotDotToken || k >= CLOSURE_ARGUMENTS);
  if (odd) refuse(odd, `a closure takes at most ${CLOSURE_ARGUMENTS} parameters, and no defaults`);
  const values = declaration.parameters.map((parameter, k) => unpack(slots[k].code, body.sortOf(parameter)));
  const head = { parameters: 1 + CLOSURE_ARGUMENTS, result: INT };
  if (!ts.isArrowFunction(declaration)) {
    const sort = sortOfType(checker, checker.getSignatureFromDeclaration(declaration).getReturnType());
    const result = hasTag(declaration, "interpreted") ? GIVE_UP : invoke(body, declaration, values);
    return { ...head, code: `(return ${pack(result, sort)})` };
  }
  const loads = capturedBy(body, declaration).map((key, k) => {
    const kind = body.unit.kindOf(key);
    return variablePlace(body, key).set({ kind, code: `(${kind}.load offset=${8 * (k + 1)} ${low(self)})` });
  });
  const bindings = declaration.parameters.map((parameter, k) => bind(body, parameter, values[k]));
  return { ...head, code: [...loads, ...bindings, statementsOf(body)].join("\n") };
}

/** Allocates the instance, and sets the properties that are declared with a value or as parameters. */
function initializeInstance(body, owner) {
  const { unit } = body;
  if (owner.heritageClauses?.some(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)) {
    refuse(owner, "methods are found at compile time, so a subclass cannot be instantiated");
  }
  unit.classes.add(owner);
  for (const accessor of owner.members.filter(ts.isAccessor)) {
    if (ts.isSetAccessor(accessor)) refuse(accessor);
    if (unit.plainNames.has(accessor.name.text)) refuse(accessor, "read through an interface, it would not be called");
  }
  const self = variablePlace(body, "this");
  const write = (node, value) => {
    const place = propertyPlace(body, self.get, node.name.text, body.sortOf(node), true);
    return place.prepare + place.set(value);
  };
  const parameters = (body.declaration.parameters ?? []).filter((one) =>
    ts.isParameterPropertyDeclaration(one, one.parent),
  );
  const fields = owner.members.filter((one) => ts.isPropertyDeclaration(one) && one.initializer);
  return [
    self.set(int(`(call $allocate (i64.const ${unit.objectBytes(true)}))`)),
    ...parameters.map((parameter) => write(parameter, variablePlace(body, parameter).get)),
    ...fields.map((field) => write(field, expression(body, field.initializer))),
  ].join("\n");
}

function directParts(body) {
  const { declaration, given, unit } = body;
  const { parameters = [] } = declaration;
  if (declaration.asteriskToken || parameters.some(({ dotDotDotToken }) => dotDotDotToken)) refuse(declaration);
  if (ts.isMethodDeclaration(declaration) || ts.isGetAccessor(declaration)) body.variable("this");
  const values = parameters.slice(0, given).map((parameter) => variablePlace(body, parameter).get);
  const head = { parameters: body.locals.size, result: unit.kindOf(declaration) };
  const bindings = parameters.map((parameter, k) =>
    bind(body, parameter, values[k] ?? (parameter.initializer ? expression(body, parameter.initializer) : NOTHING)),
  );
  const owner = ts.isConstructorDeclaration(declaration) ? declaration.parent : declaration;
  if (!ts.isClassDeclaration(owner)) return { ...head, code: bindings.join(" ") + statementsOf(body) };
  const code = bindings.join(" ") + initializeInstance(body, owner) + statementsOf(body);
  if (descendants(declaration.body ?? owner.name).some(ts.isReturnStatement)) refuse(declaration, "it returns early");
  return { ...head, code: `${code} (return ${variablePlace(body, "this").get.code})` };
}

export function compileFunction(body) {
  const { declaration } = body;
  const generic = (declaration.typeParameters ?? declaration.parent.typeParameters)?.find((one) => !one.constraint);
  if (generic) refuse(generic, "numbers are held unlike objects, so a type parameter needs a constraint");
  const { parameters, result, code } = body.given === undefined ? closureParts(body) : directParts(body);
  const locals = [...body.locals].map(([name, kind], k) => `(${k < parameters ? "param" : "local"} ${name} ${kind})`);
  locals.splice(parameters, 0, `(result ${result})`);
  return `(func ${body.name} ${locals.join(" ")}\n${code}\n(${result}.const 0))`;
}
