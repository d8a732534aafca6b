// The proof that an index needs no check.
import ts from "typescript";
import { constantOf } from "./constants.js";
import { formOfType, TYPED_ARRAYS } from "./forms.js";
import { declarationOf, enclosingFunction, isAssignedIn, isStep } from "./syntax.js";

/**
 * Whether `access` is `a[k]` in the body of `for (let k = c; k < a.length; k++)`, where c is a whole constant that is
 * not negative, `a` is a typed array, and nothing else in the loop assigns to either.
 */
export function isInBounds(checker: ts.TypeChecker, access: ts.ElementAccessExpression): boolean {
  const variableOf = (node: ts.Node) => (ts.isIdentifier(node) ? declarationOf(checker, node) : undefined);
  const [array, counter] = [variableOf(access.expression), variableOf(access.argumentExpression)];
  if (!array || !counter || !ts.isVariableDeclaration(counter) || !counter.initializer) return false;
  const loop = counter.parent.parent;
  if (!ts.isForStatement(loop) || counter.parent !== loop.initializer) return false;
  const { condition, incrementor, statement } = loop;
  if (access.pos < statement.pos || enclosingFunction(access) !== enclosingFunction(loop)) return false;

  const first = constantOf(checker, counter.initializer) ?? -1;
  const startsInside = Number.isInteger(first) && first >= 0 && counter.parent.declarations.length === 1;
  const rises = incrementor && isStep(incrementor) && incrementor.operator === ts.SyntaxKind.PlusPlusToken;
  if (!startsInside || !rises || variableOf(incrementor.operand) !== counter) return false;

  if (!condition || !ts.isBinaryExpression(condition)) return false;
  const { left, operatorToken, right } = condition;
  if (operatorToken.kind !== ts.SyntaxKind.LessThanToken || variableOf(left) !== counter) return false;
  if (!ts.isPropertyAccessExpression(right) || right.name.text !== "length") return false;
  return (
    variableOf(right.expression) === array &&
    TYPED_ARRAYS.has(formOfType(checker, checker.getTypeAtLocation(access.expression), access).sort) &&
    !isAssignedIn(checker, statement, array) &&
    !isAssignedIn(checker, statement, counter)
  );
}
