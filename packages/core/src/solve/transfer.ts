import { invert } from "../plan/plan.js";

/** How one side of the matrix, its rows or its columns, relates to positions in the factors. */
export interface Side {
  /** The caller's index at each position. */
  readonly order: Int32Array;
  /** By position. */
  readonly scale: Float64Array | null;
}

/** One real part of one vector, which is multiplied by `factor` as it moves. */
export interface Lane {
  readonly values: Float64Array;
  readonly factor: number;
}

type Numbers = Float64Array | Float32Array;

const inverses = new WeakMap<Int32Array, Int32Array>();

/** The position of each of the caller's indices. It is found once for an analysis. */
export function positionsIn(order: Int32Array): Int32Array {
  const positions = inverses.get(order) ?? invert(order);
  inverses.set(order, positions);
  return positions;
}

/** Rows are moved this many at a time, so that interleaving many vectors stays in cache. */
const STRIP = 512;

/**
 * Moves lanes to `numbers` from `at` on, or back, as the sweeps want them: permuted, scaled, and with each variable's
 * scalars together.
 */
export function transfer(
  direction: "load" | "store",
  numbers: Numbers,
  at: number,
  side: Side,
  lanes: readonly Lane[],
): void {
  const size = side.order.length;
  const strip = lanes.length > 1 ? STRIP : size;
  const one = direction === "load" ? gatherOne : scatterOne;
  const four = direction === "load" ? gatherFour : scatterFour;
  for (let first = 0; first < size; first += strip) {
    const end = Math.min(size, first + strip);
    let lane = 0;
    for (; lane + 4 <= lanes.length; lane += 4) four(numbers, at + lane, side, lanes, lane, first, end);
    for (; lane < lanes.length; lane++) one(numbers, at + lane, side, lanes, lane, first, end);
  }
}

type Move = (
  numbers: Numbers,
  at: number,
  side: Side,
  lanes: readonly Lane[],
  lane: number,
  first: number,
  end: number,
) => void;

const gatherOne: Move = (numbers, at, { order, scale }, lanes, lane, first, end) => {
  const { values, factor } = lanes[lane];
  const stride = lanes.length;
  for (let k = first; k < end; k++) numbers[at + k * stride] = values[order[k]] * (scale ? scale[k] : 1) * factor;
};

const scatterOne: Move = (numbers, at, { order, scale }, lanes, lane, first, end) => {
  const { values, factor } = lanes[lane];
  const stride = lanes.length;
  for (let k = first; k < end; k++) values[order[k]] = numbers[at + k * stride] * factor * (scale ? scale[k] : 1);
};

/** Runs through the caller's indices, since scattered writes are about twice as fast as scattered reads. */
const gatherFour: Move = (numbers, at, { order, scale }, lanes, lane, first, end) => {
  const { values: a, factor: aFactor } = lanes[lane];
  const { values: b, factor: bFactor } = lanes[lane + 1];
  const { values: c, factor: cFactor } = lanes[lane + 2];
  const { values: d, factor: dFactor } = lanes[lane + 3];
  const stride = lanes.length;
  const positions = positionsIn(order);
  for (let index = first; index < end; index++) {
    const k = positions[index];
    const to = at + k * stride;
    const weight = scale ? scale[k] : 1;
    numbers[to] = a[index] * weight * aFactor;
    numbers[to + 1] = b[index] * weight * bFactor;
    numbers[to + 2] = c[index] * weight * cFactor;
    numbers[to + 3] = d[index] * weight * dFactor;
  }
};

const scatterFour: Move = (numbers, at, { order, scale }, lanes, lane, first, end) => {
  const { values: a, factor: aFactor } = lanes[lane];
  const { values: b, factor: bFactor } = lanes[lane + 1];
  const { values: c, factor: cFactor } = lanes[lane + 2];
  const { values: d, factor: dFactor } = lanes[lane + 3];
  const stride = lanes.length;
  for (let k = first, from = at + first * stride; k < end; k++, from += stride) {
    const index = order[k];
    const weight = scale ? scale[k] : 1;
    a[index] = numbers[from] * aFactor * weight;
    b[index] = numbers[from + 1] * bFactor * weight;
    c[index] = numbers[from + 2] * cFactor * weight;
    d[index] = numbers[from + 3] * dFactor * weight;
  }
};

/** The largest magnitude that a part of a vector has once it is scaled. */
export function largestScaled(values: Float64Array, { order, scale }: Side): number {
  let largest = 0;
  for (let k = 0; k < order.length; k++) {
    const size = Math.abs(values[order[k]]) * (scale ? scale[k] : 1);
    if (size > largest) largest = size;
  }
  return largest;
}
