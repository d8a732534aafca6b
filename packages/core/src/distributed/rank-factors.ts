import type { RanksInfo, RecordSweep, SpreadFactors } from "../factor/ranks.js";
import type { Steps } from "../run/steps.js";
import { positionsOf } from "./pivot-shares.js";
import type { SegmentTree } from "./segments.js";
import { sweepTogether } from "./sweep.js";
import type { Team } from "./team.js";

const byInfo = new WeakMap<RanksInfo, RankFactors>();

/** What one rank knows of a factorization that is spread over all. */
export class RankFactors implements SpreadFactors {
  /** The same on all ranks, and different for each of their factorizations. */
  private readonly serial: number;

  /** `ownRuns` are the runs of positions whose entries of a distributed solution are this rank's. */
  constructor(
    readonly info: RanksInfo,
    readonly team: Team,
    private readonly segments: SegmentTree,
    private readonly ownRuns: Int32Array,
  ) {
    this.serial = ++team.factorizations;
    byInfo.set(info, this);
  }

  /** Finds them from `Factors.info.ranks`. */
  static of(info: RanksInfo | undefined): RankFactors | undefined {
    return info && byInfo.get(info);
  }

  sweep(sweep: RecordSweep): Steps<void> {
    return sweepTogether(this.team, this.segments, this.serial, sweep);
  }

  /** In the caller's numbering, ascending. */
  ownUnknowns(): Int32Array {
    const { order } = this.segments.tree.plan;
    return positionsOf(this.ownRuns)
      .map((position) => order[position])
      .sort();
  }
}
