// One WebAssembly module in the making: its functions, the layout of its objects, and what flows where.
import ts from "typescript";
import { FIRST_SLOT } from "../runtime/layout.js";
import { Body, type Routine } from "./body.js";
import { type Form, formOfType, mayBeAbsent } from "./forms.js";
import { compileFunction } from "./functions.js";
import { FLOAT, INT, type Kind, represent, storable, type Value } from "./values.js";

/** The place that a property of one name and sort has in every object, so that types may be structural. */
export interface Slot {
  readonly name: string;
  readonly sort: string;
}

/** What holds values: a variable, a parameter, a field, a function (its result) or a slot. */
export type Holder = ts.Node | Slot;

/** What the type of a node says. */
export interface Typing extends Form {
  readonly optional: boolean;
}

/** A function is compiled for each count of arguments that it is called with, and apart as a closure. */
export type Arity = number | "closure";

const numberIn = <T>(list: T[], item: T) => (list.includes(item) ? list.indexOf(item) : list.push(item) - 1);

export class Unit {
  /** The holders that some float flows into. All other numbers are integers. */
  readonly floats = new Set<Holder>();
  /** The holders that null or undefined may flow into. */
  readonly absents = new Set<Holder>();
  /** The slots that are used other than through a class. They come first, and plain objects have no others. */
  readonly plainSlots = new Set<Slot>();
  /** The slots that are assigned other than through a class, so that no class can vouch for what they hold. */
  readonly looseSlots = new Set<Slot>();
  /** The classes that are instantiated. */
  readonly classes = new Set<ts.ClassDeclaration>();
  /** The typed arrays that are compared with `===`, and whose views are therefore recorded. */
  readonly comparedSorts = new Set<string>();
  /** The empty string is number 0, and so false. */
  readonly strings = [""];
  functions: Body[] = [];
  /** The functions that closures stand for. */
  table: string[] = [];
  /** Refusals that hold only if they are still made when all is known. */
  doubts: (() => never)[] = [];

  private readonly slots = new Map<string, Slot>();
  private readonly tags: (string | ts.ClassDeclaration)[] = [""];
  private readonly typings = new Map<ts.Node, Typing>();
  private offsets = new Map<Slot, number>();

  /** `library` finds the source of a method of arrays. */
  constructor(
    readonly checker: ts.TypeChecker,
    readonly library: (sort: string, method: string) => ts.FunctionDeclaration | undefined,
  ) {}

  /** Runs `pass` again and again until it learns nothing new, and returns its last result. */
  settle<T>(pass: () => T): T {
    const facts = [
      this.floats,
      this.absents,
      this.plainSlots,
      this.looseSlots,
      this.classes,
      this.comparedSorts,
      this.slots,
    ];
    const knowledge = () => facts.reduce((sum, { size }) => sum + size, 0);
    for (;;) {
      const before = knowledge();
      this.functions = [];
      this.table = [];
      this.doubts = [];
      const ordered = [...new Set([...this.plainSlots, ...this.slots.values()])];
      this.offsets = new Map(ordered.map((slot, k) => [slot, FIRST_SLOT + 8 * k]));
      const result = pass();
      if (knowledge() > before) continue;
      this.doubts[0]?.();
      return result;
    }
  }

  /** Compiles the functions that have been asked for, and those that they ask for. */
  compilePending(): void {
    for (const body of this.functions) body.text ??= compileFunction(body);
  }

  request(declaration: Routine, arity: Arity): Body {
    let body = this.functions.find((other) => other.declaration === declaration && other.arity === arity);
    if (!body) {
      const owner = ts.isConstructorDeclaration(declaration) ? declaration.parent : declaration;
      const name = owner.name?.getText().replace(/\W/g, "") ?? "closure";
      const namesakes = this.functions.filter((other) => other.name.split(".")[0] === `$_${name}`).length;
      body = new Body(this, declaration, arity, `$_${name}${namesakes > 0 ? `.${namesakes}` : ""}`);
      this.functions.push(body);
    }
    return body;
  }

  typingOfType(type: ts.Type, node: ts.Node): Typing {
    return { ...formOfType(this.checker, type, node), optional: mayBeAbsent(this.checker, type) };
  }

  /** Of an expression or a variable. */
  typingOf(node: ts.Node): Typing {
    let typing = this.typings.get(node);
    if (!typing) {
      typing = this.typingOfType(this.checker.getTypeAtLocation(node), node);
      this.typings.set(node, typing);
    }
    return typing;
  }

  resultTypeOf(routine: Routine): ts.Type {
    if (ts.isClassDeclaration(routine)) return this.checker.getTypeAtLocation(routine);
    return this.checker.getSignatureFromDeclaration(routine)?.getReturnType() ?? this.checker.getAnyType();
  }

  resultOf(routine: Routine): Typing {
    return this.typingOfType(this.resultTypeOf(routine), routine);
  }

  shapeOf(holder: Holder): { kind: Kind; absent: boolean } {
    return { kind: this.floats.has(holder) ? FLOAT : INT, absent: this.absents.has(holder) };
  }

  /** The value that `code` takes from `holder`. */
  taken(holder: Holder, { sort, instanceOf }: Form, code: string): Value {
    return { sort, instanceOf, ...this.shapeOf(holder), code };
  }

  /** The code of `value` as `holder` holds it. */
  flow(value: Value, holder: Holder): string {
    if (value.kind === FLOAT) this.floats.add(holder);
    if (value.absent) this.absents.add(holder);
    return represent(storable(value), this.shapeOf(holder));
  }

  slot(name: string, sort: string): Slot {
    const key = `${name}: ${sort}`;
    const slot = this.slots.get(key) ?? { name, sort };
    this.slots.set(key, slot);
    return slot;
  }

  plainSlot(name: string, sort: string): Slot {
    const slot = this.slot(name, sort);
    this.plainSlots.add(slot);
    return slot;
  }

  plainSlotsNamed(name: string): Slot[] {
    return [...this.plainSlots].filter((slot) => slot.name === name);
  }

  offsetOf(slot: Slot): number {
    return this.offsets.get(slot) ?? 0;
  }

  get plainBytes(): number {
    return FIRST_SLOT + 8 * this.plainSlots.size;
  }

  get instanceBytes(): number {
    return FIRST_SLOT + 8 * this.slots.size;
  }

  stringNumber(text: string): number {
    return numberIn(this.strings, text);
  }

  /** The positive number by which compiled code tells a class or a sort from the others. */
  tagOf(subject: string | ts.ClassDeclaration): number {
    return numberIn(this.tags, subject);
  }
}
