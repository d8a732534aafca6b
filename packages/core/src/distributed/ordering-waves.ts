import type { Job, TaskGraph } from "../plugins/scheduler.js";
import { type Steps, throwIfAborted } from "../run/steps.js";
import { bytesOf, pack, unpack, viewAs } from "./bytes.js";
import { LET_EVENTS_RUN, type Team } from "./team.js";

/** Changes are found, and sent, in pages of this many bytes. */
const PAGE = 256;

/**
 * Shares the tasks of an ordering among the ranks from `first` on. Tasks write only to the shared arrays of their
 * state, so the graph runs in waves, and after each the ranks exchange what has changed in those.
 */
export function* orderInWaves(team: Team, first: number, job: Job): Steps<void> {
  const now = sharedBuffers(job.input).map((buffer) => new Uint8Array(buffer));
  const before = now.map((bytes) => bytes.slice());
  let run: ((task: number) => unknown) | undefined;
  for (const wave of wavesOf(job.tasks)) {
    for (const task of dealt(wave, job.tasks.cost, team.size - first, team.rank - first)) {
      yield LET_EVENTS_RUN;
      throwIfAborted(job.signal);
      run ??= job.program.start(job.input, job.plugins, 0);
      run(task);
    }
    const changes = pack(now.flatMap((bytes, buffer) => changedRanges(buffer, bytes, before[buffer])));
    const all = (yield* team.gather("ordering a matrix", changes)).map(unpack);
    for (const ranges of all.filter((_, rank) => rank !== team.rank)) {
      forEachRange(ranges, (buffer, at, theirs) =>
        merge(now[buffer].subarray(at), before[buffer].subarray(at), theirs),
      );
    }
    forEachRange(all.flat(), (buffer, at, { length }) => before[buffer].set(now[buffer].subarray(at, at + length), at));
  }
}

/** The tasks that `worker` gets when each, longest first, goes to the least loaded of `workers`. */
function dealt(tasks: number[], cost: Float64Array, workers: number, worker: number): number[] {
  const load = new Float64Array(workers);
  const own: number[] = [];
  for (const task of tasks.sort((a, b) => cost[b] - cost[a])) {
    const idlest = load.reduce((best, sum, other) => (sum < load[best] ? other : best), 0);
    load[idlest] += cost[task];
    if (idlest === worker) own.push(task);
  }
  return own;
}

function forEachRange(ranges: Uint8Array[], visit: (buffer: number, at: number, bytes: Uint8Array) => void): void {
  for (let k = 0; k < ranges.length; k += 2) {
    const [buffer, at] = viewAs(Float64Array, ranges[k]);
    visit(buffer, at, ranges[k + 1]);
  }
}

/** Each task is in the wave after the last that it waits for. */
function wavesOf({ size, start, successors }: TaskGraph): number[][] {
  const depth = new Int32Array(size);
  const waves: number[][] = [];
  for (let task = 0; task < size; task++) {
    waves[depth[task]] ??= [];
    waves[depth[task]].push(task);
    for (const next of successors.subarray(start[task], start[task + 1])) {
      depth[next] = Math.max(depth[next], depth[task] + 1);
    }
  }
  return waves;
}

/** The shared buffers within `state`, in an order that depends only on its shape, and so is the same on all ranks. */
function sharedBuffers(state: unknown): SharedArrayBuffer[] {
  const seen = new Set([state]);
  for (const value of seen) {
    if (ArrayBuffer.isView(value)) seen.add(value.buffer);
    else if (value instanceof Map || value instanceof Set) for (const inner of value.values()) seen.add(inner);
    else if (typeof value === "object" && value) for (const inner of Object.values(value)) seen.add(inner);
  }
  return [...seen].filter((value) => value instanceof SharedArrayBuffer);
}

/** For each run of changed pages: its buffer and its start, then its bytes. */
function changedRanges(buffer: number, now: Uint8Array, before: Uint8Array): Uint8Array[] {
  const [a, b] = [viewAs(Int32Array, now), viewAs(Int32Array, before)];
  const ranges: Uint8Array[] = [];
  for (let at = 0; at < now.length; at += PAGE) {
    const from = at;
    // The last page is always sent, since it need not be whole words.
    while (at < now.length && (at + PAGE > now.length || differ(a, b, at / 4, (at + PAGE) / 4))) at += PAGE;
    if (at > from) ranges.push(bytesOf(Float64Array.of(buffer, from)), now.subarray(from, at));
  }
  return ranges;
}

function differ(a: Int32Array, b: Int32Array, from: number, to: number): boolean {
  for (let k = from; k < to; k++) if (a[k] !== b[k]) return true;
  return false;
}

/** Takes only the bytes that the sender changed, since other ranks may have changed their neighbours. */
function merge(now: Uint8Array, before: Uint8Array, theirs: Uint8Array): void {
  const [ours, old, changed] = [now, before, theirs].map((bytes) => viewAs(Int32Array, bytes));
  const mergeBytes = (from: number, to: number): void => {
    for (let k = from; k < to; k++) if (theirs[k] !== before[k]) now[k] = theirs[k];
  };
  for (let k = 0; k < changed.length; k++) {
    if (ours[k] === old[k]) ours[k] = changed[k];
    else if (changed[k] !== old[k]) mergeBytes(4 * k, 4 * k + 4);
  }
  mergeBytes(changed.byteLength, theirs.length);
}
