// Calls and `new`.
import ts from "typescript";
import { expression, pushAll } from "./expressions.js";
import { CLOSURE_ARGUMENTS } from "./functions.js";
import { MATH } from "./operators.js";
import { lengthOf } from "./places.js";
import { bare, declarationOf, hasTag, isBuiltIn, refuse } from "./syntax.js";
import { after, convert, GIVE_UP, INT, int, low, NOTHING, pack, sortOfType, TYPED_ARRAYS, unpack } from "./values.js";

/** What is copied out of the module gets its kind of buffer there. */
const ALLOCATORS = ["sharedArray", "sendableArray"];

function newArray(sort, length) {
  if (sort === "list") return int(`(call $list ${convert(length, INT)})`);
  return int(`(call $array ${convert(length, INT)} (i64.const ${TYPED_ARRAYS[sort].shift}))`);
}

/** The functions that library.ts declares, given the sort of its arrays. */
const INTRINSICS = {
  create: (sort, length) => newArray(sort, length),
  view: (sort, items, from, length) => {
    const first = `(i32.add ${low(items)} (i32.shl ${low(from)} (i32.const ${TYPED_ARRAYS[sort].shift})))`;
    return int(`(i64.or (i64.extend_i32_u ${first}) (i64.shl ${convert(length, INT)} (i64.const 32)))`);
  },
  move: (sort, target, source) =>
    int(`(call $move ${target.code} ${source.code} (i32.const ${TYPED_ARRAYS[sort].shift}))`),
};

/** Calls a function, method or constructor directly. A class without a constructor stands for its own. */
export function invoke(body, declaration, values, self) {
  const { unit } = body;
  const { name } = body.request(declaration, values.length);
  const given = values.map((value, k) => unit.flow(value, declaration.parameters[k]));
  return { kind: unit.kindOf(declaration), code: `(call ${name} ${self?.code ?? ""} ${given.join(" ")})` };
}

/** Defaults are settled here, by the count of the arguments, so none may be undefined by chance. */
function argumentsFor(body, declaration, nodes, skipped = 0) {
  return [...nodes].map((node, k) => {
    const parameter = declaration.parameters[skipped + k] ?? refuse(node, "it is one argument too many");
    const type = body.typeOf(node);
    if (parameter.initializer && type !== body.checker.getNonNullableType(type)) refuse(node, "it may be undefined");
    return expression(body, node);
  });
}

export const constructorOf = (declaration) => declaration.members.find(ts.isConstructorDeclaration) ?? declaration;

export function construct(body, node) {
  const nodes = node.arguments ?? [];
  const sort = body.sortOf(node);
  if (sort in TYPED_ARRAYS && nodes.length === 1 && body.sortOf(nodes[0]) === "number") {
    return newArray(sort, expression(body, nodes[0]));
  }
  const declaration = declarationOf(body.checker, node.expression);
  if (!declaration || !ts.isClassDeclaration(declaration)) refuse(node, "only our own classes can be instantiated");
  const maker = constructorOf(declaration);
  return invoke(body, maker, argumentsFor(body, maker, nodes));
}

function callLibrary(body, node, sort, method, receiver) {
  const declaration = body.unit.library(sort, method) ?? refuse(node, `library.ts has no "${method}" for a ${sort}`);
  const needed = declaration.parameters.filter(({ initializer }) => !initializer).length - receiver.length;
  if (node.arguments.length < needed) refuse(node, `it needs ${needed} arguments here`);
  for (const argument of node.arguments) {
    const taken = body.typeOf(argument).getCallSignatures()[0]?.parameters ?? [];
    const isNumber = (one) => sortOfType(body.checker, body.checker.getTypeOfSymbol(one)) === "number";
    if (!taken.every(isNumber)) refuse(argument, "it is given only numbers here");
  }
  if (method === "reduce" && body.sortOf(node) !== "number") refuse(node, "it must reduce to a number");
  return invoke(body, declaration, [...receiver, ...argumentsFor(body, declaration, node.arguments, receiver.length)]);
}

function arrayMethod(body, node, owner, method) {
  const sort = body.sortOf(owner);
  const items = expression(body, owner);
  const itemSort = sort === "list" ? body.itemSortOf(owner) : "number";
  if (method === "pop") return unpack(`(call $pop ${items.code})`, itemSort);
  if (method === "push") {
    const list = body.hold(items);
    return after(`${list.set} ${pushAll(body, list.get, itemSort, node.arguments)}`, lengthOf(list.get, sort));
  }
  if (itemSort !== "number") refuse(node, "a list of objects has only push and pop");
  if (method === "sort" && node.arguments.length === 0) {
    if (sort !== "Int32Array") refuse(node, "only an Int32Array is sorted without a comparison");
    const held = body.hold(items);
    return after(`${held.set} (call $sort ${low(held.get)} ${low(lengthOf(held.get, sort))})`, held.get);
  }
  if (method !== "set" || body.sortOf(node.arguments[0]) === sort)
    return callLibrary(body, node, sort, method, [items]);
  if (body.sortOf(node.arguments[0]) !== "list") refuse(node, "the two arrays must be of one type");
  return callLibrary(body, node, sort, "setFromList", [items]);
}

function callClosure(body, node) {
  if (node.arguments.length > CLOSURE_ARGUMENTS) refuse(node, `a closure takes at most ${CLOSURE_ARGUMENTS} arguments`);
  const target = body.hold(expression(body, node.expression));
  const values = node.arguments.map((argument) => pack(expression(body, argument), body.sortOf(argument)));
  while (values.length < CLOSURE_ARGUMENTS) values.push(NOTHING.code);
  const code = `(call_indirect (type $closure) ${target.get.code} ${values.join(" ")} (i32.load ${low(target.get)}))`;
  return after(target.set, unpack(code, body.sortOf(node)));
}

/** A method of an interface is that of the one class in the module that implements it. */
function implementationOf(body, node, signature) {
  const named = (type) => type.expression.getText() === signature.parent.name.text;
  const classes = [...body.unit.classes].filter((one) => one.heritageClauses?.some(({ types }) => types.some(named)));
  if (classes.length === 1) return classes[0].members.find(({ name }) => name?.text === signature.name.text);
  body.unit.unresolved.push(() => refuse(node, `${classes.length} compiled classes implement it, instead of one`));
}

export function call(body, node) {
  const callee = bare(node.expression);
  const owner = ts.isPropertyAccessExpression(callee) ? callee.expression : undefined;
  const name = (callee.name ?? callee).text;
  const values = () => node.arguments.map((argument) => expression(body, argument));
  if (owner?.getText() === "Math") {
    const operation = MATH[name];
    if (![0, node.arguments.length].includes(operation?.length)) refuse(node, "operators.js lacks it");
    return operation(...values());
  }
  if (owner?.getText() in TYPED_ARRAYS && name === "from" && body.sortOf(node.arguments[0]) === "list") {
    return callLibrary(body, node, owner.getText(), "fromList", []);
  }
  if (owner && (body.sortOf(owner) === "list" || body.sortOf(owner) in TYPED_ARRAYS)) {
    return arrayMethod(body, node, owner, name);
  }
  let declaration = declarationOf(body.checker, callee);
  if (isBuiltIn(declaration)) refuse(node, "it is not among the built-in functions that are supported");
  if (ts.isMethodSignature(declaration)) declaration = implementationOf(body, node, declaration);
  if (!declaration || hasTag(declaration, "interpreted")) return GIVE_UP;
  if (!ts.isFunctionDeclaration(declaration) && !ts.isMethodDeclaration(declaration)) return callClosure(body, node);
  if (hasTag(declaration, "warmUp")) return NOTHING;
  if (declaration.type?.kind === ts.SyntaxKind.NeverKeyword) return GIVE_UP;
  if (ALLOCATORS.includes(name)) return newArray(body.sortOf(node), expression(body, node.arguments[1]));
  if (!declaration.body) return INTRINSICS[name](body.sortOf(node), ...values());
  return invoke(body, declaration, argumentsFor(body, declaration, node.arguments), owner && expression(body, owner));
}
