// Declarations of variables, and the patterns in them.
import ts from "typescript";
import { elementPlace } from "./arrays.js";
import type { Body } from "./body.js";
import { expression } from "./expressions.js";
import { MISSING, member, newObject, spread, storeInAll } from "./objects.js";
import { read, variablePlace } from "./places.js";
import { bare, isConst, nameOf, refuse } from "./syntax.js";
import { choose, number, present, UNDEFINED, type Value } from "./values.js";

type Binding = ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement;

function bindName(body: Body, declaration: Binding, value: Value): string {
  if (!isConst(declaration)) return variablePlace(body, declaration).set(value);
  const { set, get } = body.hold(body.conform(declaration, value, body.unit.typingOf(declaration)));
  body.constants.set(declaration, get);
  return set;
}

function bindItem(body: Body, element: ts.ArrayBindingElement, value: Value): string {
  if (!ts.isBindingElement(element) || element.dotDotDotToken || element.initializer)
    refuse(element.parent, "it must be plain names");
  return bind(body, element, value);
}

function bindRest(
  body: Body,
  pattern: ts.ObjectBindingPattern,
  rest: ts.BindingElement,
  object: Value,
  type: ts.Type,
): string {
  const copy = body.hold(newObject(body.unit.plainBytes));
  const taken = pattern.elements
    .filter((element) => element !== rest)
    .flatMap((element) => body.unit.plainSlotsNamed(nameOf(element.propertyName ?? element.name)));
  return (
    copy.set +
    spread(body, rest, copy.get, object, type) +
    storeInAll(body, copy.get, taken, MISSING) +
    bind(body, rest, copy.get)
  );
}

function bindProperty(body: Body, element: ts.BindingElement, object: Value, type: ts.Type): string {
  const part = member(body, element, object, type, nameOf(element.propertyName ?? element.name));
  if (!element.initializer || !part.absent)
    return bind(body, element, body.conform(element, part, body.unit.typingOf(element)));
  const { set, get } = body.hold(part);
  const value = choose(element, `(i64.eq ${get.code} ${UNDEFINED.code})`, expression(body, element.initializer), get);
  return set + bind(body, element, body.conform(element, value, body.unit.typingOf(element)));
}

/** Gives `value` to the variables of a declaration or parameter. `source` is a node of the value's type. */
export function bind(body: Body, declaration: Binding, value: Value, source: ts.Node = declaration): string {
  const { name } = declaration;
  if (ts.isIdentifier(name)) return bindName(body, declaration, value);
  const { set, get: whole } = body.hold(present(value));
  const type = body.checker.getTypeAtLocation(source);
  const parts = ts.isArrayBindingPattern(name)
    ? name.elements.map((element, k) => bindItem(body, element, read(elementPlace(body, name, whole, number(k)))))
    : name.elements.map((element) =>
        element.dotDotDotToken ? bindRest(body, name, element, whole, type) : bindProperty(body, element, whole, type),
      );
  return set + parts.join(" ");
}

function declare(body: Body, declaration: ts.VariableDeclaration): string {
  const { name, initializer } = declaration;
  if (!initializer) return bind(body, declaration, UNDEFINED);
  const list = bare(initializer);
  if (
    ts.isArrayBindingPattern(name) &&
    ts.isArrayLiteralExpression(list) &&
    list.elements.length === name.elements.length
  ) {
    const items = list.elements.map((item) => body.hold(expression(body, item)));
    return (
      items.map(({ set }) => set).join(" ") +
      name.elements.map((element, k) => bindItem(body, element, items[k].get)).join(" ")
    );
  }
  return bind(body, declaration, expression(body, initializer), initializer);
}

/** Refuses `var` and `using`. */
export function declarationsOf(list: ts.VariableDeclarationList): readonly ts.VariableDeclaration[] {
  return isConst(list) || list.flags & ts.NodeFlags.Let ? list.declarations : refuse(list, "it must be let or const");
}

export const declareAll = (body: Body, list: ts.VariableDeclarationList) =>
  declarationsOf(list)
    .map((one) => declare(body, one))
    .join(" ");
