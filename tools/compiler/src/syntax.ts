// Questions about TypeScript's syntax trees.
import ts from "typescript";

/** The source is outside the subset that README.md describes. */
export class Refusal extends Error {}

export function refuse(node: ts.Node, why = `${ts.SyntaxKind[node.kind]} is not supported`): never {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  throw new Refusal(`${file.fileName}:${line + 1}: cannot compile \`${node.getText().slice(0, 60)}\`: ${why}.`);
}

export const isWrapper = (node: ts.Node) =>
  ts.isParenthesizedExpression(node) ||
  ts.isAsExpression(node) ||
  ts.isNonNullExpression(node) ||
  ts.isSatisfiesExpression(node);

/** Without parentheses and casts. */
export function bare(node: ts.Expression): ts.Expression {
  return isWrapper(node) ? bare(node.expression) : node;
}

export const hasTag = (node: ts.Node, name: string) =>
  ts.getJSDocTags(node).some(({ tagName }) => tagName.text === name);
export const hasModifier = (node: ts.Declaration, flags: ts.ModifierFlags) =>
  (ts.getCombinedModifierFlags(node) & flags) !== 0;
export const isConst = (node: ts.Node) =>
  (ts.getCombinedNodeFlags(node) & ts.NodeFlags.BlockScoped) === ts.NodeFlags.Const;
export const enclosingFunction = (node: ts.Node) => ts.findAncestor(node.parent, ts.isFunctionLike);
export const isBuiltIn = (declaration?: ts.Node) => !declaration || declaration.getSourceFile().isDeclarationFile;
export const isThis = (node: ts.Node) => node.kind === ts.SyntaxKind.ThisKeyword;

export function nameOf(name: ts.Node): string {
  if (!ts.isIdentifier(name) && !ts.isPrivateIdentifier(name)) refuse(name, "a name must be a plain identifier");
  if (name.text in Object.prototype) refuse(name, "every object inherits a property of that name");
  return name.text;
}

/** What a name, or the property of an access, was declared by. */
export function declarationOf(checker: ts.TypeChecker, node: ts.Node): ts.Declaration | undefined {
  const shorthand = ts.isShorthandPropertyAssignment(node.parent) && node.parent.name === node;
  let symbol = shorthand ? checker.getShorthandAssignmentValueSymbol(node.parent) : checker.getSymbolAtLocation(node);
  if (symbol && symbol.flags & ts.SymbolFlags.Alias) symbol = checker.getAliasedSymbol(symbol);
  return symbol?.valueDeclaration;
}

/** The name of the global that `node` stands for, if it does. */
export function globalName(checker: ts.TypeChecker, node: ts.Node): string | undefined {
  return ts.isIdentifier(node) && isBuiltIn(declarationOf(checker, node)) ? node.text : undefined;
}

/** `node` and all that it contains. */
export function subtree(node: ts.Node): ts.Node[] {
  const found = [node];
  for (const parent of found) ts.forEachChild(parent, (child) => void found.push(child));
  return found;
}

export const isAssignment = (node: ts.Node): node is ts.BinaryExpression =>
  ts.isBinaryExpression(node) &&
  node.operatorToken.kind >= ts.SyntaxKind.FirstAssignment &&
  node.operatorToken.kind <= ts.SyntaxKind.LastAssignment;

export const isStep = (node: ts.Node): node is ts.PrefixUnaryExpression | ts.PostfixUnaryExpression =>
  (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) &&
  (node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken);

/** All that is assigned to within `scope`. */
export function targetsIn(scope: ts.Node): ts.Expression[] {
  return subtree(scope).flatMap((node) => {
    if (isStep(node)) return [bare(node.operand)];
    if (!isAssignment(node)) return [];
    return ts.isArrayLiteralExpression(node.left) ? node.left.elements.map(bare) : [bare(node.left)];
  });
}

export function isAssignedIn(checker: ts.TypeChecker, scope: ts.Node, variable: ts.Node): boolean {
  return targetsIn(scope).some((target) => ts.isIdentifier(target) && declarationOf(checker, target) === variable);
}

/** Whether evaluating `node` plainly changes nothing: it assigns nothing, and calls only `Math`. */
export function isPure(checker: ts.TypeChecker, node: ts.Node): boolean {
  const isMath = (callee: ts.Node) =>
    ts.isPropertyAccessExpression(callee) && globalName(checker, callee.expression) === "Math";
  const runsCode = (part: ts.Node) =>
    ts.isNewExpression(part) ||
    (ts.isCallExpression(part) && !isMath(part.expression)) ||
    (ts.isPropertyAccessExpression(part) && ts.isGetAccessor(declarationOf(checker, part) ?? part));
  return targetsIn(node).length === 0 && !subtree(node).some(runsCode);
}
