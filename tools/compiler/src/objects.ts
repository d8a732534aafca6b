// Properties, and object literals.
//
// TypeScript lets an object have properties that its type hides, of any sort. So where one slot of a name is written,
// the other slots of that name become UNREADABLE, and a read that no class vouches for checks what it finds.
import ts from "typescript";
import { MISSING_BITS, UNREADABLE_BITS } from "../runtime/layout.js";
import { lengthOf } from "./arrays.js";
import type { Body } from "./body.js";
import { invoke } from "./calls.js";
import { fieldOf, memberOf } from "./classes.js";
import { expression } from "./expressions.js";
import { isArray, propertiesOf, typeOfProperty } from "./forms.js";
import { type Place, read } from "./places.js";
import { nameOf, refuse } from "./syntax.js";
import type { Slot } from "./unit.js";
import { after, FLOAT, held, low, present, represent, storable, unboxed, type Value } from "./values.js";

export const MISSING = `(i64.const ${MISSING_BITS})`;
export const UNREADABLE = `(i64.const ${UNREADABLE_BITS})`;

const load = ({ unit }: Body, object: Value, slot: Slot) => `(i64.load offset=${unit.offsetOf(slot)} ${low(object)})`;

export const storeInAll = ({ unit }: Body, object: Value, slots: Slot[], bits: string) =>
  slots.map((slot) => `(i64.store offset=${unit.offsetOf(slot)} ${low(object)} ${bits})`).join(" ");

function store(body: Body, object: Value, slot: Slot, value: Value): string {
  const { unit } = body;
  if (value.kind === FLOAT) unit.floats.add(slot);
  return storeInAll(body, object, [slot], represent(storable(value), { ...unit.shapeOf(slot), absent: true }));
}

/** Gives a plain object a property, in the place of any other of that name. */
function define(body: Body, object: Value, name: string, value: Value): string {
  const slot = body.unit.plainSlot(name, value.sort);
  const others = body.unit.plainSlotsNamed(name).filter((other) => other !== slot);
  const shadow = value.sort === "nothing" ? load(body, object, slot) : UNREADABLE;
  return store(body, object, slot, value) + storeInAll(body, object, others, shadow);
}

const checkedRead = (body: Body, object: Value, slot: Slot): Value => ({
  ...body.unit.taken(slot, slot, `(call $readable ${load(body, object, slot)})`),
  absent: true,
});

/** `object` is known to be of the class that declares `field`. */
export function fieldPlace(body: Body, object: Value, field: ts.PropertyDeclaration | ts.ParameterDeclaration): Place {
  const { unit } = body;
  const typing = { ...unit.typingOf(field), optional: true };
  const slot = unit.slot(nameOf(field.name), typing.sort);
  const instance = body.hold(object);
  return {
    prepare: instance.set,
    get() {
      if (unit.looseSlots.has(slot)) return checkedRead(body, instance.get, slot);
      const bits = { ...unit.taken(slot, typing, load(body, instance.get, slot)), absent: true };
      return unit.absents.has(field.name) ? bits : unboxed(bits);
    },
    set(given) {
      const value = body.conform(field, given, typing);
      if (value.absent) unit.absents.add(field.name);
      return store(body, instance.get, slot, value);
    },
  };
}

export function propertyPlace(body: Body, node: ts.Node, given: Value, ownerType: ts.Type, name: string): Place {
  const { unit } = body;
  if (given.sort !== "object") refuse(node, "it is not a property of an object");
  if (given.instanceOf && (fieldOf(given.instanceOf, name) || memberOf(given.instanceOf, name))) {
    const field =
      fieldOf(given.instanceOf, name) ?? refuse(node, "a method can only be called, and a getter only read");
    return fieldPlace(body, present(given), field);
  }
  const type = typeOfProperty(body.checker, ownerType, name) ?? refuse(node, "the type declares no such property");
  const { sort } = unit.typingOfType(type, node);
  const slot = unit.plainSlot(name, sort);
  const object = body.hold(present(given));
  body.reads.add(name);
  return {
    prepare: object.set,
    get: () => checkedRead(body, object.get, slot),
    set(value) {
      unit.looseSlots.add(slot);
      const stored = body.hold(body.conform(node, value, { sort, optional: true }));
      const check = `(call $checkWritable ${low(object.get)} ${load(body, object.get, slot)})`;
      return stored.set + check + define(body, object.get, name, stored.get);
    },
  };
}

/** The value of the property `name` of `object`, whose type is `ownerType`. */
export function member(body: Body, node: ts.Node, object: Value, ownerType: ts.Type, name: string): Value {
  if (isArray(object.sort)) return name === "length" ? lengthOf(object) : refuse(node, `arrays have no "${name}" here`);
  const getter = object.instanceOf && memberOf(object.instanceOf, name);
  if (getter && ts.isGetAccessor(getter)) return invoke(body, node, getter, [], present(object));
  return read(propertyPlace(body, node, object, ownerType, name));
}

export const newObject = (bytes: number) => held("object", `(call $object (i32.const ${bytes}))`);

/** Copies every property that `source` has, whether or not its type shows it. */
export function spread(body: Body, node: ts.Node, target: Value, source: Value, type: ts.Type): string {
  if (source.sort !== "object") refuse(node, "only an object can be spread");
  for (const { name } of propertiesOf(body.checker, type)) body.reads.add(name);
  return `(call $spread ${low(target)} ${source.code} (i32.const ${body.unit.plainBytes}))`;
}

export function objectLiteral(body: Body, node: ts.ObjectLiteralExpression): Value {
  const object = body.hold(newObject(body.unit.plainBytes));
  const stores = node.properties.map((property) => {
    if (ts.isSpreadAssignment(property)) {
      const { expression: source } = property;
      return spread(body, property, object.get, expression(body, source), body.checker.getTypeAtLocation(source));
    }
    if (ts.isFunctionLike(property)) refuse(property, "only a class can have methods");
    const value = expression(body, ts.isPropertyAssignment(property) ? property.initializer : property.name);
    return define(body, object.get, nameOf(property.name), value);
  });
  return after(object.set + stores.join(" "), object.get);
}
