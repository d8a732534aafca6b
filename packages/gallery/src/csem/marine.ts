import { checkOptions } from "@multifront/core/plugin";
import { checkOrder, checkSize, refuse } from "../checks.js";
import type { Medium } from "./curl-curl.js";
import { type CsemModel, type Dipole, YeeModel } from "./model.js";
import { YeeGrid } from "./yee-grid.js";

// Lengths are in metres, from the middle of the seabed, with z pointing down.
const HALF_WIDTH = 10_000;
const EARTH_DEPTH = 10_000;
const PADDING = 30_000;
const SHALLOW_WATER = 100;
/** What lies above the lowest 100 m of water. */
const COVER = { shallow: { thickness: 65_000, conductivity: 1e-6 }, deep: { thickness: 2900, conductivity: 4 } };
const CONDUCTIVITY = { water: 4, earth: 1, reservoir: 0.01 };
const RESERVOIR = { from: [-5000, -5000, 900], to: [5000, 5000, 1100] };
const SOURCE_HEIGHT = 30;

/** How many cells each part of the model gets. */
export interface CsemCells {
  /** Along each side of the 20 km square. */
  across: number;
  /** Through the 10 km of earth. */
  earth: number;
  /** Through the lowest 100 m of water. */
  water: number;
  /** Through what lies above that: air, or the rest of the deep water. */
  cover: number;
  /** Through the 30 km added at the sides and the bottom. */
  padding: number;
}

/** Which marine model, and how fine. */
export interface CsemOptions {
  /** `shallow` is the H model, with 100 m of water under air; `deep` is D, with 3 km and no air. Default: `shallow`. */
  water?: "shallow" | "deep";
  /** A grid of the paper; a number s from 4, for s³ cells in all; or the cells of each part. */
  grid: "h1" | "h3" | "h17" | number | CsemCells;
  /** In hertz. Default: 0.25. */
  frequency?: number;
}

const PAPER_GRIDS = new Map<string, CsemCells>([
  ["h1", { across: 50, earth: 50, water: 2, cover: 15, padding: 7 }],
  ["h3", { across: 100, earth: 50, water: 2, cover: 15, padding: 7 }],
  ["h17", { across: 200, earth: 100, water: 5, cover: 15, padding: 7 }],
]);
const PARTS = ["across", "earth", "water", "cover", "padding"] as const;

function readCells(grid: CsemOptions["grid"]): CsemCells {
  if (typeof grid === "number") {
    checkSize(grid, "A CSEM grid's size", 4);
    // The parts keep their shares of H1's 64 × 64 × 74 cells.
    const [padding, cover, water] = [7 / 64, 15 / 74, 2 / 74].map((share) => Math.max(1, Math.round(share * grid)));
    return { across: grid - 2 * padding, earth: grid - padding - cover - water, water, cover, padding };
  }
  if (typeof grid !== "object") {
    return (
      PAPER_GRIDS.get(grid) ?? refuse(`grid must be "h1", "h3", "h17", a size or cell counts, not ${String(grid)}.`)
    );
  }
  checkOptions(grid, Object.fromEntries(PARTS.map((part) => [part, null])), "grid");
  for (const part of PARTS) checkSize(grid[part], `grid.${part}`);
  return grid;
}

function evenPlanes(from: number, to: number, cells: number): number[] {
  return Array.from({ length: cells + 1 }, (_, i) => from + ((to - from) * i) / cells);
}

/** The far sides of cells that span `length`, each wider by one ratio than the one before, which was `width` wide. */
function stretchedPlanes(width: number, cells: number, length: number): number[] {
  const reach = (ratio: number): number[] => {
    let total = 0;
    return Array.from({ length: cells }, (_, i) => (total += width * ratio ** (i + 1)));
  };
  let [low, high] = [0, 1 + length / width];
  for (let step = 0; step < 80; step++) {
    const middle = (low + high) / 2;
    if (reach(middle)[cells - 1] < length) low = middle;
    else high = middle;
  }
  return [...reach(high).slice(0, -1), length];
}

function marineGrid({ across, earth, water, cover, padding }: CsemCells, coverThickness: number): YeeGrid {
  checkOrder(3 * (across + 2 * padding) ** 2 * (earth + water + cover + padding));
  const side = stretchedPlanes((2 * HALF_WIDTH) / across, padding, PADDING).map((d) => HALF_WIDTH + d);
  const horizontal = [...side.map((x) => -x).reverse(), ...evenPlanes(-HALF_WIDTH, HALF_WIDTH, across), ...side];
  const above = stretchedPlanes(SHALLOW_WATER / water, cover, coverThickness).map((d) => -SHALLOW_WATER - d);
  const below = stretchedPlanes(EARTH_DEPTH / earth, padding, PADDING).map((d) => EARTH_DEPTH + d);
  const layers = [...evenPlanes(-SHALLOW_WATER, 0, water), ...evenPlanes(0, EARTH_DEPTH, earth).slice(1)];
  return new YeeGrid(horizontal, horizontal, [...above.reverse(), ...layers, ...below]);
}

/** The reservoir is thinner than most cells. Mixing in parallel along it and in series across it keeps its effect. */
function marineMedium(cover: number): Medium {
  const { water, earth, reservoir } = CONDUCTIVITY;
  return (from, to) => {
    const depth = (from[2] + to[2]) / 2;
    if (depth < 0) return depth < -SHALLOW_WATER ? [cover, cover] : [water, water];
    const share = (a: number): number =>
      Math.max(0, Math.min(to[a], RESERVOIR.to[a]) - Math.max(from[a], RESERVOIR.from[a])) / (to[a] - from[a]);
    const area = share(0) * share(1);
    const height = share(2);
    const inSeries = 1 / (height / reservoir + (1 - height) / earth);
    return [earth + area * height * (reservoir - earth), earth + area * (inSeries - earth)];
  };
}

/**
 * The marine controlled-source electromagnetic models of Shantsev et al. (2017): a resistive reservoir under the sea.
 * Positions are in metres from the middle of the seabed, with z pointing down.
 *
 * @example
 * const model = csem({ water: "deep", grid: 24 });
 * const E = await solve(model.matrix, model.source({ position: [0, 0, -30] }));
 * model.field(E, [3000, 0, 0]);
 */
export function csem(options: CsemOptions): CsemModel {
  checkOptions(options, { water: ["shallow", "deep"], grid: null, frequency: null }, "csem");
  const { water = "shallow", grid, frequency } = options;
  const { thickness, conductivity } = COVER[water];
  return new YeeModel(marineGrid(readCells(grid), thickness), marineMedium(conductivity), frequency);
}

/**
 * A survey for `csem`: unit dipoles along x, 30 m above the seabed, on parallel towlines spread evenly over the 20 km
 * square. A survey of one is the paper's source, in the middle.
 */
export function csemSurvey(count: number): Dipole[] {
  checkSize(count, "The number of sources", 0);
  const perLine = Math.ceil(Math.sqrt(count));
  const spread = (k: number, places: number): number => HALF_WIDTH * ((2 * k + 1) / places - 1);
  return Array.from({ length: count }, (_, k) => ({
    position: [
      spread(k % perLine, perLine),
      spread(Math.floor(k / perLine), Math.ceil(count / perLine)),
      -SOURCE_HEIGHT,
    ],
    moment: [1, 0, 0],
  }));
}
