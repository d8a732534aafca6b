// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { type Level, SEPARATOR } from "./level.js";
import { type Separator, Tally } from "./separator.js";
import { SINK, SOURCE, VertexCut } from "./vertex-cut.js";

/** A flow that needs more global relabellings than this is given up, which keeps the time linear. */
const SWEEPS = 100;
/** On either side the band takes this share of the graph, but between so many times the separator's weight. */
const BAND_SHARE = 0.05;
const THINNEST = 3;
const THICKEST = 8;
/** Any cut in the band leaves both sides at least this share of what the lighter one has now. */
const KEPT_SHARE = 0.7;

/** Replaces a separator by the lightest one within a band around it, found by maximum flow (Ashcraft and Liu, 1998). */
export class BandRefiner {
  private readonly cut = new VertexCut();
  private readonly band: Int32Array;
  /** One more than the place of each vertex in `band`; zero outside it. */
  private readonly place: Int32Array;
  /** The weight that the band may still take from each side. */
  private readonly room = new Int32Array(3);
  private readonly tally = new Tally();
  private size = 0;

  constructor(capacity: number) {
    this.band = new Int32Array(capacity);
    this.place = new Int32Array(capacity);
  }

  /** Returns whether the separator improved. */
  refine(level: Level, separator: Separator): boolean {
    // The cut found lies as near the sinks as it can, so they go on the heavier side.
    const lighter = separator.tally.lighterSide();
    const { weight } = separator.tally;
    const layer = weight[SEPARATOR];
    const reach = Math.max(THINNEST * layer, Math.min(BAND_SHARE * level.totalWeight, THICKEST * layer));
    this.room[lighter] = Math.min((1 - KEPT_SHARE) * weight[lighter], reach);
    this.room[1 - lighter] = Math.min(weight[1 - lighter] - KEPT_SHARE * weight[lighter], reach);
    const arcs = this.grow(level, separator);
    this.cut.reset(this.size, arcs);
    for (let b = 0; b < this.size; b++) this.connect(level, separator.side, b, lighter);
    for (let b = 0; b < this.size; b++) this.place[this.band[b]] = 0;
    if (!this.cut.solve(SWEEPS) || this.costOfCut(level, separator, lighter) >= separator.cost()) return false;
    this.adopt(separator, lighter);
    return true;
  }

  /** Grows the band breadth first from the separator, and returns the summed degree of its vertices. */
  private grow({ start, neighbours, weights }: Level, { side, members, count }: Separator): number {
    const { band, place, room } = this;
    let size = 0;
    let arcs = 0;
    for (; size < count; size++) {
      band[size] = members[size];
      place[members[size]] = size + 1;
    }
    for (let b = 0; b < size; b++) {
      const vertex = band[b];
      arcs += start[vertex + 1] - start[vertex];
      if (room[side[vertex]] === 0 && b >= count) continue;
      for (let k = start[vertex], end = start[vertex + 1]; k < end; k++) {
        const neighbour = neighbours[k];
        if (place[neighbour] !== 0 || weights[neighbour] > room[side[neighbour]]) continue;
        room[side[neighbour]] -= weights[neighbour];
        band[size++] = neighbour;
        place[neighbour] = size;
      }
    }
    this.size = size;
    return arcs;
  }

  private connect({ start, neighbours, weights }: Level, side: Uint8Array, b: number, sourceSide: number): void {
    const { cut, place } = this;
    const vertex = this.band[b];
    let terminal = 0;
    cut.addVertex(weights[vertex], start[vertex + 1] - start[vertex]);
    for (let k = start[vertex], end = start[vertex + 1]; k < end; k++) {
      const other = place[neighbours[k]] - 1;
      if (other < 0) terminal |= side[neighbours[k]] === sourceSide ? SOURCE : SINK;
      else if (other < b) cut.addEdge(b, other);
    }
    cut.terminal[b] = terminal;
  }

  private sideAfterCut(b: number, sourceSide: number): number {
    if (this.cut.isOnSinkSide(b)) return 1 - sourceSide;
    return this.cut.isCut(b) ? SEPARATOR : sourceSide;
  }

  private costOfCut({ weights, rim }: Level, separator: Separator, sourceSide: number): number {
    const { band, tally } = this;
    tally.set(separator.tally);
    for (let b = 0; b < this.size; b++) {
      const vertex = band[b];
      tally.transfer(weights[vertex], rim[vertex], separator.side[vertex], this.sideAfterCut(b, sourceSide));
    }
    return tally.cost();
  }

  private adopt(separator: Separator, sourceSide: number): void {
    separator.tally.set(this.tally);
    separator.count = 0;
    for (let b = 0; b < this.size; b++) {
      const where = this.sideAfterCut(b, sourceSide);
      separator.side[this.band[b]] = where;
      if (where === SEPARATOR) separator.members[separator.count++] = this.band[b];
    }
  }
}
