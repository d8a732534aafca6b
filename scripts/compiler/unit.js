// One WebAssembly module in the making: its functions, the layout of its objects, and which numbers are floats.
import { Body } from "./body.js";
import { compileFunction } from "./functions.js";
import { convert, FLOAT, INT } from "./values.js";

export class Unit {
  /** The variables, properties and results that some float flows into. All other numbers are integers. */
  floats = new Set();
  /** The properties that are used other than through a class. */
  plainNames = new Set();
  classNames = new Set();
  /** The classes that are instantiated. */
  classes = new Set();
  strings = [];

  /** `library(sort, method)` finds the source of a method of arrays. */
  constructor(checker, library) {
    this.checker = checker;
    this.library = library;
  }

  /** Runs `pass` again and again until it learns nothing new, and returns its last result. */
  settle(pass) {
    const knowledge = () => this.floats.size + this.plainNames.size + this.classNames.size + this.classes.size;
    for (;;) {
      const before = knowledge();
      this.functions = [];
      this.table = [];
      this.unresolved = [];
      this.offsets = new Map([...new Set([...this.plainNames, ...this.classNames])].map((name, k) => [name, 8 * k]));
      const result = pass();
      if (knowledge() > before) continue;
      for (const report of this.unresolved) report();
      return result;
    }
  }

  /** Compiles the functions that have been asked for, and those that they ask for. */
  compilePending() {
    for (const body of this.functions) body.text ??= compileFunction(body);
  }

  /** The function for `declaration` with this many arguments given; or, with no count, as a closure. */
  request(declaration, given) {
    let body = this.functions.find((other) => other.declaration === declaration && other.given === given);
    if (!body) {
      body = new Body(this, declaration, given, `$${declaration.name?.text ?? "closure"}.${this.functions.length}`);
      this.functions.push(body);
    }
    return body;
  }

  kindOf(key) {
    return this.floats.has(key) ? FLOAT : INT;
  }

  /** The code of `value` as `key` holds it. */
  flow(value, key) {
    if (value.kind === FLOAT) this.floats.add(key);
    return convert(value, this.kindOf(key));
  }

  /** A property has one place in every object, so that types may be as structural as they like. */
  offsetOf(name, inClass = false) {
    (inClass ? this.classNames : this.plainNames).add(name);
    return this.offsets.get(name) ?? 0;
  }

  objectBytes(isInstance) {
    return 8 * (isInstance ? this.offsets.size : this.plainNames.size);
  }

  stringNumber(text) {
    return this.strings.indexOf(text) + 1 || this.strings.push(text);
  }
}
