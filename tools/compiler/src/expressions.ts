// Expressions other than calls.
import ts from "typescript";
import { CONSTANT_TAG } from "../runtime/layout.js";
import { listLiteral } from "./arrays.js";
import type { Body } from "./body.js";
import { call, construct } from "./calls.js";
import { closure } from "./closures.js";
import { constantOf, definitionOf, isReadonly } from "./constants.js";
import { isList, TYPED_ARRAYS } from "./forms.js";
import { member, objectLiteral } from "./objects.js";
import { equality, negate, OPERATORS } from "./operators.js";
import { type Place, placeOf, read } from "./places.js";
import {
  bare,
  declarationOf,
  globalName,
  isAssignment,
  isPure,
  isStep,
  isThis,
  isWrapper,
  nameOf,
  refuse,
} from "./syntax.js";
import {
  after,
  boolean,
  choose,
  held,
  int,
  low,
  NULL,
  number,
  present,
  truthOf,
  UNDEFINED,
  type Value,
} from "./values.js";

const LOGICAL = ["&&", "||", "??"];
const NUMBER = { sort: "number", optional: false };

export const numeric = (body: Body, node: ts.Expression) => body.conform(node, expression(body, node), NUMBER);

/** The truth of `node`, as an i32. Here alone the sides of `&&` and `||` may be of two sorts. */
export function condition(body: Body, given: ts.Expression): string {
  const node = bare(given);
  const operator = ts.isBinaryExpression(node) && node.operatorToken.getText();
  if (operator !== "&&" && operator !== "||") return truthOf(expression(body, node));
  const { left, right } = node as ts.BinaryExpression;
  const [first, second] = [condition(body, left), condition(body, right)];
  const [yes, no] = operator === "&&" ? [second, "(i32.const 0)"] : ["(i32.const 1)", second];
  return `(if (result i32) ${first} (then ${yes}) (else ${no}))`;
}

function logical(body: Body, node: ts.Node, operator: string, a: Value, b: Value): Value {
  const { set, get: first } = body.hold(a);
  if (operator === "&&") return after(set, choose(node, truthOf(first), b, first));
  if (operator === "??" && !first.absent) return a;
  const keeps = operator === "||" ? truthOf(first) : `(i32.eqz (call $isAbsent ${first.code}))`;
  return after(set, choose(node, keeps, present(first), b));
}

function assign(body: Body, place: Place, value: Value): Value {
  const { set, get } = body.hold(value);
  return after(set + place.set(get), get);
}

function arithmetic(body: Body, node: ts.BinaryExpression, operator: string, left: Value): Value {
  const operation = OPERATORS[operator] ?? refuse(node, `the operator ${operator} is not supported`);
  return operation(body.conform(node.left, left, NUMBER), numeric(body, node.right));
}

/** The value that an assignment stores, unless it is a logical one. */
function assigned(body: Body, node: ts.BinaryExpression, place: Place): Value {
  const operator = node.operatorToken.getText().slice(0, -1);
  return operator ? arithmetic(body, node, operator, place.get()) : expression(body, node.right);
}

function assignment(body: Body, node: ts.BinaryExpression): Value {
  const place = placeOf(body, node.left);
  const operator = node.operatorToken.getText().slice(0, -1);
  if (!LOGICAL.includes(operator)) return after(place.prepare, assign(body, place, assigned(body, node, place)));
  return after(
    place.prepare,
    logical(body, node, operator, place.get(), assign(body, place, expression(body, node.right))),
  );
}

/** `[a, b] = [x, y]`, which makes no list. */
function assignEach(body: Body, targets: ts.ArrayLiteralExpression, source: ts.Expression): string {
  if (!ts.isArrayLiteralExpression(source) || source.elements.length !== targets.elements.length) {
    refuse(source, "only a literal list of as many items can be assigned to several places");
  }
  const values = source.elements.map((element) => body.hold(expression(body, element)));
  const stores = targets.elements.map((element, k) => {
    const place = placeOf(body, element);
    return place.prepare + place.set(values[k].get);
  });
  return [...values.map(({ set }) => set), ...stores].join(" ");
}

function comparison(body: Body, node: ts.BinaryExpression): string {
  const [a, b] = [expression(body, node.left), expression(body, node.right)];
  if (a.sort !== "nothing" && b.sort !== "nothing") {
    if (a.sort !== b.sort) refuse(node, "what is compared must be of one sort");
    if (isList(a.sort) || a.sort === "function") refuse(node, "lists and functions have no identity here");
    if (TYPED_ARRAYS.has(a.sort)) {
      body.unit.comparedSorts.add(a.sort);
      return `(call $isSameArray ${a.code} ${b.code})`;
    }
  }
  return equality(a, b);
}

function binary(body: Body, node: ts.BinaryExpression): Value {
  const operator = node.operatorToken.getText();
  if (isAssignment(node as ts.Node)) return assignment(body, node);
  if (operator === "===") return boolean(comparison(body, node));
  if (operator === "!==") return boolean(`(i32.eqz ${comparison(body, node)})`);
  const left = expression(body, node.left);
  if (LOGICAL.includes(operator)) return logical(body, node, operator, left, expression(body, node.right));
  return arithmetic(body, node, operator, left);
}

function step(body: Body, node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression): Value {
  const place = placeOf(body, node.operand);
  const old = body.hold(body.conform(node, place.get(), NUMBER));
  const next = OPERATORS[node.operator === ts.SyntaxKind.PlusPlusToken ? "+" : "-"](old.get, number(1));
  return after(place.prepare + old.set + place.set(next), ts.isPrefixUnaryExpression(node) ? next : old.get);
}

function unary(body: Body, { operator, operand }: ts.PrefixUnaryExpression): Value {
  if (operator === ts.SyntaxKind.ExclamationToken) return boolean(`(i32.eqz ${condition(body, operand)})`);
  if (operator === ts.SyntaxKind.TildeToken) return OPERATORS["^"](numeric(body, operand), number(-1));
  if (operator === ts.SyntaxKind.MinusToken) return negate(numeric(body, operand));
  const value = present(expression(body, operand));
  return value.sort === "boolean" ? int(value.code, 1) : body.conform(operand, value, NUMBER);
}

/** Evaluates what stands before a `?.` of a chain, and the rest only if that is present. */
function guardChain(body: Body, node: ts.Expression): Value | undefined {
  let link: ts.Expression | undefined;
  for (let inner = node; ts.isOptionalChain(inner); inner = inner.expression) {
    if ("questionDotToken" in inner && inner.questionDotToken && !body.known.has(bare(inner.expression)))
      link = inner.expression;
  }
  if (!link) return undefined;
  const { set, get } = body.hold(expression(body, link));
  body.known.set(bare(link), present(get));
  const rest = evaluate(body, node);
  body.known.delete(bare(link));
  return after(set, get.absent ? choose(node, `(call $isAbsent ${get.code})`, UNDEFINED, rest) : rest);
}

/** A constant's objects and lists are built at each use. They are marked, so that changing one traps. */
function sealIfConstant(body: Body, node: ts.Node, value: Value): Value {
  if (ts.findAncestor(node, (outer) => ts.isFunctionLike(outer) || ts.isClassLike(outer))) return value;
  const { set, get } = body.hold(value);
  const mark = isList(value.sort)
    ? `(i32.store offset=8 ${low(get)} (i32.const 0))`
    : `(i64.store ${low(get)} (i64.const ${CONSTANT_TAG}))`;
  return after(set + mark, get);
}

function identifier(body: Body, node: ts.Identifier): Value {
  const { checker } = body;
  if (globalName(checker, node) === "undefined") return UNDEFINED;
  const declaration = declarationOf(checker, node);
  if (declaration && ts.isFunctionDeclaration(declaration)) return closure(body, declaration);
  const definition = definitionOf(checker, node);
  if (!definition || !declaration) return read(placeOf(body, node));
  const isFixed = isReadonly(checker, checker.getTypeAtLocation(declaration), definition);
  if (!isFixed || !(ts.isArrowFunction(bare(definition)) || isPure(checker, definition))) {
    refuse(node, "a module can hold no state, so its constants must be readonly, and made without calls");
  }
  return expression(body, definition);
}

function evaluate(body: Body, node: ts.Expression): Value {
  const early = body.known.get(node) ?? guardChain(body, node);
  if (early) return early;
  const constant = constantOf(body.checker, node);
  if (constant !== undefined) return number(constant);
  if (isWrapper(node)) return expression(body, node.expression);
  if (node.kind === ts.SyntaxKind.NullKeyword) return NULL;
  if (node.kind === ts.SyntaxKind.FalseKeyword) return boolean("(i32.const 0)");
  if (node.kind === ts.SyntaxKind.TrueKeyword) return boolean("(i32.const 1)");
  if (isThis(node)) return body.self ?? refuse(node, "there is no instance here");
  if (ts.isStringLiteral(node)) return held("string", `(i64.const ${body.unit.stringNumber(node.text)})`);
  if (ts.isIdentifier(node)) return identifier(body, node);
  if (ts.isBinaryExpression(node)) return binary(body, node);
  if (ts.isPostfixUnaryExpression(node)) return step(body, node);
  if (ts.isPrefixUnaryExpression(node)) return isStep(node as ts.Node) ? step(body, node) : unary(body, node);
  if (ts.isPropertyAccessExpression(node)) {
    const ownerType = body.checker.getTypeAtLocation(node.expression);
    return member(body, node, expression(body, node.expression), ownerType, nameOf(node.name));
  }
  if (ts.isElementAccessExpression(node)) return read(placeOf(body, node));
  if (ts.isCallExpression(node)) return call(body, node);
  if (ts.isNewExpression(node)) return construct(body, node);
  if (ts.isObjectLiteralExpression(node)) return sealIfConstant(body, node, objectLiteral(body, node));
  if (ts.isArrayLiteralExpression(node)) return sealIfConstant(body, node, listLiteral(body, node));
  if (ts.isArrowFunction(node)) return closure(body, node);
  if (!ts.isConditionalExpression(node)) refuse(node);
  return choose(
    node,
    condition(body, node.condition),
    expression(body, node.whenTrue),
    expression(body, node.whenFalse),
  );
}

/** The value of `node`, held to its type. */
export function expression(body: Body, node: ts.Expression): Value {
  const value = evaluate(body, node);
  const typing = body.unit.typingOf(node);
  // Such a type tells less than the value does: it is that of `[]`, or comes of narrowing.
  if (typing.sort.endsWith("nothing")) return value;
  // TypeScript gives a choice between two like classes the type of one of them.
  const isChoice =
    ts.isConditionalExpression(node) || ts.isBinaryExpression(node) || ts.isParenthesizedExpression(node);
  return body.conform(node, value, isChoice ? { ...typing, instanceOf: undefined } : typing);
}

/** The statements that evaluate `given` for its effects alone. */
export function effects(body: Body, given: ts.Expression): string {
  const node = bare(given);
  if (ts.isCallExpression(node) && !ts.isOptionalChain(node as ts.Node)) return `(drop ${call(body, node, true).code})`;
  if (ts.isBinaryExpression(node)) {
    const operator = node.operatorToken.getText();
    if (operator === ",") return effects(body, node.left) + effects(body, node.right);
    if (operator === "=" && ts.isArrayLiteralExpression(node.left)) return assignEach(body, node.left, node.right);
    if (isAssignment(node) && !LOGICAL.includes(operator.slice(0, -1))) {
      const place = placeOf(body, node.left);
      return place.prepare + place.set(assigned(body, node, place));
    }
  }
  return `(drop ${evaluate(body, node).code})`;
}
