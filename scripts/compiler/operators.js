// Operators on values, with JavaScript's results.
import { boolean, convert, FLOAT, float, INT, int, low, signed, widerKind } from "./values.js";

/** An integer times a constant up to this is an integer, and gives up on passing 2⁴³: no next product wraps. */
const SMALL_FACTOR = 2 ** 20;

const ARITHMETIC = { "+": "add", "-": "sub", "*": "mul" };
const BITWISE = { "&": "and", "|": "or", "^": "xor", "<<": "shl", ">>": "shr_s" };
const COMPARISONS = { "===": "eq", "!==": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge" };

const wholeCode = (value) => value.whole ?? (value.kind === INT ? value.code : undefined);
const isSmall = ({ constant }) => Math.abs(constant) <= SMALL_FACTOR;
export const hostCall = (name, ...values) => float(`(call $${name} ${values.map((v) => convert(v, FLOAT)).join(" ")})`);

/** Undefined for an operator that is not supported. */
export function operate(operator, a, b) {
  const both = (kind) => `${convert(a, kind)} ${convert(b, kind)}`;
  const kind = widerKind(a, b);
  if (operator in ARITHMETIC) {
    const whole = wholeCode(a) && wholeCode(b) && `(i64.${ARITHMETIC[operator]} ${wholeCode(a)} ${wholeCode(b)})`;
    const code = `(${kind}.${ARITHMETIC[operator]} ${both(kind)})`;
    if (kind === INT && operator !== "*") return { ...int(code), whole };
    if (kind === INT && (isSmall(a) || isSmall(b))) return { ...int(`(call $exact ${code})`), whole };
    return float(`(f64.${ARITHMETIC[operator]} ${both(FLOAT)})`, whole);
  }
  if (operator in COMPARISONS) {
    const suffix = kind === INT && !operator.endsWith("==") ? "_s" : "";
    return boolean(`(${kind}.${COMPARISONS[operator]}${suffix} ${both(kind)})`);
  }
  if (operator in BITWISE) return signed(`(i32.${BITWISE[operator]} ${low(a)} ${low(b)})`);
  if (operator === ">>>") return int(`(i64.extend_i32_u (i32.shr_u ${low(a)} ${low(b)}))`);
  if (operator === "/") return float(`(f64.div ${both(FLOAT)})`);
  if (operator === "%") return kind === INT ? int(`(i64.rem_s ${both(INT)})`) : hostCall("remainder", a, b);
  if (operator === "**") return hostCall("pow", a, b);
}

export function negate({ kind, code }) {
  return kind === INT ? int(`(i64.sub (i64.const 0) ${code})`) : float(`(f64.neg ${code})`);
}

const rounding = (instruction) => (x) => (x.kind === INT ? x : float(`(${instruction} ${x.code})`));
const extreme =
  (name) =>
  (...values) =>
    values.reduce((a, b) =>
      widerKind(a, b) === INT
        ? int(`(call $${name} ${a.code} ${b.code})`)
        : float(`(f64.${name} ${convert(a, FLOAT)} ${convert(b, FLOAT)})`),
    );

/** The functions of `Math`. Those that WebAssembly lacks are the host's own, so that they round alike. */
export const MATH = {
  min: extreme("min"),
  max: extreme("max"),
  abs: (x) => (x.kind === INT ? int(`(call $abs ${x.code})`) : float(`(f64.abs ${x.code})`)),
  floor: rounding("f64.floor"),
  ceil: rounding("f64.ceil"),
  round: rounding("call $round"),
  sqrt: (x) => float(`(f64.sqrt ${convert(x, FLOAT)})`),
  clz32: (x) => signed(`(i32.clz ${low(x)})`),
  imul: (a, b) => signed(`(i32.mul ${low(a)} ${low(b)})`),
  log2: (x) => hostCall("log2", x),
  hypot: (a, b) => hostCall("hypot", a, b),
};
