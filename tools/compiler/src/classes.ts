// The members of classes, and the making of an instance.
import ts from "typescript";
import { UNLISTED } from "../runtime/layout.js";
import type { Body } from "./body.js";
import { expression } from "./expressions.js";
import { fieldPlace, newObject, storeInAll, UNREADABLE } from "./objects.js";
import { variablePlace } from "./places.js";
import { hasModifier, isThis, nameOf, refuse, subtree } from "./syntax.js";
import { low, UNDEFINED, type Value } from "./values.js";

type Field = ts.PropertyDeclaration | ts.ParameterDeclaration;

export const constructorOf = (owner: ts.ClassDeclaration) =>
  owner.members.filter(ts.isConstructorDeclaration).at(-1) ?? owner;

function parameterFields(owner: ts.ClassDeclaration): ts.ParameterDeclaration[] {
  const maker = constructorOf(owner);
  return ts.isClassDeclaration(maker)
    ? []
    : maker.parameters.filter((one) => ts.isParameterPropertyDeclaration(one, maker));
}

const fieldsOf = (owner: ts.ClassDeclaration): Field[] => [
  ...owner.members.filter(ts.isPropertyDeclaration),
  ...parameterFields(owner),
];
const routinesOf = (owner: ts.ClassDeclaration) =>
  owner.members.filter((one) => ts.isMethodDeclaration(one) || ts.isGetAccessor(one));
const isNamed = (name: string) => (one: ts.NamedDeclaration) =>
  one.name && ts.isMemberName(one.name) && one.name.text === name;

export const fieldOf = (owner: ts.ClassDeclaration, name: string) => fieldsOf(owner).find(isNamed(name));
/** The method or getter of this name. Overloads precede their implementation. */
export const memberOf = (owner: ts.ClassDeclaration, name: string) => routinesOf(owner).findLast(isNamed(name));

/** The fields that could be read before they are first assigned, or that may never be. */
function lateFields(owner: ts.ClassDeclaration): Set<Field> {
  const unassigned = new Set(fieldsOf(owner));
  const late = new Set<Field>();
  const accessedField = (node: ts.Node) =>
    ts.isPropertyAccessExpression(node) && isThis(node.expression) ? fieldOf(owner, node.name.text) : undefined;
  const evaluate = (node: ts.Node) => {
    for (const { parent } of subtree(node).filter(isThis)) {
      const field = accessedField(parent);
      for (const exposed of field ? [field] : unassigned) if (unassigned.has(exposed)) late.add(exposed);
    }
  };
  for (const field of fieldsOf(owner)) {
    if (ts.isPropertyDeclaration(field) && field.initializer) evaluate(field.initializer);
    if (ts.isParameter(field) || field.initializer) unassigned.delete(field);
  }
  const maker = constructorOf(owner);
  for (const step of ts.isClassDeclaration(maker) ? [] : (maker.body?.statements ?? [])) {
    const node = ts.isExpressionStatement(step) ? step.expression : step;
    const assigns = ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken;
    const field = assigns && accessedField(node.left);
    evaluate(field ? node.right : node);
    if (field) unassigned.delete(field);
  }
  return new Set([...late, ...unassigned]);
}

function checkClass(owner: ts.ClassDeclaration): void {
  if (owner.heritageClauses?.some(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)) {
    refuse(owner, "a subclass cannot be instantiated");
  }
  const { Static, Accessor, Ambient } = ts.ModifierFlags;
  for (const part of [owner, ...owner.members]) {
    const isOdd =
      ts.isSetAccessor(part) ||
      ts.isClassStaticBlockDeclaration(part) ||
      hasModifier(part, Static | Accessor | Ambient);
    if (isOdd || (ts.canHaveDecorators(part) && ts.getDecorators(part))) {
      refuse(part, "a class can have only fields, methods and getters, none of them static or decorated");
    }
  }
}

/** Allocates the instance, and sets its fields up to where the constructor's own statements begin. */
export function initializeInstance(body: Body, owner: ts.ClassDeclaration): string {
  const { unit } = body;
  checkClass(owner);
  unit.classes.add(owner);
  const { set: allocate, get: self } = body.hold({ ...newObject(unit.instanceBytes), instanceOf: owner });
  body.self = self;
  const write = (field: Field, value: Value) => {
    const place = fieldPlace(body, self, field);
    return place.prepare + place.set(value);
  };
  const hidden = [
    ...routinesOf(owner).flatMap(({ name }) => (ts.isMemberName(name) ? unit.plainSlotsNamed(name.text) : [])),
    ...fieldsOf(owner).flatMap((field) =>
      unit.plainSlotsNamed(nameOf(field.name)).filter(({ sort }) => sort !== unit.typingOf(field).sort),
    ),
  ];
  const initial = (field: Field) =>
    ts.isParameter(field) ? variablePlace(body, field).get() : field.initializer && expression(body, field.initializer);
  return [
    allocate,
    `(i64.store ${low(self)} (i64.const ${unit.tagOf(owner)}))`,
    `(i64.store offset=${UNLISTED} ${low(self)} ${UNREADABLE})`,
    storeInAll(body, self, hidden, UNREADABLE),
    ...[...lateFields(owner)].map((field) => write(field, UNDEFINED)),
    ...fieldsOf(owner).map((field) => {
      const value = initial(field);
      return value ? write(field, value) : "";
    }),
  ].join("\n");
}
