// Statements, and the patterns that declare variables.
import ts from "typescript";
import { choose, expression, member, read } from "./expressions.js";
import { operate } from "./operators.js";
import { elementPlace, lengthOf, variablePlace } from "./places.js";
import { bare, refuse } from "./syntax.js";
import { INT, int, low, NOTHING, number, pack, truthOf } from "./values.js";

/** Gives `value` to the variables of a declaration or parameter. `source` is a node of the value's type. */
export function bind(body, declaration, value, source = declaration) {
  const { name } = declaration;
  if (ts.isIdentifier(name)) return variablePlace(body, declaration).set(value);
  const whole = body.hold(value);
  const parts = name.elements.map((element, k) => {
    if (ts.isArrayBindingPattern(name))
      return bindItem(body, element, read(elementPlace(body, source, whole.get, number(k))));
    if (element.dotDotDotToken) {
      // The rest of an object is a copy of it all, since its type hides the other properties.
      const bytes = body.unit.objectBytes(false);
      const copy = body.hold(int(`(call $claim (i64.const ${bytes}))`));
      const move = `(memory.copy ${low(copy.get)} ${low(whole.get)} (i32.const ${bytes}))`;
      return copy.set + move + bind(body, element, copy.get);
    }
    const declared = body.typeOf(source);
    const type = body.checker.getBaseConstraintOfType(declared) ?? declared;
    const property = (element.propertyName ?? element.name).text;
    const part = member(body, element, whole.get, type, property);
    if (!element.initializer) return bind(body, element, part);
    body.checkNullable(element, body.checker.getTypeOfSymbol(type.getProperty(property)));
    const given = body.hold(part);
    return (
      given.set + bind(body, element, choose(truthOf(given.get), given.get, expression(body, element.initializer)))
    );
  });
  return whole.set + parts.join(" ");
}

function bindItem(body, element, value) {
  if (!element.name || element.dotDotDotToken || element.initializer) refuse(element.parent, "it must be plain names");
  return bind(body, element, value);
}

function declare(body, declaration) {
  const { name, initializer } = declaration;
  if (!initializer) return bind(body, declaration, NOTHING);
  if (ts.isArrayBindingPattern(name) && ts.isArrayLiteralExpression(bare(initializer))) {
    return name.elements
      .map((element, k) => bindItem(body, element, expression(body, bare(initializer).elements[k])))
      .join(" ");
  }
  return bind(body, declaration, expression(body, initializer), initializer);
}

/** `first` and `last` are the truths that let a turn begin, and the next follow. */
function loop(body, node, { first, begin = "", step = "", last }) {
  const id = body.loopCount++;
  body.loops.push(id);
  const inside = statement(body, node.statement);
  body.loops.pop();
  const leaveUnless = (truth) => (truth ? `(br_if $break${id} (i32.eqz ${truth}))` : "");
  const turn = `${leaveUnless(first)} ${begin} (block $continue${id} ${inside}) ${step} ${leaveUnless(last)}`;
  return `(block $break${id} (loop $turn${id} ${turn} (br $turn${id})))`;
}

function loopOverItems(body, node) {
  const items = body.hold(expression(body, node.expression));
  const counter = body.temporary(INT);
  const index = int(`(local.get ${counter})`);
  const item = read(elementPlace(body, node.expression, items.get, index));
  return `${items.set} (local.set ${counter} (i64.const 0)) ${loop(body, node, {
    first: truthOf(operate("<", index, lengthOf(items.get, body.sortOf(node.expression)))),
    begin: bind(body, node.initializer.declarations[0], item),
    step: `(local.set ${counter} ${operate("+", index, number(1)).code})`,
  })}`;
}

export function leave(body, node) {
  const value = node ? expression(body, node) : NOTHING;
  const isClosure = body.given === undefined;
  return `(return ${isClosure ? pack(value, node && body.sortOf(node)) : body.unit.flow(value, body.declaration)})`;
}

/** The steps of a `for`, which commas may join. */
function effects(body, node) {
  if (ts.isVariableDeclarationList(node)) return node.declarations.map((one) => declare(body, one)).join(" ");
  if (!ts.isBinaryExpression(node) || node.operatorToken.getText() !== ",")
    return `(drop ${expression(body, node).code})`;
  return effects(body, node.left) + effects(body, node.right);
}

export function statement(body, node) {
  const truth = (condition) => condition && truthOf(expression(body, condition));
  if (ts.isBlock(node)) return node.statements.map((inner) => statement(body, inner)).join("\n");
  if (ts.isVariableStatement(node)) return effects(body, node.declarationList);
  if (ts.isExpressionStatement(node)) return effects(body, node.expression);
  if (ts.isReturnStatement(node)) return leave(body, node.expression);
  if (ts.isThrowStatement(node)) return "(unreachable)";
  if (ts.isBreakStatement(node) && !node.label) return `(br $break${body.loops.at(-1)})`;
  if (ts.isContinueStatement(node) && !node.label) return `(br $continue${body.loops.at(-1)})`;
  if (ts.isWhileStatement(node)) return loop(body, node, { first: truth(node.expression) });
  if (ts.isDoStatement(node)) return loop(body, node, { last: truth(node.expression) });
  if (ts.isForOfStatement(node)) return loopOverItems(body, node);
  if (ts.isForStatement(node)) {
    const start = node.initializer ? effects(body, node.initializer) : "";
    return (
      start +
      loop(body, node, { first: truth(node.condition), step: node.incrementor && effects(body, node.incrementor) })
    );
  }
  if (!ts.isIfStatement(node)) refuse(node);
  const otherwise = node.elseStatement ? `(else ${statement(body, node.elseStatement)})` : "";
  return `(if ${truth(node.expression)} (then ${statement(body, node.thenStatement)}) ${otherwise})`;
}
