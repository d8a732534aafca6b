// The constants of modules. A compiled module has no state, so each is worked out anew wherever it is named.
import ts from "typescript";
import { bare, declarationOf, enclosingFunction, globalName, hasModifier, isConst } from "./syntax.js";

const UNARY: Record<string, (a: number) => number> = { "-": (a) => -a, "+": (a) => +a, "~": (a) => ~a };
const BINARY: Record<string, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "**": (a, b) => a ** b,
  "|": (a, b) => a | b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
};

/** Whether the type of a constant, which `definition` gives its value, forbids every change to it. */
export function isReadonly(checker: ts.TypeChecker, type: ts.Type, definition?: ts.Expression): boolean {
  if (type.isUnion()) return type.types.every((part) => isReadonly(checker, part, definition));
  if (!(type.flags & ts.TypeFlags.StructuredType)) return true;
  if (checker.isArrayLikeType(type)) {
    const item = type.getNumberIndexType();
    return !type.getProperty("push") && (!item || isReadonly(checker, item, definition));
  }
  const asConst = definition && ts.isAsExpression(definition) && ts.isConstTypeReference(definition.type);
  return type.getProperties().every((symbol) => {
    const isFixed = (one: ts.Declaration) =>
      hasModifier(one, ts.ModifierFlags.Readonly) || (asConst && ts.findAncestor(one, (node) => node === definition));
    const inner = checker.getTypeOfSymbol(symbol);
    return symbol.declarations?.every(isFixed) && (inner === type || isReadonly(checker, inner, definition));
  });
}

function memberOf(checker: ts.TypeChecker, owner: ts.Expression, name: ts.Node): ts.Expression | undefined {
  const definition = definitionOf(checker, owner);
  const literal = definition && bare(definition);
  if (!literal || !ts.isObjectLiteralExpression(literal) || !ts.isIdentifier(name)) return undefined;
  const { properties } = literal;
  if (!properties.every((one) => ts.isPropertyAssignment(one) && ts.isIdentifier(one.name))) return undefined;
  if (!isReadonly(checker, checker.getTypeAtLocation(bare(owner)), definition)) return undefined;
  return properties.filter(ts.isPropertyAssignment).find((one) => one.name.getText() === name.text)?.initializer;
}

/** The expression that a name stands for if it is a constant of a module, or a member of a readonly one. */
export function definitionOf(checker: ts.TypeChecker, given: ts.Expression): ts.Expression | undefined {
  const node = bare(given);
  if (ts.isPropertyAccessExpression(node)) return memberOf(checker, node.expression, node.name);
  const declaration = ts.isIdentifier(node) && declarationOf(checker, node);
  if (!declaration || enclosingFunction(declaration) || !isConst(declaration)) return undefined;
  if (ts.isVariableDeclaration(declaration)) return declaration.initializer;
  if (!ts.isBindingElement(declaration) || declaration.initializer || declaration.dotDotDotToken) return undefined;
  const whole = declaration.parent.parent;
  if (!ts.isVariableDeclaration(whole) || !whole.initializer) return undefined;
  return memberOf(checker, whole.initializer, declaration.propertyName ?? declaration.name);
}

/** The number that an expression always has, if that is plain from its text and the constants that it names. */
export function constantOf(checker: ts.TypeChecker, given: ts.Expression): number | undefined {
  const node = bare(given);
  if (ts.isNumericLiteral(node)) return Number(node.text);
  const name = globalName(checker, node);
  if (name === "Infinity" || name === "NaN") return Number(name);
  if (ts.isPropertyAccessExpression(node) && globalName(checker, node.expression) === "Number") {
    const value: unknown = Reflect.get(Number, node.name.text);
    return typeof value === "number" ? value : undefined;
  }
  if (ts.isPrefixUnaryExpression(node)) {
    const operand = constantOf(checker, node.operand);
    return operand === undefined ? undefined : UNARY[ts.tokenToString(node.operator) ?? ""]?.(operand);
  }
  if (ts.isBinaryExpression(node)) {
    const left = constantOf(checker, node.left);
    const right = left === undefined ? undefined : constantOf(checker, node.right);
    return left === undefined || right === undefined ? undefined : BINARY[node.operatorToken.getText()]?.(left, right);
  }
  const definition = definitionOf(checker, node);
  return definition && constantOf(checker, definition);
}
