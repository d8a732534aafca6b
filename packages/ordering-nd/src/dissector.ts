// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { LeafOrderer } from "./leaf-orderer.js";
import { LEFT, RIGHT, SEPARATOR } from "./level.js";
import { Random } from "./random.js";
import { Separator, USELESS } from "./separator.js";
import { type Effort, SeparatorFinder } from "./separator-finder.js";
import { Subgraph, type WeightedGraph } from "./subgraph.js";

/** The ways to find a separator, as bits. */
export const MULTILEVEL = 1;
export const LEVEL_SETS = 2;
export const BOTH_METHODS = MULTILEVEL | LEVEL_SETS;

export const ANY_COST = 2 ** 30 - 1;

/** Most of the flops lie in the separators of the few domains with more than this share of the graph. */
const TOP_SHARE = 1 / 16;
const THOROUGH: Effort = { hastyAbove: 120_000, initialSeparators: 3, levelSetRoots: 6, flowFrom: 30 };
/** A small graph is factored in a fraction of a second, of which more effort would save two per cent. */
const SMALL_GRAPH = 30_000;
const MODERATE: Effort = { hastyAbove: 30_000, initialSeparators: 2, levelSetRoots: 3, flowFrom: 100 };
const QUICK: Effort = { hastyAbove: 3000, initialSeparators: 2, levelSetRoots: 3, flowFrom: 200 };
/** A large graph whose separators are as small as a plane mesh's takes longer to order than to factorize. */
const LARGE_GRAPH = 100_000;
const HASTY: Effort = { ...QUICK, levelSetRoots: 2, flowFrom: 500 };

/** A subgraph still to be ordered: `order[first]` to `order[end - 1]`, and the methods worth trying on it. */
export interface Domain {
  readonly first: number;
  readonly end: number;
  readonly methods: number;
  /** Twice the cost that the parent's separator suggests. One method that does worse is joined by the other. */
  readonly tolerated: number;
}

/** A domain rearranged as its left side, its right side from `middle`, and its separator from `separator`. */
export interface Split {
  readonly middle: number;
  readonly separator: number;
  readonly cost: number;
  /** The methods worth trying on the two sides. */
  readonly methods: number;
}

export interface DissectionSettings {
  readonly seed: number;
  readonly leafSize: number;
}

/** A method that lost clearly on a domain is not tried on its parts. */
export function promisingMethods(multilevelCost: number, levelSetCost: number): number {
  if (levelSetCost < 0.92 * multilevelCost) return LEVEL_SETS;
  return levelSetCost > 1.15 * multilevelCost ? MULTILEVEL : BOTH_METHODS;
}

/** One thread's workspace. What it does to a domain depends on that domain alone, never on earlier calls. */
export class Dissector {
  private readonly settings: DissectionSettings;
  private readonly graphSize: number;
  private readonly random = new Random();
  private readonly subgraph: Subgraph;
  private readonly finder: SeparatorFinder;
  private readonly rival: Separator;
  private readonly leaves: LeafOrderer;

  constructor(graph: WeightedGraph, settings: DissectionSettings) {
    this.settings = settings;
    this.graphSize = graph.size;
    this.subgraph = new Subgraph(graph);
    this.finder = new SeparatorFinder(this.subgraph.level, graph.size, this.random);
    this.rival = new Separator(graph.size);
    this.leaves = new LeafOrderer(graph);
  }

  /** Orders a domain completely. */
  dissect(order: Int32Array, whole: Domain): void {
    const pending = [whole];
    for (let domain = pending.pop(); domain; domain = pending.pop()) {
      const split = this.split(order, domain);
      if (split) for (const side of sidesOf(domain, split)) pending.push(side);
      else this.orderLeaf(order, domain);
    }
  }

  orderLeaf(order: Int32Array, { first, end }: Domain): void {
    this.leaves.order(order, first, end);
  }

  /** Splits a domain in place. Returns nothing where it is small, or has no separator worth the name. */
  split(order: Int32Array, { first, end, methods, tolerated }: Domain): Split | undefined {
    if (end - first <= this.settings.leafSize) return undefined;
    const { subgraph } = this;
    this.random.restart(this.settings.seed, first, end);
    subgraph.load(order, first, end);
    if (subgraph.components === 1) return this.splitConnected(order, first, methods, tolerated);
    const { componentEnd, components, vertices } = subgraph;
    const size = end - first;
    let straddling = 0;
    while (straddling < components - 1 && 2 * componentEnd[straddling] < size) straddling++;
    const from = straddling === 0 ? 0 : componentEnd[straddling - 1];
    const to = componentEnd[straddling];
    if (to - from < 0.9 * size) {
      order.set(vertices.subarray(0, size), first);
      return { middle: first + (from > size - to ? from : to), separator: end, cost: 0, methods };
    }
    // Crumbs beside one large component are not worth a level of the tree: they join its left side.
    order.set(vertices.subarray(0, from), first);
    order.set(vertices.subarray(to, size), first + from);
    const large = end - (to - from);
    order.set(vertices.subarray(from, to), large);
    subgraph.load(order, large, end);
    return this.splitConnected(order, large, methods, tolerated);
  }

  private splitConnected(order: Int32Array, first: number, methods: number, tolerated: number): Split | undefined {
    const { finder, rival } = this;
    const { level } = this.subgraph;
    const effort = this.effortFor(level.size, tolerated);
    // At the root the level sets are another task's, and their result is not known here.
    if (methods === MULTILEVEL) finder.multilevel(effort, tolerated === ANY_COST ? finder.probeLevelSets() : USELESS);
    else finder.fromLevelSets(effort);
    let best = finder.current;
    let next = methods;
    if (methods === BOTH_METHODS || best.cost() > tolerated) {
      rival.copy(level, best);
      if (methods === MULTILEVEL) finder.fromLevelSets(effort);
      else finder.multilevel(effort, rival.cost());
      const [one, other] = [rival.cost(), finder.current.cost()];
      next = methods === MULTILEVEL ? promisingMethods(one, other) : promisingMethods(other, one);
      best = one < other ? rival : finder.current;
    }
    if (best.cost() === USELESS || best.tally.weight[SEPARATOR] > level.totalWeight / 2) return undefined;
    const middle = this.collect(best, LEFT, order, first);
    const separator = this.collect(best, RIGHT, order, middle);
    this.collect(best, SEPARATOR, order, separator);
    return { middle, separator, cost: best.cost(), methods: next };
  }

  private effortFor(size: number, tolerated: number): Effort {
    const isFlat = tolerated * tolerated < 6 * size;
    if (isFlat && this.graphSize > LARGE_GRAPH) return HASTY;
    if (size <= TOP_SHARE * this.graphSize) return QUICK;
    return this.graphSize > SMALL_GRAPH ? THOROUGH : MODERATE;
  }

  private collect({ side }: Separator, wanted: number, order: Int32Array, first: number): number {
    const { vertices, level } = this.subgraph;
    let end = first;
    for (let v = 0, size = level.size; v < size; v++) if (side[v] === wanted) order[end++] = vertices[v];
    return end;
  }
}

export function sidesOf({ first, end }: Domain, split: Split): Domain[] {
  return [sideOf(first, split.middle, end - first, split), sideOf(split.middle, split.separator, end - first, split)];
}

function sideOf(first: number, end: number, whole: number, { cost, methods }: Split): Domain {
  // Parting components tells nothing about their separators.
  if (cost === 0) return { first, end, methods: BOTH_METHODS, tolerated: ANY_COST };
  return { first, end, methods, tolerated: Math.min(2 * cost * Math.sqrt((end - first) / whole), ANY_COST) | 0 };
}
