import type { Doubt, Warning } from "../base/warnings.js";

type OnWarning = ((message: string) => void) | undefined;

/**
 * Passes on the warnings of one set of factors. Without `onWarning`, each kind of doubt goes to the console, and then not
 * again until a factorization has come and gone without it.
 */
export class Listener {
  /** The doubts about the factorization in use, and about the one before it. */
  private doubts = new Set<Doubt>();
  private earlier = new Set<Doubt>();

  /** For the warnings of a new factorization. */
  announce(warnings: readonly Warning[], onWarning: OnWarning): void {
    [this.earlier, this.doubts] = [this.doubts, new Set()];
    for (const warning of warnings) this.tell(warning, onWarning);
  }

  tell({ doubt, message }: Warning, onWarning: OnWarning): void {
    const news = doubt && !this.doubts.has(doubt) && !this.earlier.has(doubt);
    if (doubt) this.doubts.add(doubt);
    if (onWarning) onWarning(message);
    else if (news) console.warn(`multifront: ${message}`);
  }
}
