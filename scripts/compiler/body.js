// One WebAssembly function in the making.
import ts from "typescript";
import { refuse } from "./syntax.js";
import { mayBe, sortOfType } from "./values.js";

export class Body {
  /** The kind of each local, by name. Parameters come first. */
  locals = new Map();
  names = new Map();
  /** The numbers of the loops around the statement being compiled. */
  loops = [];
  loopCount = 0;
  /** The values of expressions that have been evaluated ahead of their place. */
  known = new Map();
  /** The properties that it reads and the functions that it uses, which tell what must be copied in for it. */
  reads = new Set();
  uses = new Set();

  constructor(unit, declaration, given, name) {
    Object.assign(this, { unit, checker: unit.checker, declaration, given, name });
  }

  temporary(kind) {
    const name = `$${this.locals.size}`;
    this.locals.set(name, kind);
    return name;
  }

  /** The local of a declaration, or of "this". */
  variable(key) {
    if (!this.names.has(key)) this.names.set(key, this.temporary(this.unit.kindOf(key)));
    return this.names.get(key);
  }

  /** Evaluates `value` once, in the statement `set`, for any number of uses of `get`. */
  hold({ kind, code }) {
    const name = this.temporary(kind);
    return { set: `(local.set ${name} ${code})`, get: { kind, code: `(local.get ${name})` } };
  }

  request(declaration, given) {
    const body = this.unit.request(declaration, given);
    this.uses.add(body);
    return body;
  }

  typeOf(node) {
    return this.checker.getTypeAtLocation(node);
  }

  sortOf(node) {
    return sortOfType(this.checker, this.typeOf(node));
  }

  /** The sort of the elements of a list. */
  itemSortOf(node) {
    const item = this.checker.getNonNullableType(this.typeOf(node)).getNumberIndexType();
    const sort = sortOfType(this.checker, item);
    return sort === "mixed" ? refuse(node, "the items of a list must be of one sort") : sort;
  }

  /** Refuses a test for absence where that is held like 0 or false. */
  checkNullable(node, type = this.typeOf(node)) {
    if (mayBe(type, ts.TypeFlags.NumberLike | ts.TypeFlags.BooleanLike)) {
      refuse(node, "an absent number or boolean cannot be told from zero");
    }
  }

  /** Refuses to compare `node` with `other` where values that differ are held alike. */
  checkComparable(node, other) {
    const { Null, Undefined } = ts.TypeFlags;
    const [type, { flags }] = [this.typeOf(node), this.typeOf(other)];
    const absence = flags & (Null | Undefined);
    if (absence) this.checkNullable(node);
    if (absence && mayBe(type, absence ^ (Null | Undefined))) refuse(node, "null cannot be told from undefined");
    if (!absence && this.sortOf(node) === "mixed") refuse(node, "what is compared must be of one sort");
  }
}
