// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import type { OrderingProblem } from "@multifront/core/plugin";
import { AdjacencyLists } from "./adjacency.js";

/** The stage of a vertex that counts in degrees but is never eliminated. */
export const HALO = 253;
/** The stage of a vertex that is treated as if it were not in the graph. */
export const SET_ASIDE = 254;
/** The stage of a vertex that is an element from the start. It is numbered after its neighbours, all variables. */
export const ELEMENT = 255;

const NONE = -1;
const ABSORBED = 0;
const LARGEST_STAMP = 0x3fffffff;

function sumOfSquares(count: number): number {
  return (count / 3) * (count + 0.5) * (count + 1);
}

/**
 * The graph of a partly eliminated matrix, in no more room than the original (George and Liu, 1980), with the
 * approximate degrees of Amestoy, Davis and Duff (1996). An eliminated vertex becomes an element, which stands for the
 * clique on its boundary. A variable lists its elements first, then the variables that no element joins it to.
 */
export class QuotientGraph {
  readonly lists = new AdjacencyLists();
  /** How many entries at the front of a variable's list are elements. */
  elementCount = new Int32Array(0);
  /** Positive for a principal variable, negated while it is in the reach of the pivot, and zero for anything else. */
  weight = new Int32Array(0);
  /** For a variable, a bound on its external degree; for an element, the weight of its boundary. */
  degree = new Int32Array(0);
  /** Variables merge only within a stage, and none goes with a pivot of an earlier stage. */
  stage: Uint8Array = new Uint8Array(0);
  /** The variables next to the last pivot. Those since merged or eliminated with it have weight zero. */
  reach = new Int32Array(0);
  reachCount = 0;
  /** The vertices eliminated so far, in order. */
  order = new Int32Array(0);
  eliminated = 0;
  /** `mark[e] - stamp` is the weight of e's boundary outside the reach, for each element e that meets the reach. */
  mark = new Int32Array(0);
  stamp = 0;
  /** List entries visited so far: what the ordering has cost. */
  work = 0;
  /** The sum of the squared column lengths so far: what the factorization will cost. */
  flops = 0;

  private size = 0;
  /** The vertices of a supervariable form a ring. */
  private nextMember = new Int32Array(0);
  // A hash table over places in the reach, which stays in cache where one over all vertices would not.
  private hash = new Int32Array(0);
  private chain = new Int32Array(0);
  private table = new Int32Array(0);
  private reachWeight = 0;
  private remainingWeight = 0;
  private weightBefore = 0;
  /** How many variables of the reach have since been merged or eliminated. */
  private departed = 0;
  private largestDegree = 0;

  /** Starts on a new graph, in the same arrays where they suffice. `stage` stands in for `problem.last`. */
  load(problem: OrderingProblem, stage: Uint8Array, twins?: Int32Array): void {
    const { size, weights } = problem;
    if (this.weight.length < size) this.allocate(size);
    this.size = size;
    this.stage = stage;
    this.eliminated = 0;
    this.work = 0;
    this.flops = 0;
    this.stamp = 2;
    this.largestDegree = 0;
    this.mark.fill(1, 0, size);
    this.elementCount.fill(0, 0, size);
    if (weights) this.weight.set(weights.subarray(0, size));
    else this.weight.fill(1, 0, size);
    const mixed = this.enterVertices();
    const merged = twins !== undefined && this.mergeTwins(twins);
    this.lists.load(problem, mixed || merged ? this.weight : undefined);
    if (mixed || merged || weights) for (let v = size - 1; v >= 0; v--) this.countNeighbours(v);
    else this.degree.set(this.lists.length.subarray(0, size));
  }

  /** Eliminates a principal variable and finds its reach. `update` must follow. */
  eliminate(pivot: number): void {
    this.reachCount = 0;
    this.reachWeight = 0;
    this.weightBefore = this.remainingWeight;
    this.gatherReach(pivot);
    this.departed = 0;
  }

  /** Between `eliminate` and `update`, eliminates a variable of the reach too, into the same element. */
  eliminateAlso(v: number): void {
    this.reachWeight += this.weight[v];
    this.weight[v] *= -1;
    this.gatherReach(v);
    this.elementCount[v] = 0;
  }

  /** Forms the pivot's element, and brings the lists and degrees of the reach up to date. */
  update(pivot: number): void {
    this.measureOverlaps();
    this.updateVariables(pivot);
    this.detectSupervariables();
    this.formElement(pivot);
  }

  /** Returns a stamp above every mark. Marks up to it plus any degree may then be written. */
  freshStamp(): number {
    this.stamp += this.largestDegree + 1;
    if (this.stamp > LARGEST_STAMP) {
      const { mark } = this;
      for (let v = 0; v < this.size; v++) if (mark[v] !== ABSORBED) mark[v] = 1;
      this.stamp = 2;
    }
    return this.stamp;
  }

  private allocate(size: number): void {
    this.elementCount = new Int32Array(size);
    this.weight = new Int32Array(size);
    this.degree = new Int32Array(size);
    this.reach = new Int32Array(size);
    this.order = new Int32Array(size);
    this.mark = new Int32Array(size);
    this.nextMember = new Int32Array(size);
    this.hash = new Int32Array(size);
    this.chain = new Int32Array(size);
    this.table = new Int32Array(4 * size);
  }

  /** Returns whether any vertex is not a variable. */
  private enterVertices(): boolean {
    const { weight, stage, nextMember, size } = this;
    let total = 0;
    let mixed = false;
    for (let v = 0; v < size; v++) {
      nextMember[v] = v;
      if (stage[v] > HALO) mixed = true;
      else total += weight[v];
      // An element keeps a weight until its list has been copied.
      if (stage[v] === SET_ASIDE) weight[v] = 0;
    }
    this.remainingWeight = total;
    return mixed;
  }

  /** Returns whether any vertices were merged. */
  private mergeTwins(twins: Int32Array): boolean {
    const { stage, size } = this;
    let merged = false;
    for (let v = 0; v < size; v++) {
      const principal = twins[v];
      if (principal === v || stage[v] > HALO || stage[v] !== stage[principal]) continue;
      this.merge(principal, v);
      merged = true;
    }
    return merged;
  }

  /** Sets the first degree of v, and moves the elements that the input came with to the front of its list. */
  private countNeighbours(v: number): void {
    const { weight, stage } = this;
    if (stage[v] === ELEMENT) weight[v] = 0;
    const { pool, first, length } = this.lists;
    let degree = 0;
    let boundary = first[v];
    for (let k = boundary, end = k + length[v]; k < end; k++) {
      const u = pool[k];
      degree += weight[u];
      if (stage[u] !== ELEMENT) continue;
      degree += this.degree[u] - weight[v];
      pool[k] = pool[boundary];
      pool[boundary++] = u;
    }
    this.elementCount[v] = boundary - first[v];
    this.degree[v] = Math.min(degree, this.remainingWeight - weight[v]);
    if (stage[v] === ELEMENT && degree > this.largestDegree) this.largestDegree = degree;
  }

  /** Adds the neighbours of the pivot to the reach, absorbing its elements. */
  private gatherReach(pivot: number): void {
    const { weight, reach, mark } = this;
    const { pool, first, length } = this.lists;
    this.retire(pivot, weight[pivot]);
    const begin = first[pivot];
    const variables = begin + this.elementCount[pivot];
    let count = this.reachCount;
    let total = this.reachWeight;
    // One turn for each element, and a last for the pivot's own variables.
    for (let k = begin; k <= variables; k++) {
      let from = variables;
      let end = begin + length[pivot];
      if (k < variables) {
        const element = pool[k];
        if (mark[element] === ABSORBED) continue;
        from = first[element];
        end = from + length[element];
        mark[element] = ABSORBED;
        first[element] = NONE;
      }
      for (; from < end; from++) {
        const v = pool[from];
        const w = weight[v];
        if (w <= 0) continue;
        weight[v] = -w;
        total += w;
        reach[count++] = v;
      }
    }
    this.reachCount = count;
    this.reachWeight = total;
  }

  /** Appends the vertices of a supervariable to the order. */
  private retire(v: number, weight: number): void {
    const { order, nextMember } = this;
    let count = this.eliminated;
    let member = v;
    do {
      order[count++] = member;
      member = nextMember[member];
    } while (member !== v);
    this.eliminated = count;
    this.departed++;
    this.remainingWeight -= weight;
    this.weight[v] = 0;
  }

  /** Finds how much of each neighbouring element lies outside the reach: the set differences of the paper. */
  private measureOverlaps(): void {
    const stamp = this.freshStamp();
    const { reach, reachCount, weight, degree, mark, elementCount } = this;
    const { pool, first } = this.lists;
    for (let i = 0; i < reachCount; i++) {
      const v = reach[i];
      const negated = weight[v];
      for (let k = first[v], end = k + elementCount[v]; k < end; k++) {
        const element = pool[k];
        const seen = mark[element];
        if (seen >= stamp) mark[element] = seen + negated;
        else if (seen !== ABSORBED) mark[element] = stamp + degree[element] + negated;
      }
    }
  }

  /**
   * Prunes each list of what the new element covers and bounds the degree outside it. An element inside the reach is
   * absorbed (aggressive absorption); a variable with nothing outside goes with the pivot (mass elimination).
   */
  private updateVariables(pivot: number): void {
    const { reach, reachCount, weight, degree, mark, elementCount, stamp, hash } = this;
    const { pool, first, length } = this.lists;
    let work = 0;
    for (let i = 0; i < reachCount; i++) {
      const v = reach[i];
      if (weight[v] === 0) continue;
      work += length[v];
      const begin = first[v];
      let from = begin;
      let to = begin;
      let outside = 0;
      let sum = 0;
      for (const end = begin + elementCount[v]; from < end; from++) {
        const element = pool[from];
        const beyond = mark[element] - stamp;
        if (beyond > 0) {
          outside += beyond;
          sum = (sum + element) | 0;
          pool[to++] = element;
        } else {
          mark[element] = ABSORBED;
          first[element] = NONE;
        }
      }
      const variables = to;
      for (const end = begin + length[v]; from < end; from++) {
        const u = pool[from];
        const w = weight[u];
        if (w <= 0) continue;
        outside += w;
        sum = (sum + u) | 0;
        pool[to++] = u;
      }
      if (to === begin && this.stage[v] <= this.stage[pivot]) {
        this.reachWeight += weight[v];
        this.retire(v, -weight[v]);
        continue;
      }
      // There is room for the pivot: v lost either it or an element that it absorbed.
      pool[to] = pool[variables];
      pool[variables] = pool[begin];
      pool[begin] = pivot;
      elementCount[v] = variables - begin + 1;
      length[v] = to - begin + 1;
      if (outside < degree[v]) degree[v] = outside;
      hash[i] = sum;
    }
    this.work += work;
  }

  /** Merges variables of the reach that have the same list. */
  private detectSupervariables(): void {
    const { reach, reachCount, weight, hash, chain, table } = this;
    if (reachCount < 2) return;
    const shift = Math.clz32(reachCount) - 1;
    for (let slot = (1 << (32 - shift)) - 1; slot >= 0; slot--) table[slot] = NONE;
    for (let i = reachCount - 1; i >= 0; i--) {
      const v = reach[i];
      if (weight[v] === 0) continue;
      const sum = hash[i];
      const slot = Math.imul(sum, 0x9e3779b1 | 0) >>> shift;
      let j = table[slot];
      while (j !== NONE && !(hash[j] === sum && this.indistinguishable(reach[j], v))) j = chain[j];
      if (j === NONE) {
        chain[i] = table[slot];
        table[slot] = i;
      } else this.merge(reach[j], v);
    }
  }

  private indistinguishable(u: number, v: number): boolean {
    const { pool, first, length } = this.lists;
    const count = length[u];
    if (count !== length[v] || this.stage[u] !== this.stage[v]) return false;
    const { mark } = this;
    const a = first[u];
    const b = first[v];
    // Lists that grew together are mostly in the same order, which needs no marks.
    let same = 1;
    while (same < count && pool[a + same] === pool[b + same]) same++;
    for (let k = same; k < count; k++) mark[pool[a + k]] *= -1;
    let equal = true;
    for (let k = same; k < count; k++) if (mark[pool[b + k]] > 0) equal = false;
    for (let k = same; k < count; k++) mark[pool[a + k]] *= -1;
    return equal;
  }

  private merge(principal: number, v: number): void {
    const { weight, nextMember } = this;
    this.departed++;
    weight[principal] += weight[v];
    weight[v] = 0;
    const following = nextMember[principal];
    nextMember[principal] = nextMember[v];
    nextMember[v] = following;
  }

  /** Stores what is left of the reach as the pivot's boundary, and completes the degrees. */
  private formElement(pivot: number): void {
    const { reach, reachCount, weight, degree, reachWeight, remainingWeight, lists } = this;
    let to = lists.allocate(pivot, reachCount - this.departed);
    const { pool } = lists;
    for (let i = 0; i < reachCount; i++) {
      const v = reach[i];
      const w = 0 - weight[v];
      if (w === 0) continue;
      weight[v] = w;
      degree[v] = Math.min(degree[v] + reachWeight, remainingWeight) - w;
      pool[to++] = v;
    }
    degree[pivot] = reachWeight;
    this.mark[pivot] = 1;
    const pivots = this.weightBefore - remainingWeight;
    this.flops += sumOfSquares(reachWeight + pivots) - sumOfSquares(reachWeight);
    if (reachWeight > this.largestDegree) this.largestDegree = reachWeight;
  }
}
