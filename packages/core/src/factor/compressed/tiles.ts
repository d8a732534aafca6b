import { FORMAT } from "../../memory/block-layout.js";
import { trapezoid } from "../../plan/costs.js";
import { frontSize, pivotCount } from "../../plan/fronts.js";
import type { Factorization } from "../factorization.js";

/** A rectangle of L, by its first row and column within its front. */
export interface Tile {
  readonly row: number;
  readonly column: number;
  readonly rows: number;
  readonly columns: number;
  /** -1 for a dense tile. */
  readonly rank: number;
}

/** The tiles of the tiled front with the most entries. */
export function listTiles({ plan: { fronts, blocks }, blocks: records, compression }: Factorization): Tile[] {
  const tiles: Tile[] = [];
  if (!compression) return tiles;
  const entries = (f: number): number => blocks.tiled[f] * trapezoid(frontSize(fronts, f), pivotCount(fronts, f));
  const front = blocks.tiled.reduce((best, _, f) => (entries(f) > entries(best) ? f : best), 0);
  const { layout } = records;
  let column = 0;
  records.forEachRecord((views, record, block) => {
    if (block < blocks.start[front] || block >= blocks.firstBorder[front]) return;
    const { rows, columns, height, numbers } = layout.block(views, record);
    const below = views.int32[(record >>> 2) + FORMAT]
      ? compression.tiles(views.int32.subarray((numbers + layout.numberBytes(height, columns)) >>> 2))
      : [];
    let row = column;
    for (const tile of [{ rows: below.reduce((head, tile) => head - tile.rows, rows), rank: -1 }, ...below]) {
      tiles.push({ row, column, columns, ...tile });
      row += tile.rows;
    }
    column += columns;
  });
  return tiles;
}
