// Statements.
import ts from "typescript";
import { elementPlace, lengthOf } from "./arrays.js";
import type { Body } from "./body.js";
import { condition, effects, expression } from "./expressions.js";
import { bind, declarationsOf, declareAll } from "./patterns.js";
import { read } from "./places.js";
import { refuse } from "./syntax.js";
import { INT, int, pack, present, UNDEFINED, type Value } from "./values.js";

interface Turn {
  /** The truths that let a turn begin, and the next follow. */
  readonly first?: string;
  readonly last?: string;
  /** The statements before and after the loop's own. */
  readonly begin?: string;
  readonly step?: string;
}

function loop(body: Body, node: ts.IterationStatement, { first, begin = "", step = "", last }: Turn): string {
  const id = body.loopCount++;
  body.loops.push(id);
  const inside = statement(body, node.statement);
  body.loops.pop();
  const leaveUnless = (truth?: string) => (truth ? `(br_if $break${id} (i32.eqz ${truth}))` : "");
  const turn = `${leaveUnless(first)} ${begin} (block $continue${id} ${inside}) ${step} ${leaveUnless(last)}`;
  return `(block $break${id} (loop $turn${id} ${turn} (br $turn${id})))`;
}

function loopOverItems(body: Body, node: ts.ForOfStatement): string {
  if (!ts.isVariableDeclarationList(node.initializer)) refuse(node.initializer, "the loop must declare its variable");
  const items = body.hold(present(expression(body, node.expression)));
  const counter = body.temporary(INT);
  const index = int(`(local.get ${counter})`);
  const item = read(elementPlace(body, node.expression, items.get, index, true));
  return `${items.set} (local.set ${counter} (i64.const 0)) ${loop(body, node, {
    first: `(i64.lt_u ${index.code} ${lengthOf(items.get).code})`,
    begin: bind(body, declarationsOf(node.initializer)[0], item),
    step: `(local.set ${counter} (i64.add ${index.code} (i64.const 1)))`,
  })}`;
}

function countedLoop(body: Body, node: ts.ForStatement): string {
  const { initializer, condition: test, incrementor } = node;
  const start =
    initializer &&
    (ts.isVariableDeclarationList(initializer) ? declareAll(body, initializer) : effects(body, initializer));
  return (
    (start ?? "") +
    loop(body, node, { first: test && condition(body, test), step: incrementor && effects(body, incrementor) })
  );
}

export function leave(body: Body, node: ts.Node, given: Value): string {
  const { unit, declaration } = body;
  const value = body.conform(node, given, unit.resultOf(declaration));
  return `(return ${body.arity === "closure" ? pack(value) : unit.flow(value, declaration)})`;
}

function statement(body: Body, node: ts.Statement): string {
  if (ts.isBlock(node)) return node.statements.map((inner) => statement(body, inner)).join("\n");
  if (ts.isVariableStatement(node)) return declareAll(body, node.declarationList);
  if (ts.isExpressionStatement(node)) return effects(body, node.expression);
  if (ts.isReturnStatement(node))
    return leave(body, node, node.expression ? expression(body, node.expression) : UNDEFINED);
  if (ts.isThrowStatement(node)) return "(unreachable)";
  if (ts.isBreakStatement(node) && !node.label) return `(br $break${body.loops.at(-1)})`;
  if (ts.isContinueStatement(node) && !node.label) return `(br $continue${body.loops.at(-1)})`;
  if (ts.isWhileStatement(node)) return loop(body, node, { first: condition(body, node.expression) });
  if (ts.isDoStatement(node)) return loop(body, node, { last: condition(body, node.expression) });
  if (ts.isForOfStatement(node)) return loopOverItems(body, node);
  if (ts.isForStatement(node)) return countedLoop(body, node);
  if (!ts.isIfStatement(node)) refuse(node);
  const otherwise = node.elseStatement ? `(else ${statement(body, node.elseStatement)})` : "";
  return `(if ${condition(body, node.expression)} (then ${statement(body, node.thenStatement)}) ${otherwise})`;
}

/** The code of what stands between a function's braces, or after its arrow. */
export function statementsOf(body: Body): string {
  const block = "body" in body.declaration && body.declaration.body;
  if (!block) return "";
  return ts.isBlock(block) ? statement(body, block) : leave(body, block, expression(body, block));
}
