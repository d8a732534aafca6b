// What can be assigned to.
import ts from "typescript";
import { elementPlace } from "./arrays.js";
import type { Body } from "./body.js";
import { expression, numeric } from "./expressions.js";
import { isInBounds } from "./in-bounds.js";
import { propertyPlace } from "./objects.js";
import { bare, declarationOf, enclosingFunction, nameOf, refuse } from "./syntax.js";
import { after, present, type Value, wasmTypeOf } from "./values.js";

export interface Place {
  /** The statements that find it. */
  readonly prepare: string;
  get(): Value;
  /** The statement that stores a value in it. */
  set(value: Value): string;
}

export const read = (place: Place) => (place.prepare ? after(place.prepare, place.get()) : place.get());

export function variablePlace(body: Body, variable: ts.Node): Place {
  const { unit } = body;
  const typing = unit.typingOf(variable);
  const name = body.variables.get(variable) ?? body.temporary(wasmTypeOf(unit.shapeOf(variable)));
  body.variables.set(variable, name);
  return {
    prepare: "",
    get: () => body.constants.get(variable) ?? unit.taken(variable, typing, `(local.get ${name})`),
    // A variable is undefined until it is assigned, whatever its type.
    set: (value) =>
      `(local.set ${name} ${unit.flow(body.conform(variable, value, { ...typing, optional: true }), variable)})`,
  };
}

export function placeOf(body: Body, given: ts.Expression): Place {
  const { checker } = body;
  const node = bare(given);
  if (ts.isElementAccessExpression(node)) {
    const items = present(expression(body, node.expression));
    return elementPlace(body, node, items, numeric(body, node.argumentExpression), isInBounds(checker, node));
  }
  if (ts.isPropertyAccessExpression(node)) {
    const owner = checker.getTypeAtLocation(node.expression);
    return propertyPlace(body, node, expression(body, node.expression), owner, nameOf(node.name));
  }
  const declaration = ts.isIdentifier(node) && declarationOf(checker, node);
  if (!declaration || !enclosingFunction(declaration)) refuse(node, "it is neither a local variable nor a constant");
  return variablePlace(body, declaration);
}
