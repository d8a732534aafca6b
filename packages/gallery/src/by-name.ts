import type { SparseMatrix } from "@multifront/core";
import { brick20, brick20Coordinates } from "./brick20.js";
import { checkSize, refuse } from "./checks.js";
import { type Coordinates, gridPoint, listCoordinates } from "./coordinates.js";
import { type CsemOptions, csem } from "./csem/marine.js";
import { elasticity3d, floating3d } from "./elasticity.js";
import { pml3d } from "./pml.js";
import { convection3d, helmholtz3d, poisson2d, poisson3d, stokes3d } from "./stencils.js";

type Family = readonly [matrix: (size: number) => SparseMatrix, coordinates: (size: number) => Coordinates];

const square = (size: number): Coordinates => listCoordinates(size ** 2, (k) => [Math.floor(k / size), k % size, 0]);
const cube = (size: number): Coordinates => listCoordinates(size ** 3, (k) => gridPoint(k, size));

/** The pressures lie on the grid, and each velocity half a step back along its own axis. */
function staggered(size: number): Coordinates {
  const points = size ** 3;
  return listCoordinates(4 * points, (k) =>
    gridPoint(k % points, size).map((x, axis) => (axis === Math.floor(k / points) ? x - 0.5 : x)),
  );
}

function brickCorners(size: number, clampedLayers: number): Coordinates {
  const skipped = clampedLayers * (size + 1) ** 2;
  return listCoordinates(3 * ((size + 1) ** 3 - skipped), (k) => gridPoint(Math.floor(k / 3) + skipped, size + 1));
}

function marine(water: CsemOptions["water"], grid?: CsemOptions["grid"]): Family {
  return [
    (size) => csem({ water, grid: grid ?? size }).matrix,
    (size) => csem({ water, grid: grid ?? size }).coordinates(),
  ];
}

/** A problem without its size. */
export type ProblemFamily =
  | "poisson2d"
  | "poisson3d"
  | "convection3d"
  | "helmholtz3d"
  | "stokes3d"
  | "elasticity3d"
  | "floating3d"
  | "brick20"
  | "pml3d"
  | "csemh"
  | "csemd";

const FAMILIES: Record<ProblemFamily, Family> = {
  poisson2d: [poisson2d, square],
  poisson3d: [poisson3d, cube],
  convection3d: [convection3d, cube],
  helmholtz3d: [helmholtz3d, cube],
  stokes3d: [stokes3d, staggered],
  elasticity3d: [elasticity3d, (size) => brickCorners(size, 1)],
  floating3d: [floating3d, (size) => brickCorners(size, 0)],
  brick20: [brick20, brick20Coordinates],
  pml3d: [pml3d, cube],
  csemh: marine("shallow"),
  csemd: marine("deep"),
};

/** Every family of problems in the gallery. */
export const problemFamilies: readonly ProblemFamily[] = Object.freeze(Object.keys(FAMILIES) as ProblemFamily[]);

function parseName(name: string): [Family, size: number] | undefined {
  const [, model, millions] = /^csem-([hd])(1|3|17)$/.exec(String(name).toLowerCase()) ?? [];
  if (model) return [marine(model === "h" ? "shallow" : "deep", `h${millions as "1" | "3" | "17"}`), 1];
  const [, prefix, size] = /^(\w+)-(\d+)$/.exec(name) ?? [];
  const family = problemFamilies.find((candidate) => candidate === prefix?.toLowerCase());
  return family && [FAMILIES[family], Number(size)];
}

function readName(name: string): [Family, size: number] {
  const parsed = parseName(name);
  if (!parsed) {
    refuse(
      `The gallery has no problem "${name}". Name a family and a size, as in poisson3d-48, or one of csem-h1, ` +
        `csem-h3, csem-h17, csem-d1, csem-d3 and csem-d17. The families are: ${problemFamilies.join(", ")}.`,
    );
  }
  checkSize(parsed[1]);
  return parsed;
}

/** Whether a name is that of a family, a hyphen and a size, or that of a published CSEM matrix, such as `csem-h1`. */
export function isProblemName(name: string): boolean {
  return parseName(name) !== undefined;
}

/** The problem with a name such as `poisson3d-48`. */
export function problem(name: string): SparseMatrix {
  const [[matrix], size] = readName(name);
  return matrix(size);
}

/** Where the unknowns of a named problem lie: in metres for CSEM, and otherwise in grid steps or bricks. */
export function problemCoordinates(name: string): Coordinates {
  const [[, coordinates], size] = readName(name);
  return coordinates(size);
}
