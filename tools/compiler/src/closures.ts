// Closures. One is its place in the table of functions, its signature, and then the values that it captured.
//
// TypeScript lets a function stand for one of another type, so each call compares signatures. A signature has 16 bits
// for the sort of the result and of each parameter, with 0 for what that side does not depend on.
import ts from "typescript";
import { type Body, parametersOf } from "./body.js";
import { argumentsOf, invoke } from "./calls.js";
import { bind } from "./patterns.js";
import { variablePlace } from "./places.js";
import { leave, statementsOf } from "./statements.js";
import { declarationOf, enclosingFunction, hasTag, isAssignedIn, isThis, refuse, subtree } from "./syntax.js";
import type { Unit } from "./unit.js";
import { after, GIVE_UP, held, INT, low, pack, present, UNDEFINED, unpack, type Value, wasmTypeOf } from "./values.js";

/** All closures have one WebAssembly type: they take themselves, and this many arguments. */
const ARGUMENTS = 3;
const FIRST_CAPTURED = 24;

type Closed = ts.ArrowFunction | ts.FunctionDeclaration;

/** The signature, and the mask of the parts that it depends on. */
function signatureOf(unit: Unit, sorts: (string | undefined)[]): string[] {
  const join = (part: (sort: string) => number) =>
    sorts.reduce((word, sort, k) => word | (BigInt(sort ? part(sort) : 0) << BigInt(16 * k)), 0n);
  return [join((sort) => unit.tagOf(sort)), join(() => 0xffff)].map((word) => `(i64.const ${BigInt.asIntN(64, word)})`);
}

/** The variables of the functions around an arrow that it names. */
function capturedBy(checker: ts.TypeChecker, closed: Closed): ts.Node[] {
  const captured = new Set<ts.Node>();
  for (const node of ts.isArrowFunction(closed) ? subtree(closed).filter(ts.isIdentifier) : []) {
    const isMember = ts.isPropertyAccessExpression(node.parent) && node.parent.name === node;
    const variable = !isMember && declarationOf(checker, node);
    if (!variable || !(ts.isVariableDeclaration(variable) || ts.isParameter(variable) || ts.isBindingElement(variable)))
      continue;
    const scope = enclosingFunction(variable);
    if (!scope || captured.has(variable) || ts.findAncestor(variable, (outer) => outer === closed)) continue;
    if (!ts.findAncestor(closed, (outer) => outer === scope)) continue;
    if (variable.end > closed.pos || isAssignedIn(checker, scope, variable)) {
      refuse(node, "a closure copies what it captures, which must therefore be constant, and declared before it");
    }
    captured.add(variable);
  }
  return [...captured];
}

const capturesThis = (closed: Closed) => ts.isArrowFunction(closed) && subtree(closed).some(isThis);

export function closure(body: Body, closed: Closed): Value {
  const { unit } = body;
  const parameters = parametersOf(closed);
  const odd = parameters.find((one, k) => one.initializer || one.dotDotDotToken || k >= ARGUMENTS);
  if (odd) refuse(odd, `a closure takes at most ${ARGUMENTS} parameters, and no defaults`);
  const { name } = body.request(closed, "closure");
  const result = unit.resultOf(closed).sort;
  const sorts = [result === "nothing" ? undefined : result, ...parameters.map((one) => unit.typingOf(one).sort)];
  const words = [`(i64.const ${unit.table.push(name) - 1})`, ...signatureOf(unit, sorts)].map((code) => [INT, code]);
  for (const variable of capturedBy(body.checker, closed)) {
    const code = unit.flow(variablePlace(body, variable).get(), variable);
    words.push([wasmTypeOf(unit.shapeOf(variable)), code]);
  }
  if (capturesThis(closed)) words.push([INT, (body.self ?? refuse(closed, "there is no instance here")).code]);
  const made = body.hold(held("function", `(call $claim (i64.const ${8 * words.length}))`));
  const stores = words.map(([type, code], k) => `(${type}.store offset=${8 * k} ${low(made.get)} ${code})`);
  return after(made.set + stores.join(" "), made.get);
}

/** Declares the parameters of a closure's function, and gives its code. */
export function closureCode(body: Body, closed: Closed): { parameters: number; code: string } {
  const { unit } = body;
  const [self, ...given] = Array.from({ length: 1 + ARGUMENTS }, () => `(local.get ${body.temporary(INT)})`);
  const parameters = body.locals.size;
  const values = closed.parameters.map((parameter, k) => {
    const typing = unit.typingOf(parameter);
    return body.conform(parameter, unpack(typing.sort, given[k]), typing);
  });
  if (!ts.isArrowFunction(closed)) {
    const result = hasTag(closed, "interpreted") ? GIVE_UP : invoke(body, closed, closed, values);
    return { parameters, code: leave(body, closed, result) };
  }
  const word = (type: string, k: number) => `(${type}.load offset=${FIRST_CAPTURED + 8 * k} (i32.wrap_i64 ${self}))`;
  const loads = capturedBy(body.checker, closed).map((variable, k) => {
    const value = unit.taken(variable, unit.typingOf(variable), word(wasmTypeOf(unit.shapeOf(variable)), k));
    return variablePlace(body, variable).set(value);
  });
  if (capturesThis(closed)) {
    body.self = {
      ...held("object", word(INT, loads.length)),
      instanceOf: ts.findAncestor(closed, ts.isClassDeclaration),
    };
  }
  const bindings = closed.parameters.map((parameter, k) => bind(body, parameter, values[k]));
  return { parameters, code: [...loads, ...bindings, statementsOf(body)].join("\n") };
}

export function callClosure(body: Body, node: ts.CallExpression, callee: Value, isDiscarded: boolean): Value {
  if (callee.sort !== "function") refuse(node, "it is not a function");
  if (node.arguments.length > ARGUMENTS) refuse(node, `a closure takes at most ${ARGUMENTS} arguments`);
  const target = body.hold(present(callee));
  const values = argumentsOf(body, node);
  const result = isDiscarded ? undefined : body.unit.typingOf(node).sort;
  // A closure that takes more than it is given traps: the methods of arrays give it more in JavaScript.
  const sorts = Array.from({ length: ARGUMENTS }, (_, k) => values[k]?.sort ?? "omitted");
  const signature = signatureOf(body.unit, [result, ...sorts.map((sort) => (sort === "nothing" ? undefined : sort))]);
  const packed = sorts.map((_, k) => pack(values[k] ?? UNDEFINED));
  const entry = `(call $entry ${low(target.get)} ${signature.join(" ")})`;
  const code = `(call_indirect (type $closure) ${target.get.code} ${packed.join(" ")} ${entry})`;
  return after(target.set, unpack(result ?? "nothing", code));
}
