import type { RecordSweep } from "../factor/ranks.js";
import { NONE } from "../plugins/graph.js";
import { type Steps, throwIfAborted } from "../run/steps.js";
import { fingerprint } from "./bytes.js";
import { ENTRIES } from "./messenger.js";
import { Packets, Selection } from "./packets.js";
import type { Segment, SegmentTree } from "./segments.js";
import { AWAIT_MESSAGES, LET_EVENTS_RUN, type Team } from "./team.js";

/**
 * One sweep, on every rank. The factors stay where they are, and what moves from segment to segment is a front's
 * entries of the vectors. Children are summed in a fixed order, so the bits of a solution depend on neither the owners
 * nor the number of ranks. Every rank ends the backward sweep with the whole solution.
 */
export function* sweepTogether(team: Team, segments: SegmentTree, serial: number, records: RecordSweep): Steps<void> {
  const { direction, width, transposed } = records;
  // A forward sweep on ranks writes every entry before it reads it.
  if (direction === "clear") return;
  const sweep = new RankSweep(team, segments, records);
  const given = direction === "forward" ? sweep.takeRightHandSides() : null;
  yield* team.phase(
    `solving (${direction})`,
    fingerprint([Int32Array.of(serial, width, +transposed), given]),
    ({ kind, key, note, bytes }) => kind === ENTRIES && sweep.accept(key, note, bytes),
    sweep.run(),
  );
  if (direction === "forward") return;
  const all = yield* team.gather("collecting a solution", sweep.solved());
  for (const [rank, packet] of all.entries()) if (rank !== team.rank) sweep.write(packet);
}

/** The segments that one rank owns, each swept once its neighbours have sent their entries. */
class RankSweep {
  private readonly backward: boolean;
  private readonly size: number;
  private given: Float64Array | Float32Array = new Float64Array(0);
  /** The variables that this rank's records have eliminated so far, as a list going back and as flags going forward. */
  private readonly pivots: Selection;
  private readonly eliminated: Uint8Array;
  private readonly selection: Selection;
  private readonly packets: Packets;
  /** The packets that each segment has been sent, by the segment that they came from. */
  private readonly inbox = new Map<number, Map<number, Uint8Array>>();
  /** A stack, so that what another rank has sent is dealt with first. */
  private readonly ready: number[] = [];
  private left = 0;

  constructor(
    private readonly team: Team,
    private readonly factors: SegmentTree,
    private readonly records: RecordSweep,
  ) {
    const { size } = factors.tree.plan;
    const backward = records.direction === "backward";
    this.size = size;
    this.backward = backward;
    this.pivots = new Selection(size);
    this.selection = new Selection(size);
    this.packets = new Packets(records.base, records.width);
    this.eliminated = new Uint8Array(size);
    for (const [index, { owner, below, above }] of factors.segments.entries()) {
      if (owner !== team.rank) continue;
      this.left++;
      if (backward ? above === NONE : below.length === 0) this.ready.push(index);
    }
    if (!backward) this.ready.reverse();
  }

  /** Copies them out of the vector, which the sweep overwrites. What it holds outside a pruned tree counts as 0. */
  takeRightHandSides(): Float64Array | Float32Array {
    const { base, width, numbers, fronts } = this.records;
    const firstPivot = this.factors.tree.plan.fronts.start;
    this.given = numbers.slice(base, base + this.size * width);
    if (fronts) this.given.fill(0);
    for (const front of fronts ?? []) {
      const [from, to] = [firstPivot[front] * width, firstPivot[front + 1] * width];
      this.given.set(numbers.subarray(base + from, base + to), from);
    }
    return this.given;
  }

  *run(): Steps<void> {
    while (this.left > 0) {
      throwIfAborted(this.records.signal);
      const moved = this.team.poll();
      const index = this.ready.pop();
      if (index !== undefined) {
        if (this.backward) this.backwardSegment(index);
        else this.forwardSegment(index);
        for (const packet of this.inbox.get(index)?.values() ?? []) this.packets.recycle(packet);
        this.inbox.delete(index);
        this.left--;
      }
      yield moved || index !== undefined ? LET_EVENTS_RUN : AWAIT_MESSAGES;
    }
  }

  accept(segment: number, from: number, entries: Uint8Array): void {
    const received = this.inbox.get(segment) ?? new Map<number, Uint8Array>();
    this.inbox.set(segment, received.set(from, entries));
    if (this.backward || received.size === this.factors.segments[segment].below.length) this.ready.push(segment);
  }

  solved(): Uint8Array {
    return this.packets.read(this.records.numbers, this.pivots.take());
  }

  /** Writes a packet to the vector, but adds the entries of the variables from `addFrom` on. Returns its variables. */
  write(packet: Uint8Array, addFrom = this.size): Int32Array {
    return this.packets.write(this.records.numbers, packet, addFrom);
  }

  /** Sends the entries of the selected variables from one segment to another. */
  private pass(from: number, to: number): void {
    const { team } = this;
    const { segments } = this.factors;
    const packet = this.packets.read(this.records.numbers, this.selection.take());
    if (segments[to].owner === team.rank) this.accept(to, from, packet);
    else team.messenger.send(segments[to].owner, ENTRIES, to, from, packet);
  }

  /** What a segment passes up is what it has not eliminated: delayed variables in full, and sums for later ones. */
  private forwardSegment(index: number): void {
    const { factors, selection } = this;
    const { base, width, numbers } = this.records;
    const segment = factors.segments[index];
    const received = segment.below.map((from) => this.inbox.get(index)?.get(from) as Uint8Array);
    const opensNode = segment.first === factors.tree.firstBlock[segment.node];
    const border = factors.border(segment.node);
    selection.take();
    if (opensNode) {
      const [first, end] = factors.range(segment.node);
      numbers.set(this.given.subarray(first * width, end * width), base + first * width);
      this.packets.zero(numbers, border);
      for (const packet of received) selection.addBetween(this.write(packet, first), 0, first);
      selection.addRange(first, end);
    } else selection.add(this.write(received[0]));
    this.sweepRecords(segment);
    if (segment.above === NONE) return;
    selection.dropFlagged(this.eliminated);
    if (opensNode) selection.add(border);
    this.pass(index, segment.above);
  }

  /** What a segment passes down is the solution so far on its front; to a child, on the child's border and subtree. */
  private backwardSegment(index: number): void {
    const { factors, pivots, selection } = this;
    const segment = factors.segments[index];
    const known = [...(this.inbox.get(index)?.values() ?? [])].map((packet) => this.write(packet));
    const before = pivots.length;
    this.sweepRecords(segment);
    if (segment.below.length === 0) return;
    known.push(pivots.variables.subarray(before, pivots.length));
    if (segment.first > factors.tree.firstBlock[segment.node]) {
      for (const list of known) selection.add(list);
      this.pass(index, index - 1);
      return;
    }
    for (const list of known) selection.addBetween(list, 0, factors.range(segment.node)[0]);
    const delayed = selection.take().slice();
    let start = 0;
    for (const to of segment.below) {
      const child = factors.segments[to].node;
      const [, end] = factors.range(child);
      selection.addBetween(delayed, start, end);
      selection.add(factors.border(child));
      this.pass(index, to);
      start = end;
    }
  }

  private sweepRecords({ node, first, end }: Segment): void {
    const { backward } = this;
    const { start, firstBorder } = this.factors.tree.plan.blocks;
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
    const variables = this.records.sweepRecord(block);
    if (this.backward) this.pivots.add(variables);
    else for (let k = 0; k < variables.length; k++) this.eliminated[variables[k]] = 1;
  }
}
