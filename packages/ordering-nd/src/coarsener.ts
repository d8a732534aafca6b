// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { NONE } from "@multifront/core/plugin";
import { Level, withRoom } from "./level.js";
import type { Random } from "./random.js";

/** Coarsening stops at a level that keeps more than this share of the vertices. */
const STALLED = 0.9;

/** Builds a hierarchy of ever smaller graphs by merging vertices along heavy edges (Karypis and Kumar, 1998). */
export class Coarsener {
  /** From the finest to the coarsest. Those past the depth that `coarsen` returned are stale. */
  readonly levels: Level[];
  private readonly random: Random;
  /** The members of cluster c are `firstMember[c]`, then `nextMember` of each in turn. */
  private firstMember: Int32Array = new Int32Array(0);
  private nextMember: Int32Array = new Int32Array(0);
  private clusterWeight: Int32Array = new Int32Array(0);
  private slot: Int32Array = new Int32Array(0);
  private clusters = 0;

  constructor(finest: Level, random: Random) {
    this.levels = [finest];
    this.random = random;
  }

  /**
   * Coarsens until about `target` vertices remain, and returns the depth of the coarsest level. Vertices merge in
   * pairs, but in fours on levels whose summed degree exceeds `hastyAbove`.
   */
  coarsen(target: number, hastyAbove: number): number {
    const { levels } = this;
    const { size, totalWeight } = levels[0];
    this.firstMember = withRoom(this.firstMember, size);
    this.nextMember = withRoom(this.nextMember, size);
    this.clusterWeight = withRoom(this.clusterWeight, size);
    this.slot = withRoom(this.slot, size);
    const heaviest = Math.ceil((3 * totalWeight) / target) | 0;
    let depth = 0;
    while (levels[depth].size > target) {
      const fine = levels[depth];
      this.cluster(fine, heaviest, fine.start[fine.size] > hastyAbove ? 4 : 2);
      if (this.clusters > STALLED * fine.size) break;
      if (++depth === levels.length) levels.push(new Level());
      const coarse = levels[depth];
      coarse.reserve(this.clusters, fine.start[fine.size]);
      coarse.edgeWeights = withRoom(coarse.edgeWeights, fine.start[fine.size]);
      coarse.totalWeight = totalWeight;
      coarse.totalRim = fine.totalRim;
      this.slot.fill(NONE, 0, coarse.size);
      this.contract(fine, coarse);
    }
    return depth;
  }

  private cluster(fine: Level, heaviest: number, members: number): void {
    const { size, coarse } = fine;
    coarse.fill(NONE, 0, size);
    this.slot.fill(NONE, 0, size);
    this.clusters = 0;
    for (let vertex = 0; vertex < size; vertex++) {
      if (coarse[vertex] === NONE) this.gather(fine, vertex, heaviest, members);
    }
  }

  private gather(fine: Level, vertex: number, heaviest: number, members: number): void {
    const cluster = this.clusters;
    this.firstMember[cluster] = NONE;
    this.clusterWeight[cluster] = 0;
    let partner = this.heaviestFreeNeighbour(fine, vertex, heaviest - fine.weights[vertex]);
    if (partner === NONE && this.adopt(fine, vertex, heaviest)) return;
    this.clusters++;
    this.join(fine, vertex, cluster);
    for (let count = 2; partner !== NONE; count++) {
      this.join(fine, partner, cluster);
      if (count === members) break;
      partner = this.heaviestFreeNeighbour(fine, vertex, heaviest - this.clusterWeight[cluster]);
    }
  }

  private join(fine: Level, vertex: number, cluster: number): void {
    fine.coarse[vertex] = cluster;
    this.nextMember[vertex] = this.firstMember[cluster];
    this.firstMember[cluster] = vertex;
    this.clusterWeight[cluster] += fine.weights[vertex];
  }

  /** Edges are rated by weight over the neighbour's weight, which keeps clusters even. Ties fall at random. */
  private heaviestFreeNeighbour(fine: Level, vertex: number, room: number): number {
    const { start, neighbours, edgeWeights, weights, coarse } = fine;
    const first = start[vertex];
    const end = start[vertex + 1];
    const unit = edgeWeights.length === 0;
    let best = NONE;
    let bestRating = 0;
    for (let left = end - first, k = first + this.random.below(left); left > 0; left--) {
      const neighbour = neighbours[k];
      if (coarse[neighbour] === NONE && weights[neighbour] <= room) {
        if (unit) return neighbour;
        const rating = edgeWeights[k] / weights[neighbour];
        if (rating > bestRating) {
          best = neighbour;
          bestRating = rating;
        }
      }
      if (++k === end) k = first;
    }
    return best;
  }

  /**
   * A vertex left without a partner joins the last such vertex that hung on the same neighbour. Without this, the
   * leaves of a hub would go one a level.
   */
  private adopt(fine: Level, vertex: number, heaviest: number): boolean {
    const { start, neighbours, weights } = fine;
    const anchor = start[vertex] < start[vertex + 1] ? neighbours[start[vertex]] : 0;
    const waiting = this.slot[anchor];
    const fits = waiting !== NONE && this.clusterWeight[waiting] + weights[vertex] <= heaviest;
    if (fits) this.join(fine, vertex, waiting);
    this.slot[anchor] = fits ? NONE : this.clusters;
    return fits;
  }

  private contract(fine: Level, result: Level): void {
    const { firstMember, nextMember, clusterWeight, slot } = this;
    const { start, neighbours, edgeWeights, coarse } = fine;
    const { size, start: coarseStart, neighbours: coarseNeighbours, edgeWeights: coarseEdgeWeights, weights } = result;
    const unit = edgeWeights.length === 0;
    let edges = 0;
    for (let cluster = 0; cluster < size; cluster++) {
      // A slot before `first` belongs to an earlier cluster, so slots need no clearing.
      const first = edges;
      let rim = 0;
      for (let member = firstMember[cluster]; member !== NONE; member = nextMember[member]) {
        rim += fine.rim[member];
        for (let k = start[member], end = start[member + 1]; k < end; k++) {
          const target = coarse[neighbours[k]];
          if (target === cluster) continue;
          const weight = unit ? 1 : edgeWeights[k];
          const place = slot[target];
          if (place >= first) {
            coarseEdgeWeights[place] += weight;
          } else {
            slot[target] = edges;
            coarseNeighbours[edges] = target;
            coarseEdgeWeights[edges++] = weight;
          }
        }
      }
      coarseStart[cluster + 1] = edges;
      weights[cluster] = clusterWeight[cluster];
      result.rim[cluster] = rim;
    }
  }
}
