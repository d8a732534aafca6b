import { MultifrontError } from "@multifront/core";

export function refuse(message: string): never {
  throw new MultifrontError("INVALID_INPUT", message);
}

export function checkSize(size: number, name = "A problem's size", least = 1): void {
  if (!Number.isInteger(size) || size < least)
    refuse(`${name} must be a whole number from ${least}, not ${String(size)}.`);
}

export function checkPositive(value: number, name: string): void {
  if (!Number.isFinite(value) || value <= 0) refuse(`${name} must be a positive number, not ${String(value)}.`);
}

export function checkTriple(triple: ArrayLike<number>, name: string): void {
  if (triple?.length !== 3 || !Array.from(triple).every(Number.isFinite)) {
    refuse(`${name} must be three numbers [x, y, z], not ${String(triple)}.`);
  }
}

/** Refuses a problem that no matrix could hold, before anything is allocated for it. */
export function checkOrder(order: number): void {
  if (order < 2 ** 31 - 1) return;
  throw new MultifrontError("OUT_OF_MEMORY", `This problem has ${order} unknowns, too many. Choose a smaller size.`);
}
