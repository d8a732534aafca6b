// What a module exports, and the signatures by which the host copies values into it and out of it.
import ts from "typescript";
import type { Shape, Signature } from "../runtime/layout.js";
import { type Body, parametersOf } from "./body.js";
import { constructorOf } from "./classes.js";
import { isList, propertiesOf, typeOfProperty } from "./forms.js";
import { hasModifier, hasTag, refuse } from "./syntax.js";
import type { Holder, Unit } from "./unit.js";

/** An exported function, or the constructor of an exported class and its `methods`. */
export interface Entry {
  readonly signature: Signature;
  readonly methods?: Record<string, Signature>;
}

/** The properties that these functions, or any that they use, read. */
function readsOf(bodies: Body[]): Set<string> {
  const reached = new Set(bodies);
  for (const body of reached) for (const used of body.uses) reached.add(used);
  return new Set([...reached].flatMap(({ reads }) => [...reads]));
}

/** The host's name for how `holder` holds a value of this sort. */
export const heldAs = (unit: Unit, holder: Holder, sort: string) =>
  sort === "number" ? (unit.floats.has(holder) ? "float" : "int") : sort;

/** The sort of a type, if the host can copy its values. */
function crossingSort(unit: Unit, node: ts.Node, type: ts.Type): string {
  const { sort, instanceOf } = unit.typingOfType(type, node);
  if (instanceOf || isList(sort) || sort === "function") {
    refuse(node, `${unit.checker.typeToString(type)} cannot be copied into or out of a module`);
  }
  return sort;
}

function propertyTypes({ checker }: Unit, type: ts.Type): [ts.Symbol, ts.Type][] {
  return propertiesOf(checker, type).map((symbol) => [
    symbol,
    typeOfProperty(checker, type, symbol.name) ?? checker.getTypeOfSymbol(symbol),
  ]);
}

/** Of an object, only the properties in `wanted` are copied in. Numbers are integers, unless tagged `@fractional`. */
function shapeOf(
  unit: Unit,
  node: ts.Node,
  type: ts.Type,
  holder: Holder,
  wanted: Set<string>,
  outer: ts.Type[],
): Shape {
  const sort = crossingSort(unit, node, type);
  if (sort !== "object") return heldAs(unit, holder, sort);
  if (outer.includes(type)) refuse(node, "a type that contains itself cannot be copied into a module");
  const shape: Record<string, Shape> = {};
  for (const [{ name, declarations = [] }, inner] of propertyTypes(unit, type)) {
    if (!wanted.has(name) || declarations.some(ts.isMethodSignature)) continue;
    const slot = unit.plainSlot(name, crossingSort(unit, node, inner));
    if (declarations.some((one) => hasTag(one, "fractional"))) unit.floats.add(slot);
    shape[name] = shapeOf(unit, node, inner, slot, wanted, [...outer, type]);
  }
  return shape;
}

function checkResult(unit: Unit, node: ts.Node, result: ts.Type): void {
  const types = new Set([result]);
  for (const type of types) {
    if (crossingSort(unit, node, type) === "object")
      for (const [, inner] of propertyTypes(unit, type)) types.add(inner);
  }
}

function signatureOf(unit: Unit, { declaration, name }: Body, wanted: Set<string>): Signature {
  const takes = parametersOf(declaration).map((parameter): Signature[1][number] => {
    if (parameter.initializer) refuse(parameter, "compiled code cannot tell whether it was given");
    if (unit.typingOf(parameter).optional) unit.absents.add(parameter);
    const shape = shapeOf(unit, parameter, unit.checker.getTypeAtLocation(parameter), parameter, wanted, []);
    return [shape, unit.absents.has(parameter)];
  });
  if (ts.isConstructorDeclaration(declaration) || ts.isClassDeclaration(declaration)) return [name, takes, "int"];
  checkResult(unit, declaration, unit.resultTypeOf(declaration));
  return [name, takes, heldAs(unit, declaration, unit.resultOf(declaration).sort)];
}

function publicMethods(owner: ts.ClassDeclaration): ts.MethodDeclaration[] {
  if (!hasTag(owner, "workspace"))
    refuse(owner, "an exported class may be rebuilt between calls, and must allow it by @workspace");
  const maker = constructorOf(owner);
  const fields = parametersOf(maker).filter((one) => ts.isParameterPropertyDeclaration(one, maker));
  const isPrivate = (one: ts.NamedDeclaration) =>
    hasModifier(one, ts.ModifierFlags.NonPublicAccessibilityModifier) || (one.name && ts.isPrivateIdentifier(one.name));
  return [...owner.members, ...fields]
    .filter((one) => one !== maker && !isPrivate(one))
    .map((one) =>
      ts.isMethodDeclaration(one) ? one : refuse(one, "only the methods of an exported class can be public"),
    );
}

/** Asks for the functions of an export. The function that it returns may be called once they are compiled. */
export function requestEntry(unit: Unit, declaration: ts.Declaration): () => Entry {
  const isClass = ts.isClassDeclaration(declaration);
  if (!isClass && !ts.isFunctionDeclaration(declaration))
    refuse(declaration, "only functions and classes can be exported");
  const routines = isClass ? [constructorOf(declaration), ...publicMethods(declaration)] : [declaration];
  const bodies = routines.map((routine) => unit.request(routine, parametersOf(routine).length));
  return () => {
    const wanted = readsOf(bodies);
    const [signature, ...rest] = bodies.map((body) => signatureOf(unit, body, wanted));
    if (!isClass) return { signature };
    return {
      signature,
      methods: Object.fromEntries(rest.map((method, k) => [routines[k + 1].name?.getText(), method])),
    };
  };
}
