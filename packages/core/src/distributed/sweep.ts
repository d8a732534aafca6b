import type { Heap } from "../memory/heap.js";
import { bindThread } from "../memory/workspace.js";
import type { Compression } from "../plugins/compression.js";
import { NONE } from "../plugins/graph.js";
import type { FrontKernel } from "../plugins/kernel.js";
import type { Job } from "../plugins/scheduler.js";
import { type Steps, throwIfAborted } from "../run/steps.js";
import { RecordView } from "../solve/record-view.js";
import type { SweepInput, SweepSetting } from "../solve/sweep-program.js";
import { Packets, Selection } from "./packets.js";
import { fingerprint } from "./parcels.js";
import { ENTRIES } from "./post.js";
import type { SpreadFactors, Stretch } from "./spread-factors.js";
import { BREATHE, WAIT } from "./team.js";

/**
 * Takes the place of one sweep's job, on every rank. The factors stay where they are, and what moves from stretch to
 * stretch is a front's entries of the vectors. Children are summed in a fixed order, so the bits of a solution depend
 * on neither the owners nor the number of ranks. Every rank ends the backward sweep with the whole solution.
 */
export function* sweepTogether(factors: SpreadFactors, job: Job<SweepInput>): Steps<void> {
  const { direction, fronts, setting } = job.input;
  if (direction === "clear") return;
  const { team } = factors;
  const sweep = new RankSweep(factors, job, direction === "backward");
  const given = direction === "forward" ? sweep.takeRightHandSides(fronts) : null;
  const same = fingerprint([Int32Array.of(factors.serial, setting.count, +setting.transposed), given]);
  yield* team.phase(
    `solving (${direction})`,
    same,
    ({ kind, key, note, bytes }) => kind === ENTRIES && sweep.accept(key, note, bytes),
    sweep.run(job.signal),
  );
  if (direction === "forward") return;
  const all = yield* team.gather("collecting a solution", sweep.solved());
  for (const [rank, packet] of all.entries()) if (rank !== team.rank) sweep.write(packet);
}

class RankSweep {
  private readonly setting: SweepSetting;
  private readonly heap: Heap;
  private readonly view: RecordView;
  private readonly part: number;
  /** The vector that this sweep writes, as an index of real numbers, and how many of those a variable has. */
  private readonly base: number;
  private readonly width: number;
  private given: Float64Array | Float32Array = new Float64Array(0);
  /** The variables that this rank's records have eliminated so far, as a list going back and as flags going forward. */
  private readonly pivots: Selection;
  private readonly eliminated: Uint8Array;
  private readonly selection: Selection;
  private readonly packets: Packets;
  /** By stretch, what it has been sent, by sender. */
  private readonly inbox = new Map<number, Map<number, Uint8Array>>();
  /** A stack, so that what another rank has sent is dealt with first. */
  private readonly ready: number[] = [];
  private left = 0;

  constructor(
    private readonly factors: SpreadFactors,
    { input, plugins: [kernel, compression] }: Job<SweepInput>,
    private readonly backward: boolean,
  ) {
    const { setting } = input;
    const { source, size } = setting;
    const { heap, dense } = bindThread(
      { ...setting.arenaAccess, scratch: [] },
      kernel as FrontKernel,
      source.scalar,
      0,
    );
    heap.catchUp();
    this.setting = setting;
    this.heap = heap;
    this.view = new RecordView(source, heap, dense, compression as Compression | undefined);
    this.part = source.kind === "lu" && backward !== setting.transposed ? 1 : 0;
    this.base = this.view.layout.indexOf(backward ? setting.x : setting.y);
    this.width = setting.count * this.view.layout.lanes;
    this.pivots = new Selection(size);
    this.selection = new Selection(size);
    this.packets = new Packets(this.base, this.width);
    this.eliminated = new Uint8Array(size);
    for (const [index, { owner, below, above }] of factors.stretches.entries()) {
      if (owner !== factors.team.rank) continue;
      this.left++;
      if (backward ? above === NONE : below.length === 0) this.ready.push(index);
    }
    if (!backward) this.ready.reverse();
  }

  /** Sets them aside, since `y` is work space from now on. Outside a pruned tree it holds no values, and they are 0. */
  takeRightHandSides(fronts: Int32Array | null): Float64Array | Float32Array {
    const { base, width, numbers } = this;
    const { firstPivot, size } = this.setting;
    this.given = numbers.slice(base, base + size * width);
    if (fronts) this.given.fill(0);
    for (const front of fronts ?? []) {
      const [from, to] = [firstPivot[front] * width, firstPivot[front + 1] * width];
      this.given.set(numbers.subarray(base + from, base + to), from);
    }
    return this.given;
  }

  *run(signal: AbortSignal | undefined): Steps<void> {
    while (this.left > 0) {
      throwIfAborted(signal);
      const moved = this.factors.team.poll();
      const index = this.ready.pop();
      if (index !== undefined) {
        if (this.backward) this.backwardStretch(index);
        else this.forwardStretch(index);
        for (const packet of this.inbox.get(index)?.values() ?? []) this.packets.recycle(packet);
        this.inbox.delete(index);
        this.left--;
      }
      yield moved || index !== undefined ? BREATHE : WAIT;
    }
  }

  accept(stretch: number, from: number, entries: Uint8Array): void {
    const received = this.inbox.get(stretch) ?? new Map<number, Uint8Array>();
    this.inbox.set(stretch, received.set(from, entries));
    if (this.backward || received.size === this.factors.stretches[stretch].below.length) this.ready.push(stretch);
  }

  solved(): Uint8Array {
    return this.packets.read(this.numbers, this.pivots.take());
  }

  /** Writes a packet to the vector, but adds the entries of the variables from `addFrom` on. Returns its variables. */
  write(packet: Uint8Array, addFrom = this.setting.size): Int32Array {
    return this.packets.write(this.numbers, packet, addFrom);
  }

  private get numbers(): Float64Array | Float32Array {
    return this.view.layout.numbersOf(this.heap);
  }

  /** Sends the entries of the selected variables from one stretch to another. */
  private pass(from: number, to: number): void {
    const { stretches, team } = this.factors;
    const packet = this.packets.read(this.numbers, this.selection.take());
    if (stretches[to].owner === team.rank) this.accept(to, from, packet);
    else team.post.send(stretches[to].owner, ENTRIES, to, from, packet);
  }

  /** What a stretch passes up is what it has not eliminated: delayed variables in full, and sums for later ones. */
  private forwardStretch(index: number): void {
    const { factors, base, width, numbers, selection } = this;
    const stretch = factors.stretches[index];
    const received = stretch.below.map((from) => this.inbox.get(index)?.get(from) as Uint8Array);
    const opensNode = stretch.first === factors.tree.firstBlock[stretch.node];
    const border = factors.border(stretch.node);
    selection.take();
    if (opensNode) {
      const [first, end] = factors.range(stretch.node);
      numbers.set(this.given.subarray(first * width, end * width), base + first * width);
      this.packets.zero(numbers, border);
      for (const packet of received) selection.addBetween(this.write(packet, first), 0, first);
      selection.addRange(first, end);
    } else selection.add(this.write(received[0]));
    this.sweepRecords(stretch);
    if (stretch.above === NONE) return;
    selection.dropFlagged(this.eliminated);
    if (opensNode) selection.add(border);
    this.pass(index, stretch.above);
  }

  /** What a stretch passes down is the solution so far on its front; to a child, on the child's border and subtree. */
  private backwardStretch(index: number): void {
    const { factors, pivots, selection } = this;
    const stretch = factors.stretches[index];
    const known = [...(this.inbox.get(index)?.values() ?? [])].map((packet) => this.write(packet));
    const before = pivots.length;
    this.sweepRecords(stretch);
    if (stretch.below.length === 0) return;
    known.push(pivots.variables.subarray(before, pivots.length));
    if (stretch.first > factors.tree.firstBlock[stretch.node]) {
      for (const list of known) selection.add(list);
      this.pass(index, index - 1);
      return;
    }
    for (const list of known) selection.addBetween(list, 0, factors.range(stretch.node)[0]);
    const delayed = selection.take().slice();
    let start = 0;
    for (const to of stretch.below) {
      const child = factors.stretches[to].node;
      const [, end] = factors.range(child);
      selection.addBetween(delayed, start, end);
      selection.add(factors.border(child));
      this.pass(index, to);
      start = end;
    }
  }

  private sweepRecords({ node, first, end }: Stretch): void {
    const { backward } = this;
    const { start, firstBorder } = this.setting.blocks;
    const { firstFront } = this.factors.tree;
    for (let f = firstFront[node]; f < firstFront[node + 1]; f++) {
      const front = backward ? firstFront[node] + firstFront[node + 1] - 1 - f : f;
      const low = Math.max(first, start[front]);
      const high = Math.min(end, firstBorder[front]);
      for (let block = low; block < high; block++) this.sweepRecord(backward ? low + high - 1 - block : block);
    }
  }

  /** Also notes its pivots. */
  private sweepRecord(block: number): void {
    const { view, part, pivots, eliminated } = this;
    if (!view.open(block)) return;
    const { x, y, count, threadAreas } = this.setting;
    const variables = view.variables(part);
    if (this.backward) {
      view.backward(part, view.variables(view.layout.parts - 1 - part), y, variables, x, count, threadAreas[0]);
    } else view.forward(part, variables, y, count, threadAreas[0]);
    const { int32 } = this.heap;
    for (let k = variables >>> 2, last = k + view.columns; k < last; k++) {
      if (this.backward) pivots.variables[pivots.length++] = int32[k];
      else eliminated[int32[k]] = 1;
    }
  }
}
