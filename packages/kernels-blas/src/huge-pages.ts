// An arena is touched from the bottom up, once, and at 4 KiB a fault that can take longer than the arithmetic.
import process from "node:process";
import { uninterrupted } from "@multifront/core/plugin";
import { guarded, loadKoffi, type Routine } from "./library.js";

const MADV_HUGEPAGE = 14;
/** The bottom of an arena holds tables and scratch bytes, which are mostly never touched. Small problems end there too. */
const ORDINARY_BYTES = 4 * 2 ** 20;

/** Takes the address and the length of an arena, both multiples of 64 KiB. */
export type PageAdvice = (address: number, bytes: number) => void;

let madvise: Routine | null | undefined;

function findMadvise(): Routine | null {
  if (process.platform !== "linux") return null;
  try {
    return guarded(loadKoffi().load(null).func("madvise", "int", ["uintptr_t", "size_t", "int"]));
  } catch {
    return null;
  }
}

/**
 * Asks Linux for transparent huge pages. It uses one only where all of it lies in the range, so no more than the arena
 * becomes resident. A refusal leaves ordinary pages, and is not worth a word.
 */
export function adviseHugePages(address: number, bytes: number): void {
  if (bytes <= ORDINARY_BYTES) return;
  if (madvise === undefined) madvise = uninterrupted(findMadvise);
  madvise?.(address + ORDINARY_BYTES, bytes - ORDINARY_BYTES, MADV_HUGEPAGE);
}
