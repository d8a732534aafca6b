// What a type says about how its values are held.
import ts from "typescript";
import { isBuiltIn, refuse } from "./syntax.js";

export interface Form {
  /** "number", "boolean", "string", "object", "function", "nothing", a typed array's name, or "list of" a sort. */
  readonly sort: string;
  /** The class of an object, where that has been checked. */
  readonly instanceOf?: ts.ClassDeclaration;
}

interface ArrayLayout {
  /** The log₂ of an element's bytes. */
  readonly shift: number;
  readonly load: string;
  readonly store: string;
  /** The largest magnitude of an element, if they are integers. */
  readonly bound?: number;
}

export const TYPED_ARRAYS = new Map<string, ArrayLayout>([
  ["Uint8Array", { shift: 0, load: "i64.load8_u", store: "i64.store8", bound: 2 ** 8 }],
  ["Int32Array", { shift: 2, load: "i64.load32_s", store: "i64.store32", bound: 2 ** 31 }],
  ["Uint32Array", { shift: 2, load: "i64.load32_u", store: "i64.store32", bound: 2 ** 32 }],
  ["Float64Array", { shift: 3, load: "f64.load", store: "f64.store" }],
]);

export const LIST_OF = "list of ";
export const isList = (sort: string) => sort.startsWith(LIST_OF);
export const isArray = (sort: string) => isList(sort) || TYPED_ARRAYS.has(sort);
export const itemSortOf = (sort: string) => (isList(sort) ? sort.slice(LIST_OF.length) : "number");

const { TypeFlags } = ts;
const ABSENT = TypeFlags.Null | TypeFlags.Undefined | TypeFlags.Void;

function alternatives(checker: ts.TypeChecker, type: ts.Type): ts.Type[] {
  if (type.isUnion()) return type.types.flatMap((part) => alternatives(checker, part));
  const constraint = type.flags & TypeFlags.Instantiable ? checker.getBaseConstraintOfType(type) : undefined;
  return constraint && constraint !== type ? alternatives(checker, constraint) : [type];
}

export const presentTypes = (checker: ts.TypeChecker, type: ts.Type) =>
  alternatives(checker, type).filter(({ flags }) => !(flags & (ABSENT | TypeFlags.Never)));

export const mayBeAbsent = (checker: ts.TypeChecker, type: ts.Type) =>
  alternatives(checker, type).some(({ flags }) => flags & ABSENT);

function formOfOne(checker: ts.TypeChecker, type: ts.Type, node: ts.Node, outer: ts.Type[]): Form {
  if (type.flags & TypeFlags.NumberLike) return { sort: "number" };
  if (type.flags & TypeFlags.BooleanLike) return { sort: "boolean" };
  if (type.flags & TypeFlags.StringLike) return { sort: "string" };
  if (!(type.flags & TypeFlags.StructuredType)) {
    refuse(node, `the type ${checker.typeToString(type)} does not tell how a value is held`);
  }
  if (checker.isArrayType(type) || checker.isTupleType(type)) {
    const item = type.getNumberIndexType() ?? checker.getNeverType();
    if (outer.includes(type)) refuse(node, "a list cannot hold its own type");
    return { sort: LIST_OF + formOfType(checker, item, node, [...outer, type]).sort };
  }
  const declaration = type.getSymbol()?.valueDeclaration;
  if (declaration && isBuiltIn(declaration) && TYPED_ARRAYS.has(type.symbol.name)) return { sort: type.symbol.name };
  if (type.getCallSignatures().length > 0) return { sort: "function" };
  return declaration && ts.isClassDeclaration(declaration)
    ? { sort: "object", instanceOf: declaration }
    : { sort: "object" };
}

/** `node` is blamed if values of the type are not all held in one way. */
export function formOfType(checker: ts.TypeChecker, type: ts.Type, node: ts.Node, outer: ts.Type[] = []): Form {
  const forms = presentTypes(checker, type).map((part) => formOfOne(checker, part, node, outer));
  const [first = { sort: "nothing" }] = forms;
  if (forms.some(({ sort }) => sort !== first.sort)) {
    refuse(node, `a value must be of one sort, unlike ${checker.typeToString(type)}`);
  }
  return forms.every(({ instanceOf }) => instanceOf === first.instanceOf) ? first : { sort: first.sort };
}

/** The properties that a value of this type may have. */
export function propertiesOf(checker: ts.TypeChecker, type: ts.Type): ts.Symbol[] {
  const all = presentTypes(checker, type).flatMap((part) => part.getProperties());
  return [...new Map(all.map((symbol) => [symbol.name, symbol])).values()];
}

/** The type that a property is declared with, whatever a test has narrowed it to. */
export function typeOfProperty(checker: ts.TypeChecker, owner: ts.Type, name: string): ts.Type | undefined {
  const present = checker.getNonNullableType(checker.getApparentType(checker.getNonNullableType(owner)));
  const symbol = checker.getPropertyOfType(present, name);
  return symbol && checker.getTypeOfSymbol(symbol);
}
