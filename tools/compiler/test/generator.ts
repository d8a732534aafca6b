// Seeded programs that always end. Most keep to ordinary numbers and indices, so that they
// run as WebAssembly; the rest take risks that compiled code must notice.

const DECLARATIONS = `
interface Input {
  /** @fractional */
  readonly real: number;
  readonly n: number; count?: number; flag?: boolean; extra?: Int32Array | null;
}
interface Counter { step(by: number): number }
class Up implements Counter { total = 0; step(by: number) { this.total += by; return this.total; } }
class Down { total = 9; step(by: number) { return (this.total -= by); } }
class Box { spare?: number; constructor(readonly cells: Int32Array, public size: number) {} get twice() { return 2 * this.size; } }
const LIMITS = { low: -3, high: 40 } as const;
function apply(g: (value: number) => number, value: number, times = 2) { for (let k = 0; k < times; k++) value = g(value); return value; }`;

const VARIABLES = `
  let i = input.n, j = 3, x = input.real;
  let maybe = input.count;
  const ints = given.slice(), bytes = new Uint8Array(8), words = new Uint32Array(8), reals = new Float64Array(8);
  const list = [1, 2, 3, 4, 5, 6, 7, 8];
  let point: { p: number; q: number; tag?: number } = { p: 1, q: 2 };
  const box = new Box(ints.subarray(0, 8), 5);
  const up: Up = new Up();
  const counter: Counter = input.flag ? up : new Down();`;

const RESULT =
  "{ i, j, x, maybe, ints, bytes, words, reals, list: Float64Array.from(list), point, size: box.size, spare: box.spare, total: up.total }";
const HOSTILE = [
  "-0",
  "0.5",
  "-1.5",
  "NaN",
  "Infinity",
  "2147483648",
  "-2147483649",
  "4294967296",
  "562949953421312",
  "9007199254740991",
  "1e300",
  "5e-324",
];
const ARRAYS = ["ints", "bytes", "words", "reals", "list", "box.cells"];

type Choice = string | (() => string);

export class Generator {
  private state: number;
  /** The chance that a choice is a dangerous one. */
  private readonly risk: number;
  /** The numbers in scope that are never assigned to. A closure can name no others. */
  private constants = ["input.n"];
  private inClosure = false;
  private names = 0;

  constructor(seed: number) {
    this.state = Math.imul(seed + 1, 0x9e3779b1);
    this.risk = seed % 3 === 0 ? 0.1 : 0.005;
  }

  /** The source of a module that exports `f`. */
  program(): string {
    const body = `${VARIABLES}\n${this.statements(6, 2)}\nreturn ${RESULT};`;
    return `export function f(input: Input, given: Int32Array) {${body}\n}${DECLARATIONS}`;
  }

  /** Arguments for `f`. */
  values(): unknown[] {
    const input = {
      n: this.dares() ? Number(this.pick(HOSTILE)) : this.below(20),
      real: this.dares() ? Number(this.pick(HOSTILE)) : this.below(80) / 8 - 3,
      ...this.pick([{}, { count: 0 }, { count: 4 }, { count: undefined }]),
      ...this.pick([{}, { flag: false }, { flag: true }]),
      ...this.pick([{}, { extra: null }, { extra: Int32Array.of(5, 6) }]),
    };
    return [input, Int32Array.from({ length: 8 + this.below(4) }, () => this.below(50) - 9)];
  }

  private below(count: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * count);
  }

  private dares(): boolean {
    return this.below(1000) < 1000 * this.risk;
  }

  private pick<T>(options: readonly T[]): T {
    return options[this.below(options.length)];
  }

  private choose(...options: Choice[]): string {
    const option = this.pick(options);
    return typeof option === "string" ? option : option();
  }

  private element(depth: number): string {
    const index = this.dares() ? this.number(depth) : `(${this.number(depth)}) & 7`;
    return `${this.pick(ARRAYS)}[${index}]`;
  }

  private optional(): string {
    const own = this.inClosure ? [] : ["point.tag", "maybe"];
    // The cast undoes narrowing, by which TypeScript would object to some comparisons.
    return `(${this.pick(["input.count", "box.spare", "input.extra?.length", "input.extra?.[1]", ...own])} as number | undefined)`;
  }

  private closure(depth: number): string {
    const outer = { constants: this.constants, inClosure: this.inClosure };
    const name = `v${this.names++}`;
    this.constants = [...this.constants, name, name];
    this.inClosure = true;
    const text = `(${name}: number): number => ${this.number(depth)}`;
    Object.assign(this, outer);
    return text;
  }

  private truth(depth: number): string {
    const number = () => this.number(depth - 1);
    if (depth <= 0)
      return this.choose(
        "input.flag",
        () => this.optional(),
        () => `${this.optional()} === 0`,
        "(input.extra as Input['extra']) === null",
        "(input.flag as Input['flag']) === false",
      );
    return this.choose(
      () => `(${number()}) ${this.pick(["<", "<=", ">", ">="])} (${number()})`,
      () => `(${number()} as number) ${this.pick(["===", "!=="])} (${number()} as number)`,
      () => `${this.optional()} === (${this.choose("undefined", number)})`,
      () => `!(${this.truth(depth - 1)})`,
      () => `(${this.truth(depth - 1)} ${this.pick(["&&", "||"])} ${this.truth(depth - 1)})`,
      () => this.element(depth - 1),
    );
  }

  private number(depth: number): string {
    if (depth <= 0) {
      if (this.dares()) return this.choose(`(${this.pick(HOSTILE)})`, () => `(${this.optional()} as number)`);
      const own = this.inClosure ? [] : ["i", "j", "x", "point.p", "point.q"];
      return this.pick([
        `${this.below(12)}`,
        "LIMITS.low",
        "box.size",
        "box.twice",
        "list.length",
        ...this.constants,
        ...own,
      ]);
    }
    const number = () => this.number(depth - 1 - this.below(2));
    const binary =
      (...operators: string[]) =>
      () =>
        `(${number()} ${this.pick(operators)} ${number()})`;
    return this.choose(
      binary("+", "-"),
      binary("+", "-", "*"),
      binary("&", "|", "^", "<<", ">>", ">>>"),
      () =>
        this.dares()
          ? binary("/", "%", "**")()
          : `(Math.abs(${number()}) ${this.pick(["/", "%"])} ${2 + this.below(6)})`,
      () => `(${this.pick(["-", "~", "+"])}${number()})`,
      () => `Math.${this.pick(["abs", "floor", "ceil", "round", "clz32"])}(${number()})`,
      () => `Math.${this.pick(["min", "max", "imul", "hypot"])}(${number()}, ${number()})`,
      () => this.element(depth - 1),
      () => `(${this.truth(depth - 1)} ? ${number()} : ${number()})`,
      () => `(${this.optional()} ${this.pick(["??", "||"])} ${number()})`,
      () => `${this.pick(["counter", "up"])}.step(${number()})`,
      () => (this.inClosure ? `list.indexOf(${number()})` : this.choose("(i++)", "(--j)", () => `(j = ${number()})`)),
      () => `apply(${this.closure(depth - 1)}, ${number()}${this.pick(["", ", 1"])})`,
    );
  }

  private statements(count: number, depth: number): string {
    const outer = this.constants;
    const text = Array.from({ length: count }, () => this.statement(depth)).join("\n");
    this.constants = outer;
    return text;
  }

  /** A block in which `name` is a constant. */
  private block(name: string, depth: number): string {
    const outer = this.constants;
    this.constants = [...outer, name, name];
    const exit = this.choose("", "", () => `if (${this.truth(1)}) ${this.pick(["break", "continue"])};`);
    const text = `{ ${exit} ${this.statements(2, depth - 1)} }`;
    this.constants = outer;
    return text;
  }

  private hazard(): string {
    return this.choose(
      () => `given[${this.number(1)} & 7] = ${this.number(1)};`,
      () => `input.count = ${this.number(1)};`,
      () =>
        `for (let k = 0; k < ${40 + this.below(30)}; k++) ${this.pick(["i += i", "j *= 3", "j -= i - j", "box.size += box.size"])};`,
      () => `{ const other: Up = ${this.truth(1)} ? up : new Down(); j = other.step(1); }`,
      () => `if (${this.truth(1)}) throw new RangeError("at " + i);`,
      "j = apply((value) => value + i, 1); i++;",
    );
  }

  private statement(depth: number): string {
    if (this.dares()) return this.hazard();
    const number = () => this.number(3);
    const name = `v${this.names++}`;
    const assign = (target: string) => `${target} ${this.pick(["=", "=", "+=", "-=", "*=", "|=", "&&="])} ${number()};`;
    const simple: Choice[] = [
      () => assign(this.pick(["i", "j", "x", "point.p", "point.q", "box.size"])),
      () => assign(this.element(1)),
      () =>
        `${this.pick(["maybe", "point.tag", "box.spare"])} ${this.pick(["=", "??=", "||="])} ${this.choose(number, () => this.optional())};`,
      () => {
        const text = `const ${name}: number = ${number()};`;
        this.constants = [...this.constants, name];
        return text;
      },
      () =>
        this.choose(
          () => `list.push(${number()}, ${number()});`,
          "if (list.length > 8) maybe = list.pop();",
          () => `[i, j] = [j, ${number()}];`,
        ),
      () =>
        this.choose(
          () => `point = { ...point, q: ${number()} };`,
          () => `{ const { tag = ${number()}, ...rest } = point; point = rest; j = tag; }`,
        ),
      () =>
        this.choose(
          () => `${this.pick(ARRAYS.slice(0, 4))}.fill(${number()}, ${this.below(9)});`,
          () => `reals.set(reals.map(${this.closure(2)}).subarray(${this.below(5)}));`,
          "ints.sort((p, q) => (p & 3) - (q & 3));",
          () => `x = words.reduce((sum, value) => sum + value, ${number()});`,
        ),
    ];
    if (depth <= 0) return this.choose(...simple);
    const array = this.pick(ARRAYS.slice(0, 4));
    return this.choose(
      ...simple,
      () => `if (${this.truth(2)}) { ${this.statements(2, depth - 1)} } else { ${this.statements(1, depth - 1)} }`,
      () =>
        `for (let ${name} = 0; ${name} < ${array}.length; ${name}++) { ${array}[${name}] += ${this.number(1)}; ${this.statements(1, depth - 1)} }`,
      () => `for (const ${name} of ${array}.subarray(5)) ${this.block(name, depth)}`,
      () => `{ let ${name} = 3; while (${name}-- > 0) ${this.block("input.n", depth)} }`,
    );
  }
}
