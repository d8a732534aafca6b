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

/** A list may move between finding a place and storing in it, so its items are looked up late. */
function itemPlace(body, itemSort, items, index) {
  const [list, at] = [body.hold(items), body.hold(index)];
  const where = `(call $item ${low(list.get)} ${convert(at.get, INT)})`;
  return {
    prepare: list.set + at.set,
    get: unpack(`(i64.load ${where})`, itemSort),
    set(value) {
      const held = body.hold(value);
      return `${held.set} (i64.store ${where} ${pack(held.get, itemSort)})`;
    },
  };
}

/** `owner` is the expression whose value is `items`. The indices of typed arrays are not checked. */
export function elementPlace(body, owner, items, index) {
  const sort = body.sortOf(owner);
  if (sort === "list") return itemPlace(body, body.itemSortOf(owner), items, index);
  const { shift, kind, load, store } =
    TYPED_ARRAYS[sort] ?? refuse(owner, "only typed arrays and lists can be indexed");
  const address = body.temporary("i32");
  const offset = `(i32.shl ${low(index.whole ? int(index.whole) : index)} (i32.const ${shift}))`;
  return {
    prepare: `(local.set ${address} (i32.add ${low(items)} ${offset}))`,
    get: { kind, code: `(${load} (local.get ${address}))` },
    set: (value) => `(${store} (local.get ${address}) ${convert(value, kind)})`,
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
