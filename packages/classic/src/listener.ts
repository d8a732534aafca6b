import type { Doubt } from "./doubts.js";

/**
 * Passes on the warnings of one set of factors. Without `onWarning`, each kind goes to the console, and then not again
 * until a factorization has come and gone without it.
 */
export class Listener {
  #onWarning: ((message: string) => void) | undefined;
  /** The doubts about the factorization in use, and about the one before it. */
  #kinds = new Set<Doubt["kind"]>();
  #earlier = new Set<Doubt["kind"]>();

  /** Begins a new factorization, which keeps the earlier `onWarning` unless it has its own. */
  renew(onWarning: ((message: string) => void) | undefined): void {
    this.#onWarning = onWarning ?? this.#onWarning;
    [this.#earlier, this.#kinds] = [this.#kinds, new Set()];
  }

  tell(doubt: Doubt | undefined): void {
    if (!doubt) return;
    const news = !this.#kinds.has(doubt.kind) && !this.#earlier.has(doubt.kind);
    const onWarning = this.#onWarning;
    this.#kinds.add(doubt.kind);
    if (onWarning) onWarning(doubt.message);
    else if (news) console.warn(`multifront: ${doubt.message}`);
  }
}
