// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { BandRefiner } from "./band-refiner.js";
import { Coarsener } from "./coarsener.js";
import { LEFT, type Level, SEPARATOR } from "./level.js";
import { LevelSets } from "./level-sets.js";
import type { Random } from "./random.js";
import { Separator, USELESS } from "./separator.js";
import { SeparatorRefiner } from "./separator-refiner.js";

/** How hard to look for a separator. */
export interface Effort {
  /** Levels of a greater summed degree than this are coarsened four to one rather than in pairs. */
  readonly hastyAbove: number;
  readonly initialSeparators: number;
  readonly levelSetRoots: number;
  /** Lighter separators are not refined by flows. */
  readonly flowFrom: number;
}

const COARSEST_SIZE = 100;
/** Initial separators compete until they reach a level with this share of the vertices. */
const CONTEST_SHARE = 1 / 16;

/** Finds small vertex separators of the connected graph that `finest` holds at the time. */
export class SeparatorFinder {
  /** The separator found last. */
  current: Separator;
  private spare: Separator;
  private readonly best: Separator;
  private readonly finest: Level;
  private readonly random: Random;
  private readonly coarsener: Coarsener;
  private readonly refiner: SeparatorRefiner;
  private readonly band: BandRefiner;
  private readonly levelSets: LevelSets;

  constructor(finest: Level, capacity: number, random: Random) {
    this.finest = finest;
    this.random = random;
    this.current = new Separator(capacity);
    this.spare = new Separator(capacity);
    this.best = new Separator(capacity);
    this.coarsener = new Coarsener(finest, random);
    this.refiner = new SeparatorRefiner(capacity);
    this.band = new BandRefiner(capacity);
    this.levelSets = new LevelSets(capacity);
  }

  fromLevelSets(effort: Effort): void {
    this.levelSets.find(this.finest, effort.levelSetRoots, this.current);
    this.refiner.refine(this.finest, this.current);
  }

  /** A quick bound on the cost that `fromLevelSets` would reach. */
  probeLevelSets(): number {
    this.levelSets.find(this.finest, 1, this.current);
    return this.current.cost();
  }

  /**
   * Several initial separators are refined while that is cheap, and the best goes on alone. The flow is spared where
   * it could hardly catch up with a rival's cost.
   */
  multilevel(effort: Effort, rivalCost = USELESS): void {
    const { coarsener, best, finest } = this;
    const { levels } = coarsener;
    const coarsest = coarsener.coarsen(COARSEST_SIZE, effort.hastyAbove);
    let contest = coarsest;
    while (contest > 0 && levels[contest - 1].size <= CONTEST_SHARE * finest.size) contest--;
    for (let attempt = 0; attempt < effort.initialSeparators; attempt++) {
      this.growInitialSeparator(levels[coarsest]);
      this.uncoarsen(coarsest, contest);
      if (attempt === 0 || this.current.cost() < best.cost()) best.copy(levels[contest], this.current);
    }
    this.current.copy(levels[contest], best);
    this.uncoarsen(contest, 0);
    if (this.current.tally.weight[SEPARATOR] < effort.flowFrom || this.current.cost() > 1.1 * rivalCost) return;
    if (this.band.refine(finest, this.current)) this.refiner.refine(finest, this.current);
  }

  /** One pass that never gives up sweeps a separator across the graph from a random vertex. */
  private growInitialSeparator(level: Level): void {
    this.current.plant(level, this.random.below(level.size));
    this.refiner.pass(level, this.current, LEFT, level.size);
    this.refiner.refine(level, this.current);
  }

  private uncoarsen(from: number, to: number): void {
    for (let depth = from - 1; depth >= to; depth--) {
      const level = this.coarsener.levels[depth];
      const { current: coarse, spare: fine } = this;
      fine.project(level, coarse);
      this.current = fine;
      this.spare = coarse;
      this.refiner.refine(level, fine);
    }
  }
}
