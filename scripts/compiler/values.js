// How JavaScript's values are held in WebAssembly. A number is an i64 where it is provably whole, and else an f64.
// Everything else is an i64: a boolean, the number of a string, the address of an object, list or closure, or a typed
// array's address with its length in the high half. Null and undefined are 0.
import ts from "typescript";

export const INT = "i64";
export const FLOAT = "f64";

/** The log₂ of an element's bytes, and the instructions that read and write one. */
export const TYPED_ARRAYS = {
  Uint8Array: { shift: 0, kind: INT, load: "i64.load8_u", store: "i64.store8" },
  Int32Array: { shift: 2, kind: INT, load: "i64.load32_s", store: "i64.store32" },
  Uint32Array: { shift: 2, kind: INT, load: "i64.load32_u", store: "i64.store32" },
  Float64Array: { shift: 3, kind: FLOAT, load: "f64.load", store: "f64.store" },
};

/**
 * A value is `{ kind, code }`. It may also have `truth`, the code of its truth as an i32, and `whole`, the code of a
 * product of integers as an i64 that is neither rounded nor checked, which serves only as an index.
 */
export const int = (code) => ({ kind: INT, code });
export const float = (code, whole) => ({ kind: FLOAT, code, whole });
export const boolean = (truth) => ({ kind: INT, code: `(i64.extend_i32_u ${truth})`, truth });
export const signed = (code) => int(`(i64.extend_i32_s ${code})`);
export const NOTHING = int("(i64.const 0)");
/** A trap makes the host run the JavaScript instead. */
export const GIVE_UP = int("(block (result i64) (unreachable))");

export function number(value) {
  if (Number.isSafeInteger(value) && !Object.is(value, -0)) return { ...int(`(i64.const ${value})`), constant: value };
  const text = Number.isFinite(value) ? value.toExponential() : String(value).toLowerCase().replace("inity", "");
  return { ...float(`(f64.const ${Object.is(value, -0) ? "-0" : text})`), constant: value };
}

/** Truncation traps on NaN and the infinities. */
export function convert(value, kind) {
  if (value.kind === kind) return value.code;
  return kind === FLOAT ? `(f64.convert_i64_s ${value.code})` : `(i64.trunc_f64_s ${value.code})`;
}

export const low = (value) => `(i32.wrap_i64 ${convert(value, INT)})`;
export const widerKind = (...values) => (values.some(({ kind }) => kind === FLOAT) ? FLOAT : INT);

export function truthOf({ kind, code, truth }) {
  return truth ?? (kind === INT ? `(i64.ne ${code} (i64.const 0))` : `(f64.gt (f64.abs ${code}) (f64.const 0))`);
}

/** `value` after the statements `before`. */
export const after = (before, { kind, code }) => ({ kind, code: `(block (result ${kind}) ${before} ${code})` });

/** Lists and closures hold and pass any value in 64 bits, and so every number as a float. */
export const pack = (value, sort) =>
  sort === "number" ? `(i64.reinterpret_f64 ${convert(value, FLOAT)})` : value.code;
export const unpack = (code, sort) => (sort === "number" ? float(`(f64.reinterpret_i64 ${code})`) : int(code));

const ABSENT = ts.TypeFlags.Null | ts.TypeFlags.Undefined | ts.TypeFlags.Void | ts.TypeFlags.Never;
const alternatives = (type) => (type.isUnion() ? type.types : [type]);

export const presentTypes = (type) => alternatives(type).filter(({ flags }) => !(flags & ABSENT));
export const mayBe = (type, flag) => alternatives(type).some(({ flags }) => flags & flag);

/** "number", "boolean", "string", "list", "function", "object", a key of TYPED_ARRAYS, "nothing" or "mixed". */
export function sortOfType(checker, type) {
  const sorts = new Set(
    presentTypes(type).map((part) => {
      if (part.flags & ts.TypeFlags.NumberLike) return "number";
      if (part.flags & ts.TypeFlags.BooleanLike) return "boolean";
      if (part.flags & ts.TypeFlags.StringLike) return "string";
      if (checker.isArrayType(part) || checker.isTupleType(part)) return "list";
      if (Object.hasOwn(TYPED_ARRAYS, part.symbol?.name)) return part.symbol.name;
      return part.getCallSignatures().length > 0 ? "function" : "object";
    }),
  );
  return sorts.size > 1 ? "mixed" : ([...sorts][0] ?? "nothing");
}

/** The properties that a value of this type may have. */
export function propertiesOf(type) {
  const all = presentTypes(type).flatMap((part) => part.getProperties());
  return [...new Map(all.map((symbol) => [symbol.name, symbol])).values()];
}
