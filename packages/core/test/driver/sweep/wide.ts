// Complex double-double numbers, good to about 1e-31. Number k of an array is at 4k: the high and low parts of its
// real part, then those of its imaginary part.
import { zeros } from "./entries.js";

const SPLITTER = 2 ** 27 + 1;

export const wide = (count) => new Float64Array(4 * count);
export const sizeOf = (x, k) => Math.abs(x[4 * k]) + Math.abs(x[4 * k + 2]);

export function put(x, k, re, im = 0) {
  x.fill(0, 4 * k, 4 * k + 4);
  x[4 * k] = re;
  x[4 * k + 2] = im;
  return x;
}

export function widen({ re, im }) {
  const x = wide(re.length);
  for (let k = 0; k < re.length; k++) put(x, k, re[k], im[k]);
  return x;
}

export function narrow(x) {
  const vector = zeros(x.length / 4);
  for (let k = 0; k < x.length / 4; k++) [vector.re[k], vector.im[k]] = [x[4 * k], x[4 * k + 2]];
  return vector;
}

/** Dekker's exact product, then Knuth's exact sum. */
function addRealProduct(sum, at, a, aLow, b, bLow) {
  if (a === 0 || b === 0) return;
  const product = a * b;
  const aHead = SPLITTER * a - (SPLITTER * a - a);
  const bHead = SPLITTER * b - (SPLITTER * b - b);
  const aTail = a - aHead;
  const bTail = b - bHead;
  const lost = aHead * bHead - product + aHead * bTail + aTail * bHead + aTail * bTail + (a * bLow + aLow * b);
  const high = sum[at] + product;
  const taken = high - sum[at];
  const low = sum[at] - (high - taken) + (product - taken) + (sum[at + 1] + lost);
  sum[at] = high + low;
  sum[at + 1] = low - (sum[at] - high);
}

/** sum[k] += sign · x[i] · y[j]. */
export function addProduct(sum, k, sign, x, i, y, j) {
  const a = sign * x[4 * i];
  const aLow = sign * x[4 * i + 1];
  const b = sign * x[4 * i + 2];
  const bLow = sign * x[4 * i + 3];
  addRealProduct(sum, 4 * k, a, aLow, y[4 * j], y[4 * j + 1]);
  if (b === 0 && y[4 * j + 2] === 0) return;
  addRealProduct(sum, 4 * k, -b, -bLow, y[4 * j + 2], y[4 * j + 3]);
  addRealProduct(sum, 4 * k + 2, a, aLow, y[4 * j + 2], y[4 * j + 3]);
  addRealProduct(sum, 4 * k + 2, b, bLow, y[4 * j], y[4 * j + 1]);
}

/** 1 / x[k], by one step of Newton's iteration from the double. */
export function reciprocal(x, k) {
  const square = x[4 * k] ** 2 + x[4 * k + 2] ** 2;
  const guess = put(wide(1), 0, x[4 * k] / square, -x[4 * k + 2] / square);
  const defect = put(wide(1), 0, 1);
  addProduct(defect, 0, -1, x, k, guess, 0);
  addProduct(guess, 0, 1, guess.slice(), 0, defect, 0);
  return guess;
}

/** b − Ax, for wide vectors. */
export function residual(matrix, x, b) {
  const [result, entry] = [b.slice(), wide(1)];
  for (const { row, column, re, im } of matrix.list) {
    entry[0] = re;
    entry[2] = im;
    addProduct(result, row, -1, entry, 0, x, column);
  }
  return result;
}
