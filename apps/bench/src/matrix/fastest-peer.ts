import { peerCell } from "./cell.js";
import type { Measurement, Settings } from "./measurement.js";
import type { Problem } from "./problem.js";
import { runOnce } from "./run.js";

export interface FastestPeer {
  readonly label: string;
  run(): Promise<Measurement>;
}

/** Whichever of `peers` has the least `seconds` in a trial, and then on one thread if that is faster still. */
export async function fastestPeer(
  problem: Problem,
  peers: readonly string[],
  settings: Settings,
  seconds: (run: Measurement) => number,
): Promise<FastestPeer> {
  const tried: (FastestPeer & { peer: string; seconds: number })[] = [];
  const reasons: string[] = [];
  async function attempt(peer: string, threads: number): Promise<void> {
    async function run(): Promise<Measurement> {
      const outcome = await runOnce(problem, peerCell(peer), { ...settings, threads });
      if (outcome.status === "ok") return outcome.value;
      throw new Error(`${peer} on ${problem.name}: ${outcome.reason}`);
    }
    try {
      const label = `${peer}, ${threads} thread${threads > 1 ? "s" : ""}`;
      tried.push({ peer, label, run, seconds: seconds(await run()) });
      tried.sort((a, b) => a.seconds - b.seconds);
    } catch (error) {
      reasons.push((error as Error).message);
    }
  }
  for (const peer of peers) await attempt(peer, settings.threads);
  if (tried.length === 0) throw new Error(reasons[0]);
  if (settings.threads > 1) await attempt(tried[0].peer, 1);
  return tried[0];
}
