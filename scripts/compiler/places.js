// What can be assigned to. A place is `{ prepare, get, set }`: statements that find it, its value, and a function from
// a value to the statement that stores it.
import ts from "typescript";
import { expression } from "./expressions.js";
import { bare, declarationOf, enclosingFunction, isBuiltIn, refuse } from "./syntax.js";
import { convert, INT, int, low, pack, TYPED_ARRAYS, unpack } from "./values.js";

export function variablePlace(body, key) {
  const name = body.variable(key);
  return {
    prepare: "",
    get: { kind: body.unit.kindOf(key), code: `(local.get ${name})` },
    set: (value) => `(local.set ${name} ${body.unit.flow(value, key)})`,
  };
}

/** The key under which the kind of a numeric property is known. */
export const propertyKey = (name) => `.${name}`;

export function propertyPlace(body, object, name, sort, inClass) {
  const { unit } = body;
  const { set: prepare, get: held } = body.hold(object);
  const kind = sort === "number" ? unit.kindOf(propertyKey(name)) : INT;
  const where = `offset=${unit.offsetOf(name, inClass)} ${low(held)}`;
  return {
    prepare,
    get get() {
      body.reads.add(name);
      return { kind, code: `(${kind}.load ${where})` };
    },
    set: (value) => `(${kind}.store ${where} ${sort === "number" ? unit.flow(value, propertyKey(name)) : value.code})`,
  };
}

export const isClassMember = (declaration) =>
  !!declaration && (ts.isClassDeclaration(declaration.parent) || ts.isConstructorDeclaration(declaration.parent));

/** `owner` is the expression whose value is `items`. Indices are not checked. */
export function elementPlace(body, owner, items, index) {
  const sort = body.sortOf(owner);
  if (sort !== "list" && !(sort in TYPED_ARRAYS)) refuse(owner, "only typed arrays and lists can be indexed");
  const { shift, kind, load, store } = TYPED_ARRAYS[sort] ?? { shift: 3 };
  const first = sort === "list" ? `(i32.load ${low(items)})` : low(items);
  const address = body.temporary("i32");
  const prepare = `(local.set ${address} (i32.add ${first} (i32.shl ${low(index)} (i32.const ${shift}))))`;
  const where = `(local.get ${address})`;
  if (sort !== "list") {
    return {
      prepare,
      get: { kind, code: `(${load} ${where})` },
      set: (v) => `(${store} ${where} ${convert(v, kind)})`,
    };
  }
  const itemSort = body.itemSortOf(owner);
  return {
    prepare,
    get: unpack(`(i64.load ${where})`, itemSort),
    set: (v) => `(i64.store ${where} ${pack(v, itemSort)})`,
  };
}

/** A list is its address, length and capacity, as three i32. */
export function lengthOf(items, sort) {
  return int(sort === "list" ? `(i64.load32_u offset=4 ${low(items)})` : `(i64.shr_u ${items.code} (i64.const 32))`);
}

export function placeOf(body, given) {
  const node = bare(given);
  if (ts.isElementAccessExpression(node)) {
    const items = expression(body, node.expression);
    return elementPlace(body, node.expression, items, expression(body, node.argumentExpression));
  }
  const declaration = declarationOf(body.checker, node);
  if (ts.isIdentifier(node) && declaration && enclosingFunction(declaration)) return variablePlace(body, declaration);
  if (!ts.isPropertyAccessExpression(node) || (declaration && isBuiltIn(declaration))) refuse(node, "it is no place");
  const object = expression(body, node.expression);
  return propertyPlace(body, object, node.name.text, body.sortOf(node), isClassMember(declaration));
}
