// Typed arrays and lists: their elements, and their methods.
import ts from "typescript";
import type { Body } from "./body.js";
import { argumentsOf, invoke } from "./calls.js";
import { expression } from "./expressions.js";
import { isList, itemSortOf, LIST_OF, TYPED_ARRAYS } from "./forms.js";
import type { Place } from "./places.js";
import { bare, isPure, refuse } from "./syntax.js";
import {
  after,
  asFloat,
  float,
  held,
  int,
  low,
  pack,
  present,
  trapIf,
  truncated,
  unboxed,
  unpack,
  type Value,
  whole,
} from "./values.js";

const LONGEST = 2 ** 31;
const NUMBERS = `${LIST_OF}number`;

const layoutOf = (node: ts.Node, sort: string) =>
  TYPED_ARRAYS.get(sort) ?? refuse(node, `it is not done for a ${sort}`);

export function lengthOf(items: Value): Value {
  const { sort, code } = present(items);
  return int(isList(sort) ? `(i64.load32_u offset=4 ${low(items)})` : `(i64.shr_u ${code} (i64.const 32))`, LONGEST);
}

/** No list holds null or undefined. */
const packItem = (body: Body, node: ts.Node, list: Value, item: Value) =>
  pack(body.conform(node, item, { sort: itemSortOf(list.sort), optional: false }));

/** A list may move between finding a place and storing in it, so its items are looked up late. */
function itemPlace(body: Body, node: ts.Node, items: Value, index: Value): Place {
  const [list, at] = [body.hold(items), body.hold(int(whole(index)))];
  return {
    prepare: list.set + at.set,
    get: () => unboxed(unpack(itemSortOf(items.sort), `(i64.load (call $item ${low(list.get)} ${at.get.code}))`)),
    set: (value) => `(call $setItem ${low(list.get)} ${at.get.code} ${packItem(body, node, items, value)})`,
  };
}

/** An index that is outside the array, or not whole, traps. */
export function elementPlace(body: Body, node: ts.Node, items: Value, index: Value, inBounds = false): Place {
  if (isList(items.sort)) return itemPlace(body, node, items, index);
  const { shift, load, store, bound } =
    TYPED_ARRAYS.get(items.sort) ?? refuse(node, "only typed arrays and lists have items");
  const [array, at] = [body.hold(items), body.hold(int(whole(index)))];
  const check = inBounds ? "" : trapIf(`(i64.ge_u ${at.get.code} ${lengthOf(array.get).code})`);
  const address = `(i32.add ${low(array.get)} (i32.shl ${low(at.get)} (i32.const ${shift})))`;
  return {
    prepare: array.set + at.set + check,
    get: () => (bound ? int(`(${load} ${address})`, bound) : float(`(${load} ${address})`)),
    set(given) {
      const value = body.conform(node, given, { sort: "number", optional: false });
      return `(${store} ${address} ${bound ? truncated(value) : asFloat(value)})`;
    },
  };
}

export function newArray(node: ts.Node, sort: string, length: Value): Value {
  if (isList(sort)) return held(sort, `(call $list ${whole(length)})`);
  return held(sort, `(call $array ${whole(length)} (i64.const ${layoutOf(node, sort).shift}))`);
}

/** Evaluates all the items before it adds the first. */
function pushAll(body: Body, list: Value, nodes: readonly ts.Expression[]): string {
  const items = nodes.map((node) => body.hold(held("packed", packItem(body, node, list, expression(body, node)))));
  return [...items.map(({ set }) => set), ...items.map(({ get }) => `(call $push ${low(list)} ${get.code})`)].join(" ");
}

export function listLiteral(body: Body, node: ts.ArrayLiteralExpression): Value {
  const wanted = node.elements.length === 0 && body.checker.getContextualType(node);
  const { sort } = wanted ? body.unit.typingOfType(wanted, node) : body.unit.typingOf(node);
  if (!isList(sort)) refuse(node, "a list must have the type of one");
  const list = body.hold(held(sort, "(call $list (i64.const 0))"));
  return after(list.set + pushAll(body, list.get, node.elements), list.get);
}

/** A call of one of the functions that library.ts only declares. */
export function intrinsic(node: ts.Node, name: string, sort: string, [first, second, third]: Value[]): Value {
  if (name === "create") return newArray(node, sort, first);
  const shift = `(i32.const ${layoutOf(node, sort).shift})`;
  if (name === "move") return held(sort, `(call $move ${first.code} ${second.code} ${shift})`);
  const address = `(i32.add ${low(first)} (i32.shl ${low(second)} ${shift}))`;
  return held(sort, `(i64.or (i64.extend_i32_u ${address}) (i64.shl ${whole(third)} (i64.const 32)))`);
}

export function callLibrary(
  body: Body,
  node: ts.CallExpression,
  sort: string,
  method: string,
  ...receiver: Value[]
): Value {
  const declaration = body.unit.library(sort, method) ?? refuse(node, `a ${sort} has no "${method}" here`);
  const parameters = declaration.parameters.slice(receiver.length);
  const needed = parameters.filter(({ initializer }) => !initializer).length;
  if (node.arguments.length < needed) refuse(node, `it needs ${needed} arguments here`);
  node.arguments.forEach((argument, k) => {
    const [taken, given] = [argument, parameters[k] ?? argument].map(
      (one) => body.checker.getTypeAtLocation(one).getCallSignatures()[0]?.parameters.length ?? 0,
    );
    if (taken > given) refuse(argument, "it is given only numbers here");
  });
  return invoke(body, node, declaration, [...receiver, ...argumentsOf(body, node)]);
}

function sort(body: Body, node: ts.CallExpression, items: Value): Value {
  if (node.arguments.length > 0) {
    const comparison = bare(node.arguments[0]);
    if (!ts.isArrowFunction(comparison) || !isPure(body.checker, comparison)) {
      refuse(comparison, "engines compare in an order of their own, so it must be an arrow that changes nothing");
    }
    return callLibrary(body, node, items.sort, "sort", items);
  }
  if (items.sort !== "Int32Array") refuse(node, "only an Int32Array is sorted without a comparison");
  const array = body.hold(items);
  return after(`${array.set} (call $sort ${low(array.get)} ${low(lengthOf(array.get))})`, array.get);
}

export function arrayMethod(body: Body, node: ts.CallExpression, items: Value, method: string): Value {
  if (isList(items.sort)) {
    if (method === "pop") return unpack(itemSortOf(items.sort), `(call $pop ${low(items)})`);
    if (method === "push") {
      const list = body.hold(items);
      return after(list.set + pushAll(body, list.get, node.arguments), lengthOf(list.get));
    }
    if (items.sort !== NUMBERS) refuse(node, "only a list of numbers has more methods than push and pop");
    if (method === "slice" || method === "fill") refuse(node, `a list has no "${method}" here`);
  }
  if (method === "sort") return sort(body, node, items);
  if (method === "reduce" && body.unit.typingOf(node).sort !== "number") refuse(node, "it must reduce to a number");
  const fromList = method === "set" && isList(body.unit.typingOf(node.arguments[0]).sort);
  const result = callLibrary(body, node, items.sort, fromList ? "setFromList" : method, items);
  const isRecorded = method === "subarray" && body.unit.comparedSorts.has(items.sort);
  return isRecorded ? held(items.sort, `(call $recordView ${result.code})`) : result;
}
