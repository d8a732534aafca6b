import type { ComplexArray, ComplexVector, SparseMatrix } from "@multifront/core";
import { checkOptions } from "@multifront/core/plugin";
import { checkPositive, checkTriple, refuse } from "../checks.js";
import type { Coordinates, Point } from "../coordinates.js";
import { CurlCurl, type Medium } from "./curl-curl.js";
import { YeeGrid } from "./yee-grid.js";

const MU_0 = 4e-7 * Math.PI;

/** An electric dipole. */
export interface Dipole {
  /** In metres. */
  position: Point;
  /** In A·m. Default: `[1, 0, 0]`. */
  moment?: Point;
}

/** ∇×∇×E − iωμ₀σE = iωμ₀J on a Yee grid, with the time factor e^(−iωt). The unknowns are E along the edges, in V/m. */
export interface CsemModel {
  /** Complex symmetric. Assembled when first read. */
  readonly matrix: SparseMatrix<"complex">;
  /** In hertz. */
  readonly frequency: number;
  /** The right-hand side of a dipole. */
  source(dipole: Dipole): ComplexArray;
  /** The same as its few nonzeros, for `solveSparse`. */
  sparseSource(dipole: Dipole): { indices: Int32Array; values: ComplexArray };
  /** The x, y and z components of a solution at a receiver, by trilinear interpolation. */
  field(solution: ComplexVector, position: Point): ComplexArray;
  /** The midpoints of the edges, in metres. Unknown k is the component along axis k mod 3. */
  coordinates(): Coordinates;
}

/** A grid and a medium of one's own. */
export interface CsemGridOptions {
  /** The ascending grid planes along each axis, in metres. */
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  z: ArrayLike<number>;
  /** In Ωm, asked at the centre of each cell. */
  resistivity: (x: number, y: number, z: number) => number | readonly [horizontal: number, vertical: number];
  /** In hertz. Default: 0.25. */
  frequency?: number;
}

export class YeeModel implements CsemModel {
  readonly frequency: number;
  readonly #grid: YeeGrid;
  readonly #medium: Medium;
  readonly #omegaMu: number;
  #matrix: SparseMatrix<"complex"> | undefined;

  constructor(grid: YeeGrid, medium: Medium, frequency = 0.25) {
    checkPositive(frequency, "frequency");
    this.frequency = frequency;
    this.#grid = grid;
    this.#medium = medium;
    this.#omegaMu = 2 * Math.PI * frequency * MU_0;
  }

  get matrix(): SparseMatrix<"complex"> {
    this.#matrix ??= new CurlCurl(this.#grid, this.#medium).assemble(this.#omegaMu);
    return this.#matrix;
  }

  source(dipole: Dipole): ComplexArray {
    const { indices, values } = this.sparseSource(dipole);
    const source = { re: new Float64Array(3 * this.#grid.cells), im: new Float64Array(3 * this.#grid.cells) };
    for (let k = 0; k < indices.length; k++) source.im[indices[k]] = values.im[k];
    return source;
  }

  // The transpose of the receivers' interpolation, which keeps sources and receivers reciprocal.
  sparseSource(dipole: Dipole): { indices: Int32Array; values: ComplexArray } {
    checkOptions(dipole, { position: null, moment: null }, "A source");
    const { position, moment = [1, 0, 0] } = dipole;
    checkTriple(moment, "moment");
    const entries = [0, 1, 2]
      .flatMap((a) => this.#grid.interpolation(position, a).map(([edge, weight]) => [edge, weight * moment[a]]))
      .filter(([, share]) => share !== 0)
      .sort(([first], [second]) => first - second);
    const im = Float64Array.from(entries, ([, share]) => this.#omegaMu * share);
    return { indices: Int32Array.from(entries, ([edge]) => edge), values: { re: new Float64Array(im.length), im } };
  }

  field(solution: ComplexVector, position: Point): ComplexArray {
    const order = 3 * this.#grid.cells;
    if (solution?.re?.length !== order || solution.im?.length !== order) {
      refuse(`A solution of this model is { re, im } with ${order} numbers in each.`);
    }
    const field = { re: new Float64Array(3), im: new Float64Array(3) };
    for (let a = 0; a < 3; a++) {
      for (const [edge, weight] of this.#grid.interpolation(position, a)) {
        field.re[a] += weight * solution.re[edge];
        field.im[a] += weight * solution.im[edge];
      }
    }
    return field;
  }

  coordinates(): Coordinates {
    return this.#grid.coordinates();
  }
}

/** The electromagnetic problem of `csem` on any tensor grid, in any medium. */
export function csemOnGrid(options: CsemGridOptions): CsemModel {
  checkOptions(options, { x: null, y: null, z: null, resistivity: null, frequency: null }, "csemOnGrid");
  const { x, y, z, resistivity, frequency } = options;
  if (typeof resistivity !== "function") refuse("resistivity must be a function of x, y and z, such as () => 1.");
  const medium: Medium = (from, to) => {
    const centre = from.map((start, a) => (start + to[a]) / 2);
    const given = resistivity(centre[0], centre[1], centre[2]);
    const pair = Array.isArray(given) ? given : [given, given];
    for (const value of [pair[0], pair[1]]) {
      if (!(Number.isFinite(value) && value > 0)) checkPositive(value, `The resistivity at [${centre.join(", ")}]`);
    }
    return [1 / pair[0], 1 / pair[1]];
  };
  return new YeeModel(new YeeGrid(x, y, z), medium, frequency);
}
