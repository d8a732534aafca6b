// Operators on numbers, with JavaScript's results. An integer is never −0 and never passes 2⁵³: an operation that could
// give either is done on floats, or traps when it does.
import { LARGEST_STORED } from "../runtime/layout.js";
import {
  asFloat,
  boolean,
  boundOf,
  eitherBound,
  FLOAT,
  float,
  INT,
  int,
  low,
  represent,
  storable,
  type Value,
  widerKind,
  within,
} from "./values.js";

const LARGEST_EXACT = 2 ** 53 - 1;
/** An integer times a positive constant up to this stays an integer. */
const SMALL_FACTOR = 2 ** 20;

type Operation = (a: Value, b: Value) => Value;

const signed = (code: string) => int(`(i64.extend_i32_s ${code})`, 2 ** 31);
const hostCall = (name: string, ...values: Value[]) => float(`(call $${name} ${values.map(asFloat).join(" ")})`);
const onFloats = (name: string, a: Value, b: Value) => float(`(f64.${name} ${asFloat(a)} ${asFloat(b)})`);
const integerOf = (value: Value) => (value.kind === INT ? value : value.integer);
const indexOf = (value: Value) => integerOf(value) ?? value.index;

function integerSum(name: "add" | "sub", a: Value, b: Value): Value {
  const code = `(i64.${name} ${a.code} ${b.code})`;
  if (a.bound === undefined && boundOf(b) <= 1) return int(code);
  const sum = int(code, boundOf(a) + boundOf(b));
  return boundOf(sum) <= LARGEST_EXACT ? sum : within(sum, LARGEST_STORED);
}

function sum(name: "add" | "sub", a: Value, b: Value): Value {
  const [x, y] = [integerOf(a), integerOf(b)];
  // Only −0 + −0 and −0 − 0 give −0.
  if (x && y && (a.kind === INT || (name === "add" && b.kind === INT))) return integerSum(name, x, y);
  const [i, j] = [indexOf(a), indexOf(b)];
  return { ...onFloats(name, a, b), index: i && j && integerSum(name, i, j) };
}

function product(a: Value, b: Value): Value {
  const isFactor = ({ constant = 0 }: Value) => constant > 0 && constant <= SMALL_FACTOR;
  const scaled = (value: Value, factor: Value) => {
    const safe = within(value, Math.floor(LARGEST_EXACT / boundOf(factor)));
    return int(`(i64.mul ${safe.code} ${factor.code})`, boundOf(safe) * boundOf(factor));
  };
  if (a.kind === INT && isFactor(b)) return scaled(a, b);
  if (b.kind === INT && isFactor(a)) return scaled(b, a);
  const [i, j] = [indexOf(a), indexOf(b)];
  return { ...onFloats("mul", a, b), index: i && j && int(`(call $product ${i.code} ${j.code})`, LARGEST_STORED) };
}

function remainder(a: Value, b: Value): Value {
  if (widerKind(a, b) === FLOAT) return hostCall("remainder", a, b);
  const integer = int(`(i64.rem_s ${a.code} ${b.code})`, b.bound);
  return { ...int(`(call $integerRemainder ${a.code} ${b.code})`, b.bound), integer };
}

const comparison =
  (name: string): Operation =>
  (a, b) => {
    const [x, y] = [integerOf(a), integerOf(b)];
    if (!x || !y) return boolean(onFloats(name, a, b).code);
    return boolean(`(i64.${name}${name === "eq" ? "" : "_s"} ${x.code} ${y.code})`);
  };

const bitwise =
  (name: string): Operation =>
  (a, b) =>
    signed(`(i32.${name} ${low(a)} ${low(b)})`);

/** Both operands are numbers, and present. */
export const OPERATORS: Record<string, Operation> = {
  "+": (a, b) => sum("add", a, b),
  "-": (a, b) => sum("sub", a, b),
  "*": product,
  "/": (a, b) => onFloats("div", a, b),
  "%": remainder,
  "**": (a, b) => hostCall("pow", a, b),
  "<": comparison("lt"),
  "<=": comparison("le"),
  ">": comparison("gt"),
  ">=": comparison("ge"),
  "&": bitwise("and"),
  "|": bitwise("or"),
  "^": bitwise("xor"),
  "<<": bitwise("shl"),
  ">>": bitwise("shr_s"),
  ">>>": (a, b) => int(`(i64.extend_i32_u (i32.shr_u ${low(a)} ${low(b)}))`, 2 ** 32),
};

/** The truth of `a === b`, for values of one sort, either of which may be absent. */
export function equality(a: Value, b: Value): string {
  if (a.sort === "object" && b.sort === "object") return `(call $isSameObject ${a.code} ${b.code})`;
  if (widerKind(a, b) === INT) return `(i64.eq ${(a.integer ?? a).code} ${(b.integer ?? b).code})`;
  if (!a.absent && !b.absent) return `(i32.wrap_i64 ${comparison("eq")(a, b).code})`;
  const [x, y] = [a, b].map((one) => represent(storable(one), { kind: FLOAT, absent: true }));
  return `(call $isSameFloat ${x} ${y})`;
}

export function negate(value: Value): Value {
  const integer = integerOf(value);
  return {
    ...float(`(f64.neg ${asFloat(value)})`),
    integer: integer && int(`(i64.sub (i64.const 0) ${integer.code})`, integer.bound),
  };
}

const rounding = (instruction: string) => (x: Value) => (x.kind === INT ? x : float(`(${instruction} ${x.code})`));

const extreme =
  (name: string) =>
  (first: Value, ...others: Value[]) =>
    others.reduce(
      (a, b) =>
        widerKind(a, b) === INT ? int(`(call $${name} ${a.code} ${b.code})`, eitherBound(a, b)) : onFloats(name, a, b),
      first,
    );

/** The functions of `Math`. Those that WebAssembly lacks are the host's own, so that they round alike. */
export const MATH = new Map<string, (...values: Value[]) => Value>([
  ["min", extreme("min")],
  ["max", extreme("max")],
  ["abs", (x) => (x.kind === INT ? int(`(call $abs ${x.code})`, x.bound) : float(`(f64.abs ${x.code})`))],
  ["floor", rounding("f64.floor")],
  ["ceil", rounding("f64.ceil")],
  ["round", rounding("call $round")],
  ["sqrt", (x) => float(`(f64.sqrt ${asFloat(x)})`)],
  ["clz32", (x) => signed(`(i32.clz ${low(x)})`)],
  ["imul", bitwise("mul")],
  ["log2", (x) => hostCall("log2", x)],
  ["hypot", (a, b) => hostCall("hypot", a, b)],
]);
