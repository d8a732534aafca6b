// Questions about TypeScript's syntax trees.
import ts from "typescript";

const { SyntaxKind } = ts;

export function refuse(node, why = `${SyntaxKind[node.kind]} is not supported`) {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  throw new Error(`${file.fileName}:${line + 1}: cannot compile \`${node.getText().slice(0, 60)}\`: ${why}.`);
}

/** Without parentheses and casts. */
export function bare(node) {
  let inner = node;
  while (ts.isParenthesizedExpression(inner) || ts.isAsExpression(inner)) inner = inner.expression;
  return inner;
}

export const hasTag = (node, name) => ts.getJSDocTags(node).some(({ tagName }) => tagName.text === name);
export const enclosingFunction = (node) => ts.findAncestor(node.parent, ts.isFunctionLike);
export const isBuiltIn = (declaration) => !declaration || declaration.getSourceFile().isDeclarationFile;

/** What a name, or the property of an access, was declared by. */
export function declarationOf(checker, node) {
  const shorthand = ts.isShorthandPropertyAssignment(node.parent) && node.parent.name === node;
  let symbol = shorthand ? checker.getShorthandAssignmentValueSymbol(node.parent) : checker.getSymbolAtLocation(node);
  if (symbol && symbol.flags & ts.SymbolFlags.Alias) symbol = checker.getAliasedSymbol(symbol);
  return symbol?.valueDeclaration;
}

export function descendants(node) {
  const found = [];
  const visit = (child) => {
    found.push(child);
    ts.forEachChild(child, visit);
  };
  ts.forEachChild(node, visit);
  return found;
}

const UNARY = { "-": (a) => -a, "+": (a) => +a, "~": (a) => ~a };
const BINARY = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "**": (a, b) => a ** b,
  "|": (a, b) => a | b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
};

/** The expression that a name stands for if it is a constant of a module, or a member of such an object. */
export function definitionOf(checker, given) {
  const node = bare(given);
  const member = (owner, name) => {
    const literal = owner && bare(owner);
    if (!literal || !ts.isObjectLiteralExpression(literal)) return undefined;
    return literal.properties.find((property) => property.name?.text === name)?.initializer;
  };
  if (ts.isPropertyAccessExpression(node)) return member(definitionOf(checker, node.expression), node.name.text);
  const declaration = ts.isIdentifier(node) && declarationOf(checker, node);
  if (!declaration || enclosingFunction(declaration)) return undefined;
  if (!(ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const)) return undefined;
  if (!ts.isBindingElement(declaration)) return declaration.initializer;
  const { initializer } = declaration.parent.parent;
  return member(definitionOf(checker, initializer), (declaration.propertyName ?? declaration.name).text);
}

/** The number that an expression always has, if that is plain from its text and the constants that it names. */
export function constantOf(checker, given) {
  const node = bare(given);
  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (ts.isIdentifier(node) && node.text === "Infinity") return Infinity;
  if (ts.isPropertyAccessExpression(node) && node.expression.getText() === "Number") return Number[node.name.text];
  const apply = (operation, ...operands) => {
    const values = operation ? operands.map((operand) => constantOf(checker, operand)) : [undefined];
    return values.includes(undefined) ? undefined : operation(...values);
  };
  if (ts.isPrefixUnaryExpression(node)) return apply(UNARY[ts.tokenToString(node.operator)], node.operand);
  if (ts.isBinaryExpression(node)) return apply(BINARY[node.operatorToken.getText()], node.left, node.right);
  const definition = definitionOf(checker, node);
  return definition && constantOf(checker, definition);
}
