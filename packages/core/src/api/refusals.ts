import { MultifrontError } from "../base/errors.js";
import type { Factorization } from "../factor/factorization.js";
import { holdsAllRecords } from "../factor/outcome.js";
import type { Method } from "./solve-options.js";

// What the methods of `Factors` need of a factorization, and what they say when it is not there.

export function unsupported(method: Method, why: string): MultifrontError {
  return new MultifrontError("UNSUPPORTED", `${method} ${why}.`);
}

export function needFactors(method: Method, { discarded }: Factorization, which: "both" | "upper" = "both"): void {
  if (discarded === "all")
    throw unsupported(method, "needs the factors, which were discarded. Factorize again, and keep them");
  if (discarded === "lower" && which === "both") {
    throw unsupported(
      method,
      "needs L, which was discarded. Use solveEliminated, or factorize again and keep all factors",
    );
  }
}

/** For what reads the records themselves, of which a rank has only its own. */
export function needAllRecords(what: string, { outcome }: Factorization, advice = "Factorize in one process"): void {
  if (holdsAllRecords(outcome)) return;
  throw new MultifrontError("UNSUPPORTED", `${what} needs all factors in one place, not spread over ranks. ${advice}.`);
}

export function needSchur(method: Method, { schur }: Factorization): NonNullable<Factorization["schur"]> {
  if (schur) return schur;
  throw unsupported(method, "needs Schur variables. Name them in the option schur of analyze");
}

export function needWholeMatrix(method: Method, { schur }: Factorization): void {
  if (schur)
    throw unsupported(method, "needs the factors of the whole matrix, but the Schur variables were not eliminated");
}
