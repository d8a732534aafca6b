// The code of a value, with what is known about it. README.md says how each sort is held.
import type ts from "typescript";
import { LARGEST_STORED, NULL_BITS, UNDEFINED_BITS } from "../runtime/layout.js";
import type { Form } from "./forms.js";
import { refuse } from "./syntax.js";

export const INT = "i64";
export const FLOAT = "f64";
export type Kind = typeof INT | typeof FLOAT;

/**
 * No stored integer is larger. One is checked against LARGEST_STORED on its way in, unless it is another stored integer
 * plus or minus 1: it would take 2⁴⁹ such steps in one call to cross the gap.
 */
export const STORED_BOUND = 2 * LARGEST_STORED;

export interface Value extends Form {
  readonly kind: Kind;
  readonly code: string;
  /** It may be null or undefined. The code then gives an i64: for a float, its bits. */
  readonly absent?: boolean;
  /** Its truth as an i32, where that is shorter. */
  readonly truth?: string;
  /** Of an integer: its largest magnitude, at most 2⁵³. Without one it is a stored integer, or steps of 1 from one. */
  readonly bound?: number;
  readonly constant?: number;
  /** The same number as an integer, for uses to which the sign of a zero is nothing. */
  readonly integer?: Value;
  /** Of a float: like `integer`, but it traps if the number is large, which suits an index. */
  readonly index?: Value;
}

export const held = (sort: string, code: string): Value => ({ sort, kind: INT, code });
export const int = (code: string, bound?: number): Value => ({ sort: "number", kind: INT, code, bound });
export const float = (code: string): Value => ({ sort: "number", kind: FLOAT, code });
export const boolean = (truth: string): Value => ({ ...held("boolean", `(i64.extend_i32_u ${truth})`), truth });
export const UNDEFINED: Value = { ...held("nothing", `(i64.const ${UNDEFINED_BITS})`), absent: true };
export const NULL: Value = { ...held("nothing", `(i64.const ${NULL_BITS})`), absent: true };
/** A trap makes the host run the JavaScript instead. */
export const GIVE_UP = held("nothing", "(block (result i64) (unreachable))");

/** The checks of a function share one trap, which leaves the engine fewer blocks to compile. */
export const trapIf = (truth: string) => `(br_if $trap ${truth})`;
export const wasmTypeOf = ({ kind, absent }: Pick<Value, "kind" | "absent">) => (absent ? INT : kind);
export const boundOf = ({ bound }: Value) => bound ?? STORED_BOUND;
export const widerKind = (a: Value, b: Value) => (a.kind === FLOAT || b.kind === FLOAT ? FLOAT : INT);

export function number(value: number): Value {
  if (Number.isInteger(value) && Math.abs(value) <= LARGEST_STORED && !Object.is(value, -0)) {
    return { ...int(`(i64.const ${value})`, Math.abs(value)), constant: value };
  }
  const text = Number.isFinite(value) ? value.toExponential() : String(value).toLowerCase().replace("inity", "");
  return float(`(f64.const ${Object.is(value, -0) ? "-0" : text})`);
}

/** The value that `code` gives, of which all is known that is known of `like`. */
export function alike({ sort, instanceOf, kind, absent, bound }: Value, code: string): Value {
  return { sort, instanceOf, kind, absent, bound, code };
}

/** `value` after the statements `before`. */
export const after = (before: string, value: Value) =>
  alike(value, `(block (result ${wasmTypeOf(value)}) ${before} ${value.code})`);

/** Traps on null and undefined. */
export function present(value: Value): Value {
  if (!value.absent) return value;
  const bits = `(call $present ${value.code})`;
  return { ...alike(value, value.kind === FLOAT ? `(f64.reinterpret_i64 ${bits})` : bits), absent: false };
}

/** Traps on an integer whose magnitude passes `limit`. */
export const within = (value: Value, limit: number): Value =>
  boundOf(value) <= limit ? value : int(`(call $within ${value.code} (i64.const ${limit}))`, limit);

const needsCheck = ({ bound = 0 }: Value) => bound > LARGEST_STORED;
export const storable = (value: Value) => (needsCheck(value) ? within(value, LARGEST_STORED) : value);

/** The bound of a value that is one of these two. */
export function eitherBound(a: Value, b: Value): number | undefined {
  const isStored = (a.bound === undefined || b.bound === undefined) && !needsCheck(a) && !needsCheck(b);
  return isStored ? undefined : Math.max(boundOf(a), boundOf(b));
}

export function asFloat(given: Value): string {
  const { kind, code } = present(given);
  return kind === FLOAT ? code : `(f64.convert_i64_s ${code})`;
}

/** Drops a fraction, as a store in an array of integers does. Traps on NaN and beyond 2⁶³. */
export function truncated(given: Value): string {
  const { kind, code } = present(given.integer ?? given);
  return kind === INT ? code : `(i64.trunc_f64_s ${code})`;
}

/** For an index or a length: traps on a fraction. */
export function whole(given: Value): string {
  const { kind, code } = present(given.integer ?? given.index ?? given);
  return kind === INT ? code : `(call $whole ${code})`;
}

/** The low 32 bits: JavaScript's ToInt32 of a number, and the address of anything else. */
export const low = (value: Value) => `(i32.wrap_i64 ${truncated(value)})`;

/** The code of `value` as a place of this kind holds it. An integer place is never given a float. */
export function represent(value: Value, { kind, absent }: Pick<Value, "kind" | "absent">): string {
  if (!absent) return kind === FLOAT ? asFloat(value) : present(value).code;
  if (kind === INT || (value.absent && value.kind === FLOAT)) return value.code;
  return value.absent ? `(call $widen ${value.code})` : `(call $bits ${asFloat(value)})`;
}

export function truthOf({ kind, code, truth, absent }: Value): string {
  if (truth) return truth;
  if (absent) return `(call ${kind === INT ? "$isTrue" : "$isTrueFloat"} ${code})`;
  return kind === INT ? `(i64.ne ${code} (i64.const 0))` : `(f64.gt (f64.abs ${code}) (f64.const 0))`;
}

/** `a` if the i32 `truth` is not 0, and else `b`. */
export function choose(node: ts.Node, truth: string, a: Value, b: Value): Value {
  const sorted = [a, b].filter(({ sort }) => sort !== "nothing");
  const { sort, instanceOf } = sorted[0] ?? a;
  if (sorted.some((one) => one.sort !== sort)) refuse(node, `a value must be of one sort, not ${a.sort} or ${b.sort}`);
  const shape = { kind: widerKind(a, b), absent: a.absent || b.absent } as const;
  const [yes, no] = [a, b].map((one) => represent(shape.absent ? storable(one) : one, shape));
  return {
    ...shape,
    sort,
    instanceOf: sorted.every((one) => one.instanceOf === instanceOf) ? instanceOf : undefined,
    bound: shape.absent || shape.kind === FLOAT ? undefined : eitherBound(a, b),
    code: `(if (result ${wasmTypeOf(shape)}) ${truth} (then ${yes}) (else ${no}))`,
  };
}

const packedKind = (sort: string) => (sort === "number" ? FLOAT : INT);

/** Lists and closures hold and pass any value in 64 bits, and so every number as a float. */
export const pack = (value: Value) => represent(value, { kind: packedKind(value.sort), absent: true });
export const unpack = (sort: string, code: string): Value => ({ sort, kind: packedKind(sort), code, absent: true });

/** `value`, which is held in 64 bits but known not to be absent. */
export const unboxed = (value: Value): Value => ({
  ...alike(value, value.kind === FLOAT ? `(f64.reinterpret_i64 ${value.code})` : value.code),
  absent: false,
});
