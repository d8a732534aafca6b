// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { GainQueue } from "./gain-queue.js";
import { type Level, SEPARATOR } from "./level.js";
import type { Separator } from "./separator.js";

const PASSES = 4;
const WORTHWHILE_GAIN = 0.01;
const LEAST_PATIENCE = 20;
const MOST_PATIENCE = 150;

/**
 * Fiduccia-Mattheyses refinement of a vertex separator (Ashcraft and Liu, 1994). A move takes a vertex from the
 * separator to one side, and pulls its neighbours on the other side in. All moves of a pass go the same way, so
 * that the separator can slide over a ridge, gains only rise, and no vertex needs locking.
 */
export class SeparatorRefiner {
  private readonly queue: GainQueue;
  /** By how much moving each vertex of the separator would lighten it. */
  private readonly gain: Int32Array;
  /** What the pass has done so far: v for a move of v, ~v for a pull. */
  private readonly log: Int32Array;
  private logged = 0;

  constructor(capacity: number) {
    this.queue = new GainQueue(capacity);
    this.gain = new Int32Array(capacity);
    this.log = new Int32Array(2 * capacity);
  }

  /** Makes passes in alternate directions until neither helps. */
  refine(level: Level, separator: Separator): void {
    let toward = separator.tally.lighterSide();
    for (let pass = 0, failures = 0; pass < PASSES && failures < 2; pass++) {
      const before = separator.cost();
      this.pass(level, separator, toward, Math.max(LEAST_PATIENCE, Math.min(3 * separator.count, MOST_PATIENCE)));
      failures = separator.cost() < (1 - WORTHWHILE_GAIN) * before ? 0 : failures + 1;
      toward = 1 - toward;
    }
  }

  /** Moves vertices to the side `toward` until `patience` moves in a row find nothing better, and keeps the best. */
  pass(level: Level, separator: Separator, toward: number, patience: number): void {
    const { queue } = this;
    const { tally } = separator;
    const away = 1 - toward;
    this.enqueue(level, separator, away);
    let bestCost = separator.cost();
    let bestLogged = 0;
    this.logged = 0;
    for (let left = patience; left > 0; left--) {
      const vertex = queue.pop();
      if (vertex < 0) break;
      this.move(level, separator, vertex, toward);
      const cost = tally.cost();
      if (cost < bestCost) {
        bestCost = cost;
        bestLogged = this.logged;
        left = patience + 1;
      } else if (4 * tally.weight[away] < tally.weight[toward]) break;
    }
    this.undo(level, separator, toward, bestLogged);
    this.relist(separator, bestLogged);
  }

  private enqueue(level: Level, { side, members, count }: Separator, away: number): void {
    const { queue, gain } = this;
    const { start, neighbours, weights } = level;
    queue.clear(Math.min(1, (8 * level.size) / level.totalWeight));
    for (let m = 0; m < count; m++) {
      const vertex = members[m];
      let sum = weights[vertex];
      for (let k = start[vertex], end = start[vertex + 1]; k < end; k++) {
        if (side[neighbours[k]] === away) sum -= weights[neighbours[k]];
      }
      gain[vertex] = sum;
      queue.insert(vertex, sum);
    }
  }

  private move(level: Level, separator: Separator, vertex: number, toward: number): void {
    const { side } = separator;
    const { queue, gain, log } = this;
    const { start, neighbours, weights } = level;
    const away = 1 - toward;
    separator.assign(level, vertex, toward);
    log[this.logged++] = vertex;
    for (let k = start[vertex], end = start[vertex + 1]; k < end; k++) {
      const pulled = neighbours[k];
      if (side[pulled] !== away) continue;
      const weight = weights[pulled];
      let sum = weight;
      separator.assign(level, pulled, SEPARATOR);
      log[this.logged++] = ~pulled;
      for (let j = start[pulled], stop = start[pulled + 1]; j < stop; j++) {
        const other = neighbours[j];
        const where = side[other];
        if (where === away) {
          sum -= weights[other];
        } else if (where === SEPARATOR) {
          gain[other] += weight;
          queue.remove(other);
          queue.insert(other, gain[other]);
        }
      }
      gain[pulled] = sum;
      queue.insert(pulled, sum);
    }
  }

  private undo(level: Level, separator: Separator, toward: number, kept: number): void {
    const { log } = this;
    for (let k = this.logged - 1; k >= kept; k--) {
      if (log[k] < 0) separator.assign(level, ~log[k], 1 - toward);
      else separator.assign(level, log[k], SEPARATOR);
    }
  }

  private relist(separator: Separator, kept: number): void {
    const { log } = this;
    const { side, members } = separator;
    let count = 0;
    for (let m = 0, end = separator.count; m < end; m++) {
      if (side[members[m]] === SEPARATOR) members[count++] = members[m];
    }
    for (let k = 0; k < kept; k++) {
      if (log[k] < 0 && side[~log[k]] === SEPARATOR) members[count++] = ~log[k];
    }
    separator.count = count;
  }
}
