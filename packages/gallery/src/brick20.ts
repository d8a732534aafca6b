import type { SparseMatrix } from "@multifront/core";
import { checkOptions } from "@multifront/core/plugin";
import { checkOrder, checkSize } from "./checks.js";
import { Columns } from "./columns.js";
import { type Coordinates, gridPoint, listCoordinates, type Point } from "./coordinates.js";
import { LAMBDA, MU } from "./elasticity.js";

/** How the cube of `brick20` is held. */
export interface Brick20Options {
  /** `rollers` stops the normal displacement on every face but the top; `none` leaves it singular. Default: `rollers`. */
  supports?: "rollers" | "none";
}

const FIXED = -1;

/** Nodes lie on a lattice of half bricks: at the corners, and in the middles of the edges. */
const isNode = (point: Point): boolean => (point[0] & 1) + (point[1] & 1) + (point[2] & 1) <= 1;

/** The gradient in a unit brick of a serendipity shape function. Node and point are in the brick [−1, 1]³. */
function shapeGradient(node: Point, point: Point): number[] {
  const factors = node.map((sign, a) => (sign === 0 ? 1 - point[a] ** 2 : 1 + sign * point[a]));
  const cornerTerm = node[0] * point[0] + node[1] * point[1] + node[2] * point[2] - 2;
  return node.map((sign, a) => {
    const others = factors[(a + 1) % 3] * factors[(a + 2) % 3];
    if (node.includes(0)) return ((sign === 0 ? -2 * point[a] : sign) * others) / 2;
    return (sign * others * (cornerTerm + factors[a])) / 4;
  });
}

/** The 3 × 3 block of one brick that couples two of its nodes, row by row, by the exact 3 × 3 × 3 Gauss rule. */
function brickBlock(row: Point, column: Point): Float64Array {
  const block = new Float64Array(9);
  for (let sample = 0; sample < 27; sample++) {
    const signs = gridPoint(sample, 3).map((i) => i - 1);
    const point = signs.map((sign) => sign * Math.sqrt(0.6));
    const weight = signs.reduce((product, sign) => product * (sign === 0 ? 4 / 9 : 5 / 18), 1);
    const [g, h] = [shapeGradient(row, point), shapeGradient(column, point)];
    const trace = g[0] * h[0] + g[1] * h[1] + g[2] * h[2];
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) {
        block[3 * i + j] += weight * (LAMBDA * g[i] * h[j] + MU * (g[j] * h[i] + (i === j ? trace : 0)));
      }
    }
  }
  return block;
}

/** A node's coupling with itself or a later node: the distance between them in lattice points, and their block. */
type Couplings = Map<number, Float64Array>;

class Mesh {
  readonly order: number;
  readonly #size: number;
  readonly #side: number;
  /** The blocks of one brick, by their two nodes. */
  readonly #blocks = new Map<string, Float64Array>();
  /** The unknown of component a at lattice point p is at 3p + a. */
  readonly #unknowns: Int32Array;

  constructor(size: number, options: Brick20Options) {
    checkSize(size);
    checkOptions(options, { supports: ["rollers", "none"] }, "brick20");
    const { supports = "rollers" } = options;
    this.#size = size;
    this.#side = 2 * size + 1;
    checkOrder(3 * this.#side ** 3);
    this.#unknowns = new Int32Array(3 * this.#side ** 3).fill(FIXED);
    let order = 0;
    for (let p = 0; p < this.#side ** 3; p++) {
      const point = gridPoint(p, this.#side);
      if (!isNode(point)) continue;
      for (let a = 0; a < 3; a++) {
        const held = supports === "rollers" && (point[a] === 0 || (point[a] === 2 * size && a < 2));
        if (!held) this.#unknowns[3 * p + a] = order++;
      }
    }
    this.order = order;
  }

  coordinates(): Coordinates {
    let slot = 0;
    return listCoordinates(this.order, (unknown) => {
      slot = this.#unknowns.indexOf(unknown, slot);
      return gridPoint(Math.floor(slot / 3), this.#side).map((i) => i / 2);
    });
  }

  stiffness(): SparseMatrix<"real"> {
    const unknowns = this.#unknowns;
    // A node has at most 81 neighbours, but on average under 60, of which half come later.
    const columns = new Columns(this.order, 100 * this.order);
    // Nodes that lie alike among their bricks have the same couplings.
    const known = new Map<string, Couplings>();
    for (let p = 0; p < this.#side ** 3; p++) {
      const point = gridPoint(p, this.#side);
      if (!isNode(point)) continue;
      const places = point.map((i) => this.#placesInBricks(i));
      const key = places.join(";");
      const couplings = known.get(key) ?? this.#couplings(places);
      known.set(key, couplings);
      for (let j = 0; j < 3; j++) {
        if (unknowns[3 * p + j] === FIXED) continue;
        for (const [distance, block] of couplings) {
          for (let i = distance === 0 ? j : 0; i < 3; i++) {
            const row = unknowns[3 * (p + distance) + i];
            if (row !== FIXED) columns.add(row, block[3 * i + j]);
          }
        }
        columns.endColumn();
      }
    }
    return columns.real("symmetric");
  }

  /** Where, from −1 to 1, a lattice plane lies in each layer of bricks that touches it. */
  #placesInBricks(plane: number): number[] {
    if (plane % 2 === 1) return [0];
    return [-1, 1].filter((place) => plane !== (place < 0 ? 2 * this.#size : 0));
  }

  #block(row: Point, column: Point): Float64Array {
    const key = `${row};${column}`;
    const block = this.#blocks.get(key) ?? brickBlock(row, column);
    this.#blocks.set(key, block);
    return block;
  }

  #couplings([xs, ys, zs]: number[][]): Couplings {
    const sums: Couplings = new Map();
    for (const node of xs.flatMap((x) => ys.flatMap((y) => zs.map((z) => [x, y, z])))) {
      for (let p = 0; p < 27; p++) {
        const other = gridPoint(p, 3).map((i) => i - 1);
        const distance = other.reduce((sum, place, a) => sum * this.#side + place - node[a], 0);
        if (distance < 0 || !isNode(gridPoint(p, 3))) continue;
        const sum = sums.get(distance) ?? new Float64Array(9);
        sums.set(
          distance,
          this.#block(other, node).map((value, k) => value + sum[k]),
        );
      }
    }
    return new Map([...sums].sort(([first], [second]) => first - second));
  }
}

/**
 * An elastic cube of size³ unit bricks with 20 nodes each, on rollers: symmetric positive definite. Size 16 is the
 * Cube16 of Rigobert (2005), of order 52,190.
 */
export function brick20(size: number, options: Brick20Options = {}): SparseMatrix<"real"> {
  return new Mesh(size, options).stiffness();
}

export function brick20Coordinates(size: number): Coordinates {
  return new Mesh(size, {}).coordinates();
}
