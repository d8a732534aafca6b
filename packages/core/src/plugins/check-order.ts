import { invalidInput } from "../base/errors.js";
import type { OrderingProblem } from "./graph.js";

type Vertices = Pick<OrderingProblem, "size" | "last">;

/** Why `order` is not a permutation of 0 to `size` − 1, as a clause that names the entry; null when it is one. */
export function permutationFault(order: ArrayLike<number>, size: number): string | null {
  if (typeof order !== "object" || order === null || !Number.isInteger(order.length) || order.length < 0) {
    return "it is not an array";
  }
  if (order.length !== size) return lengthFault(order.length, size);
  const seen = new Uint8Array(size);
  for (let k = 0; k < size; k++) {
    const value = order[k];
    if (!Number.isInteger(value) || value < 0 || value >= size) {
      const shown =
        typeof value === "string" ? `"${value}"` : `${String(value)}${typeof value === "bigint" ? "n" : ""}`;
      return `entry ${k} is ${shown}, not an integer from 0 to ${size - 1}`;
    }
    if (seen[value] === 1) return `entries ${Array.prototype.indexOf.call(order, value)} and ${k} are both ${value}`;
    seen[value] = 1;
  }
  return null;
}

export function lengthFault(length: number, size: number): string {
  return `its length is ${length}, not ${size}`;
}

/** Why `order` is not a permutation of the vertices that ends with `last`, as a clause; null when it is one. */
export function orderFault(order: Int32Array, { size, last }: Vertices): string | null {
  const fault = permutationFault(order, size);
  if (fault || !last || last.every((vertex, k) => order[size - last.length + k] === vertex)) return fault;
  return "it does not end with the vertices of `last`, as a Schur complement needs";
}

/** Throws `INVALID_INPUT` unless `order` lists each vertex once, and ends with those of `last`. */
export function checkOrder(vertices: Vertices, order: Int32Array): void {
  const fault = orderFault(order, vertices);
  if (fault) throw invalidInput(`The order is invalid: ${fault}.`);
}
