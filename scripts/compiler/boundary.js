// What a module exports, and the shapes by which host.ts copies values into it and out of it.
import ts from "typescript";
import { constructorOf } from "./calls.js";
import { propertyKey } from "./places.js";
import { hasTag, refuse } from "./syntax.js";
import { FLOAT, mayBe, propertiesOf, sortOfType, TYPED_ARRAYS } from "./values.js";

/** The properties that these functions, or any that they use, read. */
function readsOf(bodies) {
  const reached = new Set(bodies);
  for (const body of reached) for (const used of body.uses) reached.add(used);
  return new Set([...reached].flatMap(({ reads }) => [...reads]));
}

const absence = (type) =>
  mayBe(type, ts.TypeFlags.Null) ? ", null" : mayBe(type, ts.TypeFlags.Undefined) ? ", undefined" : "";

/** `key` tells the kind of a number. Of an object, only the properties in `wanted` are copied, if that is given. */
function shapeOf(unit, node, type, key, wanted) {
  const { checker } = unit;
  const sort = sortOfType(checker, type);
  const isScalar = sort === "number" || sort === "boolean";
  if (isScalar && !wanted && (key === node ? absence(type) : mayBe(type, ts.TypeFlags.Null))) {
    refuse(node, "an absent number or boolean cannot be told from zero");
  }
  if (sort === "number" || sort === "nothing") return unit.kindOf(key) === FLOAT ? '"float"' : '"int"';
  if (sort === "boolean" || sort === "string") return `"${sort}"`;
  if (sort in TYPED_ARRAYS) return sort;
  if (sort !== "object") refuse(node, `a ${sort} cannot be copied into or out of a module`);
  const fields = propertiesOf(type)
    .filter(({ name, declarations }) => !wanted || (wanted.has(name) && !declarations?.some(ts.isMethodSignature)))
    .map((symbol) => {
      const { name } = symbol;
      const inner = checker.getTypeOfSymbol(symbol);
      const shape = shapeOf(unit, node, inner, propertyKey(name), wanted);
      return `${name}: [${unit.offsetOf(name)}, ${shape}${absence(inner)}]`;
    });
  return `{ ${fields.join(", ")} }`;
}

/** Numbers that are copied in are taken for integers, unless their property is tagged `@fractional`. */
function markFractions(unit, type) {
  if (sortOfType(unit.checker, type) !== "object") return;
  for (const symbol of propertiesOf(type)) {
    if (symbol.declarations?.some((one) => hasTag(one, "fractional"))) unit.floats.add(propertyKey(symbol.name));
    markFractions(unit, unit.checker.getTypeOfSymbol(symbol));
  }
}

/** Asks for the functions of an exported function or class. `describe` may be called once they are compiled. */
export function requestEntry(unit, declaration) {
  const { checker } = unit;
  const isClass = ts.isClassDeclaration(declaration);
  const isPublic = (member) => !(ts.getCombinedModifierFlags(member) & ts.ModifierFlags.NonPublicAccessibilityModifier);
  const methods = isClass
    ? declaration.members.filter((member) => ts.isMethodDeclaration(member) && isPublic(member))
    : [];
  const bodies = [isClass ? constructorOf(declaration) : declaration, ...methods].map((one) => {
    for (const parameter of one.parameters) {
      if (parameter.initializer) refuse(parameter, "compiled code cannot tell whether it was given");
      markFractions(unit, checker.getTypeAtLocation(parameter));
    }
    return unit.request(one, one.parameters.length);
  });

  function signature({ declaration: one, name }) {
    const wanted = readsOf(bodies);
    const takes = one.parameters.map((each) => shapeOf(unit, each, checker.getTypeAtLocation(each), each, wanted));
    const result = checker.getSignatureFromDeclaration(one).getReturnType();
    const gives = ts.isConstructorDeclaration(one) ? '"int"' : shapeOf(unit, one, result, one);
    return `["${name}", [${takes.join(", ")}], [${gives}${absence(result)}]]`;
  }

  function describe() {
    const { text: name } = declaration.name;
    const [first, ...rest] = bodies.map(signature);
    const named = rest.map((text, k) => `${methods[k].name.text}: ${text}`).join(", ");
    const made = isClass
      ? `/* @__PURE__ */ host.compiledClass(binary, originals.${name}, ${first}, { ${named} })`
      : `(...values) => host.callCompiled(binary, originals.${name}, ${first}, values)`;
    return `export const ${name}: typeof originals.${name} = ${made};`;
  }
  return { bodies, describe };
}
