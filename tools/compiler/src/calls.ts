// Calls and `new`.
import ts from "typescript";
import { arrayMethod, callLibrary, intrinsic, newArray } from "./arrays.js";
import { type Body, parametersOf, type Routine } from "./body.js";
import { constructorOf, memberOf } from "./classes.js";
import { callClosure } from "./closures.js";
import { expression, numeric } from "./expressions.js";
import { isArray, presentTypes, TYPED_ARRAYS } from "./forms.js";
import { member } from "./objects.js";
import { MATH } from "./operators.js";
import { isLibrary } from "./program.js";
import { bare, declarationOf, globalName, hasTag, isBuiltIn, isPure, nameOf, refuse } from "./syntax.js";
import { after, choose, GIVE_UP, low, present, UNDEFINED, type Value } from "./values.js";

/** Core's `sharedArray(type, length)` and `sendableArray`. A result gets its kind of buffer when it is copied out. */
const isAllocator = (declaration: ts.FunctionDeclaration) =>
  /^(shared|sendable)Array$/.test(declaration.name?.text ?? "") &&
  declaration.getSourceFile().fileName.endsWith("/shared-arrays.ts");

export const argumentsOf = (body: Body, node: ts.CallExpression | ts.NewExpression): Value[] =>
  (node.arguments ?? ([] as readonly ts.Expression[])).map((argument) => expression(body, argument));

/** Calls a function, method or constructor directly. */
export function invoke(body: Body, node: ts.Node, routine: Routine, values: Value[], self?: Value): Value {
  const { unit } = body;
  if (hasTag(routine, "interpreted")) return GIVE_UP;
  const given = values.map((value, k) => {
    const parameter = parametersOf(routine)[k] ?? refuse(node, "it has one argument too many");
    const typing = unit.typingOf(parameter);
    // Defaults are settled by the count of the arguments, so one that is undefined traps.
    return unit.flow(
      body.conform(node, value, parameter.initializer ? { ...typing, optional: false } : typing),
      parameter,
    );
  });
  const { name } = body.request(routine, values.length);
  return unit.taken(routine, unit.resultOf(routine), `(call ${name} ${self?.code ?? ""} ${given.join(" ")})`);
}

export function construct(body: Body, node: ts.NewExpression): Value {
  const name = globalName(body.checker, node.expression) ?? "";
  if (TYPED_ARRAYS.has(name) && node.arguments?.length === 1)
    return newArray(node, name, numeric(body, node.arguments[0]));
  const declaration = declarationOf(body.checker, node.expression);
  if (!declaration || isBuiltIn(declaration) || !ts.isClassDeclaration(declaration)) {
    refuse(node, "only our own classes can be instantiated, and typed arrays of a length");
  }
  return invoke(body, node, constructorOf(declaration), argumentsOf(body, node));
}

function callGlobal(body: Body, node: ts.CallExpression, owner: string, name: string): Value {
  if (TYPED_ARRAYS.has(owner) && name === "from") return callLibrary(body, node, owner, "fromList");
  const operation = owner === "Math" ? MATH.get(name) : undefined;
  const count = name === "min" || name === "max" ? Math.min(1, node.arguments.length) : node.arguments.length;
  if (operation?.length !== count) refuse(node, "it is not among the built-in functions that are supported");
  return operation(...node.arguments.map((argument) => numeric(body, argument)));
}

/** A method of an interface is looked for in each compiled class that fits it. Any other object traps. */
function dispatch(
  body: Body,
  node: ts.CallExpression,
  object: Value,
  type: ts.Type,
  name: string,
  isDiscarded: boolean,
): Value {
  const { unit, checker } = body;
  const [self, ...values] = [object, ...argumentsOf(body, node)].map((value) => body.hold(value));
  let result = GIVE_UP;
  for (const owner of unit.classes) {
    const method = memberOf(owner, name);
    const fits = (part: ts.Type) => checker.isTypeAssignableTo(checker.getTypeAtLocation(owner), part);
    if (!method || !ts.isMethodDeclaration(method) || !presentTypes(checker, type).some(fits)) continue;
    const given = values.slice(0, method.parameters.length).map(({ get }) => get);
    const value = invoke(body, node, method, given, self.get);
    const isOwner = `(i64.eq (i64.load ${low(self.get)}) (i64.const ${unit.tagOf(owner)}))`;
    result = choose(node, isOwner, isDiscarded ? after(`(drop ${value.code})`, UNDEFINED) : value, result);
  }
  if (result === GIVE_UP) unit.doubts.push(() => refuse(node, "no compiled class has this method"));
  return after([self, ...values].map(({ set }) => set).join(" "), result);
}

function callMember(
  body: Body,
  node: ts.CallExpression,
  callee: ts.PropertyAccessExpression,
  isDiscarded: boolean,
): Value {
  const { checker } = body;
  const name = nameOf(callee.name);
  const owner = globalName(checker, callee.expression);
  if (owner) return callGlobal(body, node, owner, name);
  const object = present(expression(body, callee.expression));
  if (isArray(object.sort)) return arrayMethod(body, node, object, name);
  if (object.sort !== "object") refuse(node, `a ${object.sort} has no methods here`);
  const method = object.instanceOf && memberOf(object.instanceOf, name);
  if (method && ts.isMethodDeclaration(method)) return invoke(body, node, method, argumentsOf(body, node), object);
  const type = checker.getTypeAtLocation(callee.expression);
  const declaration = declarationOf(checker, callee) ?? checker.getSymbolAtLocation(callee)?.declarations?.[0];
  if (declaration && (ts.isMethodSignature(declaration) || ts.isMethodDeclaration(declaration))) {
    return dispatch(body, node, object, type, name, isDiscarded);
  }
  return callClosure(body, node, member(body, callee, object, type, name), isDiscarded);
}

function callFunction(body: Body, node: ts.CallExpression, declaration: ts.FunctionDeclaration): Value {
  if (hasTag(declaration, "interpreted") || declaration.type?.kind === ts.SyntaxKind.NeverKeyword) return GIVE_UP;
  if (hasTag(declaration, "warmUp")) {
    const effect = node.arguments.find((argument) => !isPure(body.checker, argument));
    return effect ? refuse(effect, "the call is left out, so its arguments must change nothing") : UNDEFINED;
  }
  if (isAllocator(declaration)) {
    const sort = globalName(body.checker, node.arguments[0]) ?? refuse(node, "it must name the type of array");
    return newArray(node, sort, numeric(body, node.arguments[1]));
  }
  if (declaration.body || !isLibrary(declaration.getSourceFile()))
    return invoke(body, node, declaration, argumentsOf(body, node));
  return intrinsic(node, node.expression.getText(), body.unit.typingOf(node).sort, argumentsOf(body, node));
}

/** The result of a call that `isDiscarded` is good only for dropping. */
export function call(body: Body, node: ts.CallExpression, isDiscarded = false): Value {
  const callee = bare(node.expression);
  const evaluated = body.known.get(callee);
  if (evaluated) return callClosure(body, node, evaluated, isDiscarded);
  if (ts.isPropertyAccessExpression(callee)) return callMember(body, node, callee, isDiscarded);
  if (globalName(body.checker, callee)) refuse(node, "it is not among the built-in functions that are supported");
  const declaration = declarationOf(body.checker, callee);
  if (declaration && ts.isFunctionDeclaration(declaration)) return callFunction(body, node, declaration);
  return callClosure(body, node, expression(body, callee), isDiscarded);
}
