import { readKeys } from "../base/checks.js";
import { invalidInput } from "../base/errors.js";
import { describeValue, isArrayLike } from "../base/values.js";
import type { RealVector } from "../matrix/vector.js";
import { powerOfTwo, type Scaling } from "./scaling.js";

/** Scales A to diag(`rows`)·A·diag(`columns`). The factors are positive, and are rounded to powers of two. */
export interface GivenScaling {
  readonly rows: RealVector;
  readonly columns: RealVector;
}

/** Undefined unless `value` is an object. `checkLengths` compares the result with a matrix, once there is one. */
export function readGivenScaling(value: unknown): Scaling | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  const given = readKeys(value, ["rows", "columns"], "scaling");
  const [rows, columns] = ["rows", "columns"].map((side) => {
    const factors = given[side];
    if (!isArrayLike(factors))
      throw invalidInput(`scaling.${side} must be an array, but is ${describeValue(factors)}.`);
    return Float64Array.from(factors, (factor, k) => {
      if (typeof factor === "number" && factor > 0 && factor < Infinity) return powerOfTwo(Math.log2(factor));
      throw invalidInput(`scaling.${side}[${k}] is ${describeValue(factor)}, but must be positive and finite.`);
    });
  });
  return { rows, columns };
}

export function checkLengths(scaling: Scaling, size: number): void {
  for (const [side, { length }] of Object.entries(scaling)) {
    if (length !== size) throw invalidInput(`scaling.${side} has length ${length}, but must have length ${size}.`);
  }
}
