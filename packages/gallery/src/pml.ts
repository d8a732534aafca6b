import type { ComplexArray, SparseMatrix } from "@multifront/core";
import { checkOptions } from "@multifront/core/plugin";
import { checkOrder, checkSize, checkTriple, refuse } from "./checks.js";
import { Columns } from "./columns.js";
import type { Point } from "./coordinates.js";

/** The wave and the absorbing layers of `pml3d`. */
export interface PmlOptions {
  /** More than 2. Default: 4. */
  pointsPerWavelength?: number;
  /** The points on each side, counted in the size, that absorb. Default: 8, or a quarter of a size below 32. */
  layers?: number;
}

/** What the continuous layer would return of a wave that meets it head on. */
const REFLECTION = 1e-3;

type Complex = readonly [re: number, im: number];

const times = (a: Complex, b: Complex): Complex => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
const plus = (a: Complex, b: Complex, factor = 1): Complex => [a[0] + factor * b[0], a[1] + factor * b[1]];

/**
 * The two tridiagonal operators along one axis: the stretched second difference L = −(1/s) ∂ (1/s) ∂, and the average
 * M = 1 − wL. The matrix is L⊗M⊗M + M⊗L⊗M + M⊗M⊗L − k² M⊗M⊗M, so that L/M stands for each second derivative.
 */
class Line {
  readonly waveNumber: number;
  /** Entry (row, column) of either is at 2·column + row + 1. */
  readonly difference: Complex[] = [];
  readonly average: Complex[] = [];
  readonly #size: number;
  readonly #layers: number;

  constructor(size: number, options: PmlOptions, caller: string) {
    checkSize(size);
    checkOrder(size ** 3);
    checkOptions(options, { pointsPerWavelength: null, layers: null }, caller);
    const { pointsPerWavelength = 4, layers = Math.min(8, Math.floor(size / 4)) } = options;
    checkSize(layers, "layers", 0);
    if (2 * layers >= size) refuse(`${layers} layers on each side leave nothing of ${size} points. Choose fewer.`);
    if (!(Number.isFinite(pointsPerWavelength) && pointsPerWavelength > 2)) {
      refuse(`pointsPerWavelength must be a number above 2, not ${String(pointsPerWavelength)}.`);
    }
    this.#size = size;
    this.#layers = layers;
    this.waveNumber = (2 * Math.PI) / pointsPerWavelength;
    // L/M is exact at this phase step, which balances the error along an axis against that along a diagonal.
    const step = 0.92 * this.waveNumber;
    const weight = step < 1e-3 ? 1 / 12 : 1 / (2 * Math.sin(step / 2)) ** 2 - 1 / step ** 2;
    for (let column = 0; column < size; column++) {
      for (let row = column - 1; row <= column + 1; row++) {
        const entry = this.#secondDifference(row, column);
        this.difference.push(entry);
        this.average.push(plus([row === column ? 1 : 0, 0], entry, -weight));
      }
    }
  }

  /** 1/s, where s = 1 + iγ and γ grows with the square of the depth in the layer. */
  #inverseStretch(x: number): Complex {
    if (this.#layers === 0) return [1, 0];
    const thickness = this.#layers + 1;
    const depth = Math.max(0, this.#layers - x, x - (this.#size - thickness)) / thickness;
    const damping = (-1.5 * Math.log(REFLECTION) * depth * depth) / (this.waveNumber * thickness);
    return [1 / (1 + damping * damping), -damping / (1 + damping * damping)];
  }

  #secondDifference(row: number, column: number): Complex {
    const [before, after] = [this.#inverseStretch(row - 0.5), this.#inverseStretch(row + 0.5)];
    const flux = row === column ? plus(before, after) : plus([0, 0], column < row ? before : after, -1);
    return times(this.#inverseStretch(row), flux);
  }
}

/**
 * Helmholtz's equation −Δu − k²u = f on size³ points of unit spacing, by a 27-point stencil, inside perfectly matched
 * layers: complex unsymmetric, with (3·size − 2)³ nonzeros. The time factor is e^(−iωt).
 */
export function pml3d(size: number, options: PmlOptions = {}): SparseMatrix<"complex"> {
  const { difference, average, waveNumber } = new Line(size, options, "pml3d");
  const columns = new Columns(size ** 3, (3 * size - 2) ** 3, "complex");
  for (let x = 0; x < size; x++) {
    for (let y = 0; y < size; y++) {
      // What the first two axes contribute is the same all along a line of the third.
      const lines: { firstRow: number; withDifference: Complex; withAverage: Complex }[] = [];
      for (let i = Math.max(0, x - 1); i < Math.min(size, x + 2); i++) {
        for (let j = Math.max(0, y - 1); j < Math.min(size, y + 2); j++) {
          const [a, b] = [2 * x + i + 1, 2 * y + j + 1];
          const both = times(average[a], average[b]);
          const across = plus(times(difference[a], average[b]), times(average[a], difference[b]));
          const withAverage = plus(across, both, -(waveNumber ** 2));
          lines.push({ firstRow: (i * size + j) * size, withDifference: both, withAverage });
        }
      }
      for (let z = 0; z < size; z++) {
        for (const { firstRow, withDifference, withAverage } of lines) {
          for (let k = Math.max(0, z - 1); k < Math.min(size, z + 2); k++) {
            const c = 2 * z + k + 1;
            const entry = plus(times(withDifference, difference[c]), times(withAverage, average[c]));
            columns.insert(firstRow + k, entry[0], entry[1]);
          }
        }
        columns.endColumn();
      }
    }
  }
  return columns.complex("general");
}

/**
 * The right-hand side of `pml3d` for a unit source at a grid point, spread as the stencil requires. Between the layers
 * the solution approximates e^(ikr) / 4πr.
 */
export function pml3dSource(size: number, point: Point, options: PmlOptions = {}): ComplexArray {
  const { average } = new Line(size, options, "pml3dSource");
  checkTriple(point, "The source");
  if (!point.every((x) => Number.isInteger(x) && x >= 0 && x < size)) {
    refuse(`The source [${point.join(", ")}] must be a grid point: three whole numbers from 0 to ${size - 1}.`);
  }
  const source = { re: new Float64Array(size ** 3), im: new Float64Array(size ** 3) };
  const [x, y, z] = point;
  const around = (centre: number): number[] => [centre - 1, centre, centre + 1].filter((i) => i >= 0 && i < size);
  for (const i of around(x)) {
    for (const j of around(y)) {
      for (const k of around(z)) {
        const row = (i * size + j) * size + k;
        const across = times(average[2 * x + i + 1], average[2 * y + j + 1]);
        [source.re[row], source.im[row]] = times(across, average[2 * z + k + 1]);
      }
    }
  }
  return source;
}
