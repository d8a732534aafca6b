// Expressions other than calls.
import ts from "typescript";
import { call, construct, invoke } from "./calls.js";
import { closure } from "./functions.js";
import { negate, operate } from "./operators.js";
import { lengthOf, placeOf, propertyPlace, variablePlace } from "./places.js";
import { bare, constantOf, declarationOf, definitionOf, refuse } from "./syntax.js";
import {
  after,
  boolean,
  convert,
  int,
  mayBe,
  NOTHING,
  number,
  pack,
  propertiesOf,
  sortOfType,
  TYPED_ARRAYS,
  truthOf,
  widerKind,
} from "./values.js";

const isAbsent = (node) => ["null", "undefined"].includes(bare(node).getText());

export function choose(truth, a, b) {
  const kind = widerKind(a, b);
  return { kind, code: `(if (result ${kind}) ${truth} (then ${convert(a, kind)}) (else ${convert(b, kind)}))` };
}

export const read = ({ prepare, get }) => after(prepare, get);

function assign(body, place, value) {
  const held = body.hold(value);
  return after(`${place.prepare} ${held.set} ${place.set(held.get)}`, held.get);
}

/** `a && b`, `a || b` or `a ?? b`. What is absent is held as 0, so the last two are the same. */
function logical(body, operator, a, b) {
  const held = body.hold(a);
  const [yes, no] = operator === "&&" ? [b, held.get] : [held.get, b];
  const [whenTrue, whenFalse] = operator === "&&" ? [truthOf(b), "(i32.const 0)"] : ["(i32.const 1)", truthOf(b)];
  const truth = `(if (result i32) ${truthOf(a)} (then ${whenTrue}) (else ${whenFalse}))`;
  return { ...after(held.set, choose(truthOf(held.get), yes, no)), truth };
}

/** `[a, b] = [x, y]`, which makes no list. */
function assignEach(body, node) {
  if (!ts.isArrayLiteralExpression(node.right)) refuse(node, "only a literal list can be assigned to several places");
  const values = node.right.elements.map((element) => body.hold(expression(body, element)));
  const places = node.left.elements.map((element) => placeOf(body, element));
  const stores = places.map((place, k) => `${place.prepare} ${place.set(values[k].get)}`);
  return after([...values.map(({ set }) => set), ...stores].join(" "), NOTHING);
}

function binary(body, node) {
  const operator = node.operatorToken.getText();
  if (operator === "=" && ts.isArrayLiteralExpression(node.left)) return assignEach(body, node);
  if (operator.startsWith("??")) body.checkNullable(node.left);
  if (operator.endsWith("==")) {
    body.checkComparable(node.left, node.right);
    body.checkComparable(node.right, node.left);
  }
  const right = expression(body, node.right);
  if (["&&", "||", "??"].includes(operator)) return logical(body, operator, expression(body, node.left), right);
  const apply = (sign, left) => {
    const hasString = [node.left, node.right].some((side) => body.sortOf(side) === "string");
    if (hasString && !sign.endsWith("==")) refuse(node, "strings can only be compared");
    return operate(sign, left, right) ?? refuse(node, `the operator ${sign} is not supported`);
  };
  const { kind } = node.operatorToken;
  if (kind < ts.SyntaxKind.FirstAssignment || kind > ts.SyntaxKind.LastAssignment) {
    return apply(operator, expression(body, node.left));
  }
  const place = placeOf(body, node.left);
  if (operator === "=") return assign(body, place, right);
  const sign = operator.slice(0, -1);
  return assign(
    body,
    place,
    ["&&", "||", "??"].includes(sign) ? logical(body, sign, place.get, right) : apply(sign, place.get),
  );
}

function unary(body, node) {
  const operator = ts.tokenToString(node.operator);
  if (operator === "++" || operator === "--") {
    const place = placeOf(body, node.operand);
    const old = body.hold(place.get);
    const next = operate(operator[0], old.get, number(1));
    return after(`${place.prepare} ${old.set} ${place.set(next)}`, ts.isPrefixUnaryExpression(node) ? next : old.get);
  }
  const operand = expression(body, node.operand);
  if (operator === "!") return boolean(`(i32.eqz ${truthOf(operand)})`);
  if (operator === "~") return operate("^", operand, number(-1));
  return operator === "-" ? negate(operand) : operand;
}

/** The property `name` of `object`, whose type is `ownerType`. */
export function member(body, node, object, ownerType, name) {
  const { checker } = body;
  const ownerSort = sortOfType(checker, ownerType);
  if (ownerSort === "list" || ownerSort in TYPED_ARRAYS) {
    return name === "length" ? lengthOf(object, ownerSort) : refuse(node, `arrays have no "${name}" here`);
  }
  const symbol = propertiesOf(ownerType).find((property) => property.name === name);
  if (ownerSort !== "object" || !symbol) refuse(node, "it is not a property of an object");
  const declaration = symbol.valueDeclaration;
  if (declaration && ts.isGetAccessor(declaration)) return invoke(body, declaration, [], object);
  const inClass = ownerType.isClass() || ownerType.isThisType === true;
  return read(propertyPlace(body, object, name, sortOfType(checker, checker.getTypeOfSymbol(symbol)), inClass));
}

function access(body, node) {
  const object = expression(body, node.expression);
  const declared = body.typeOf(node.expression);
  const ownerType = body.checker.getBaseConstraintOfType(declared) ?? declared;
  return member(body, node, object, ownerType, node.name.text);
}

/** Evaluates what stands before the first `?.` of a chain, and the rest only if that is present. */
function guardChain(body, node) {
  let link;
  for (let inner = node; ts.isOptionalChain(inner); inner = inner.expression) {
    if (inner.questionDotToken && !body.known.has(bare(inner.expression))) link = inner;
  }
  if (!link) return undefined;
  const held = body.hold(expression(body, link.expression));
  body.known.set(bare(link.expression), held.get);
  const rest = expression(body, node);
  body.known.delete(bare(link.expression));
  return after(held.set, choose(truthOf(held.get), rest, NOTHING));
}

function objectLiteral(body, node) {
  const { checker, unit } = body;
  const object = body.hold(int(`(call $allocate (i64.const ${unit.objectBytes(false)}))`));
  const written = new Set();
  const write = (name, sort, value) => {
    written.add(name);
    const place = propertyPlace(body, object.get, name, sort, false);
    return `${place.prepare} ${place.set(value)}`;
  };
  const stores = node.properties.map((property) => {
    if (ts.isFunctionLike(property) || (property.name && ts.isComputedPropertyName(property.name))) refuse(property);
    const given = property.expression ?? property.initializer ?? property.name;
    const value = expression(body, given);
    if (!ts.isSpreadAssignment(property)) return write(property.name.text, body.sortOf(given), value);
    const source = body.hold(value);
    const type = body.typeOf(given);
    if (mayBe(type, ~ts.TypeFlags.StructuredType)) refuse(property, "only what is always an object can be spread");
    const copies = propertiesOf(type).map((symbol) => {
      const flags = type.getProperty(symbol.name)?.flags ?? ts.SymbolFlags.Optional;
      if (flags & ts.SymbolFlags.Optional && written.has(symbol.name)) refuse(property, "it may not override");
      const sort = sortOfType(checker, checker.getTypeOfSymbol(symbol));
      return write(symbol.name, sort, member(body, given, source.get, type, symbol.name));
    });
    return `${source.set} ${copies.join(" ")}`;
  });
  return after(`${object.set} ${stores.join(" ")}`, object.get);
}

export function pushAll(body, list, sort, nodes) {
  return nodes.map((node) => `(call $push ${list.code} ${pack(expression(body, node), sort)})`).join(" ");
}

function listLiteral(body, node) {
  const list = body.hold(int("(call $list (i64.const 0))"));
  return after(`${list.set} ${pushAll(body, list.get, body.itemSortOf(node), node.elements)}`, list.get);
}

function identifier(body, node) {
  const declaration = declarationOf(body.checker, node);
  if (declaration && ts.isFunctionDeclaration(declaration)) return closure(body, declaration);
  // A constant object is built anew at each use, so it must be one that nothing changes.
  const definition = definitionOf(body.checker, node);
  if (!definition) return read(placeOf(body, node));
  const type = body.typeOf(node);
  const isReadonly = (symbol) =>
    symbol.declarations?.every((one) => ts.getCombinedModifierFlags(one) & ts.ModifierFlags.Readonly);
  const isFixed =
    (ts.isAsExpression(definition) && ts.isConstTypeReference(definition.type)) ||
    ["number", "boolean", "string"].includes(body.sortOf(node)) ||
    (body.sortOf(node) === "list" ? !type.getProperty("push") : propertiesOf(type).every(isReadonly));
  if (!isFixed) refuse(node, "a module can hold no state, so its objects and lists must be readonly");
  return expression(body, definition);
}

export function expression(body, given) {
  const node = bare(given);
  const early = body.known.get(node) ?? guardChain(body, node);
  if (early) return early;
  const constant = constantOf(body.checker, node);
  if (typeof constant === "number") return number(constant);
  if (isAbsent(node) || node.kind === ts.SyntaxKind.FalseKeyword) return NOTHING;
  if (node.kind === ts.SyntaxKind.TrueKeyword) return number(1);
  if (node.kind === ts.SyntaxKind.ThisKeyword) return variablePlace(body, "this").get;
  if (ts.isStringLiteral(node) && node.text !== "") return number(body.unit.stringNumber(node.text));
  if (ts.isIdentifier(node)) return identifier(body, node);
  if (ts.isBinaryExpression(node)) return binary(body, node);
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) return unary(body, node);
  if (ts.isPropertyAccessExpression(node)) return access(body, node);
  if (ts.isElementAccessExpression(node)) return read(placeOf(body, node));
  if (ts.isCallExpression(node)) return call(body, node);
  if (ts.isNewExpression(node)) return construct(body, node);
  if (ts.isObjectLiteralExpression(node)) return objectLiteral(body, node);
  if (ts.isArrayLiteralExpression(node)) return listLiteral(body, node);
  if (ts.isArrowFunction(node)) return closure(body, node);
  if (!ts.isConditionalExpression(node)) refuse(node);
  const truth = truthOf(expression(body, node.condition));
  return choose(truth, expression(body, node.whenTrue), expression(body, node.whenFalse));
}
