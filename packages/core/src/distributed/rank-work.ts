import type { FactorThread } from "../factor/thread.js";
import { ASSEMBLE, FINISH, FRONTS } from "../plan/factor-tasks.js";
import { NONE } from "../plugins/graph.js";
import type { BlockAccess } from "../plugins/storage.js";
import { bytesOf, viewAs } from "./bytes.js";
import { Exports } from "./exports.js";
import { IdleNotices } from "./idle-notices.js";
import { Imports } from "./imports.js";
import { Items, itemOf, RECORD } from "./items.js";
import type { Loads } from "./loads.js";
import type { Mapping } from "./mapping.js";
import { FINISHED, IDLE, ITEM, LOAD, type Message, OWNERS, REQUEST } from "./messenger.js";
import type { NodeTree } from "./node-tree.js";
import { Priorities } from "./priorities.js";
import { TaskPool } from "./task-pool.js";
import type { Team } from "./team.js";

/** A rank tells the others its load each time that it has done this share of its work. */
const LOAD_STEP = 0.01;

/**
 * One rank's part in a factorization, as a state machine with two events: a message has come, or a task is done. It
 * computes nothing itself, and never waits.
 */
export class RankWork {
  readonly pool: TaskPool;
  readonly exports: Exports;
  readonly idleNotices: IdleNotices;
  private readonly tree: NodeTree;
  private readonly items: Items;
  private readonly imports: Imports;
  private readonly priorities: Priorities;
  /** By node: its unfinished children, which only its master keeps track of, and this rank's unfinished tasks. */
  private readonly childrenLeft: Int32Array;
  private readonly tasksLeft: Int32Array;
  /** By node: the copies of its records that this rank has still to send, and one more while it has tasks there. */
  private readonly recordUsesLeft: Int32Array;
  private readonly finished: Uint8Array;
  /** The nodes that others have as their `Mapping.gate`. Every rank hears when one is finished. */
  private readonly gates: Set<number>;
  /** Nodes in which this rank has blocks, but whose gate is unfinished, or whose children's owners it has not heard. */
  private pending: number[] = [];
  /** How many shared nodes have no owners yet. */
  private unassigned = 0;
  private unreportedCost = 0;

  constructor(
    private readonly team: Team,
    private readonly mapping: Mapping,
    private readonly loads: Loads,
    private readonly thread: FactorThread,
    spills: BlockAccess | undefined,
  ) {
    const { tree, shared, master } = mapping;
    this.tree = tree;
    this.items = new Items(tree, thread.compressedFrom);
    this.pool = new TaskPool(tree.plan.factorTasks.graph.cost, (task) =>
      this.items.completes(task).map((block) => itemOf(block, RECORD)),
    );
    this.imports = new Imports(thread, team.messenger, loads.owner);
    this.exports = new Exports(thread, team.messenger, spills, (front) => this.endRecordUse(tree.nodeOf(front)));
    this.idleNotices = new IdleNotices(team.messenger, () => this.imports.awaited.values());
    this.priorities = new Priorities(mapping);
    this.childrenLeft = Int32Array.from(tree.children, ({ length }) => length);
    this.tasksLeft = new Int32Array(tree.count);
    this.recordUsesLeft = new Int32Array(tree.count);
    this.finished = new Uint8Array(tree.count);
    this.gates = new Set(mapping.gate);
    for (let node = 0; node < tree.count; node++) {
      this.unassigned += shared[node];
      if (!shared[node] && master[node] === team.rank) this.pending.push(node);
    }
    for (let node = 0; node < tree.count; node++) this.assignIfDue(node);
    this.openPending();
  }

  /** Whether this rank has run all that it will be given. */
  get finishedAll(): boolean {
    return this.unassigned === 0 && this.pending.length === 0 && this.pool.size === 0;
  }

  receive(message: Message): void {
    const { from, kind, key } = message;
    if (kind === REQUEST) this.exports.request(message);
    else if (kind === IDLE && key === 1) this.team.messenger.markIdle(from);
    else if (kind === IDLE) this.team.messenger.markBusy(from);
    else if (kind === LOAD) this.loads.finished[from] = message.note;
    else if (kind === OWNERS) this.learnOwners(key, viewAs(Int32Array, message.bytes));
    else if (kind === FINISHED) this.learnFinished(key);
    else if (kind === ITEM && this.imports.receive(message)) this.pool.provide(key);
  }

  done(task: number): void {
    const { tree, team, loads } = this;
    const [kind, front] = this.items.step(task);
    const node = tree.nodeOf(front);
    const cost = tree.plan.factorTasks.graph.cost[task];
    for (const block of this.items.completes(task)) this.exports.offer(block);
    this.imports.after(node, task, { assembled: kind === ASSEMBLE });
    loads.finished[team.rank] += cost;
    this.unreportedCost += cost;
    if (this.unreportedCost >= LOAD_STEP * this.mapping.share) {
      team.messenger.sendToOthers(LOAD, 0, loads.finished[team.rank]);
      this.unreportedCost = 0;
    }
    if (--this.tasksLeft[node] > 0) return;
    this.endRecordUse(node);
    if (loads.owner[tree.firstBlock[node + 1] - 1] === team.rank) this.announceFinished(node);
  }

  /** The owner of a node's last block, which is the last to be complete, tells those who wait for the node. */
  private announceFinished(node: number): void {
    const { shared, master } = this.mapping;
    const { messenger, rank } = this.team;
    const parent = this.tree.parent[node];
    if (this.gates.has(node)) messenger.sendToOthers(FINISHED, node);
    else if (parent === NONE || !shared[parent]) return;
    else if (master[parent] !== rank) messenger.send(master[parent], FINISHED, node);
    this.learnFinished(node);
  }

  private learnFinished(node: number): void {
    const parent = this.tree.parent[node];
    this.finished[node] = 1;
    if (parent !== NONE) {
      this.childrenLeft[parent]--;
      this.assignIfDue(parent);
    }
    if (this.gates.has(node)) this.openPending();
  }

  /** Owners are chosen as late as can be, when loads are best known. */
  private assignIfDue(node: number): void {
    const { shared, master } = this.mapping;
    if (!shared[node] || master[node] !== this.team.rank || this.childrenLeft[node] > 0) return;
    const owners = this.loads.choose(node);
    this.team.messenger.sendToOthers(OWNERS, node, 0, bytesOf(owners));
    this.learnOwners(node, owners);
  }

  private learnOwners(node: number, owners: Int32Array): void {
    this.unassigned--;
    this.loads.reserve(node, owners);
    if (owners.includes(this.team.rank)) this.pending.push(node);
    this.openPending();
  }

  private openPending(): void {
    const { gate } = this.mapping;
    const nodes = this.pending;
    this.pending = [];
    for (const node of nodes) {
      const open = gate[node] === NONE || this.finished[gate[node]];
      if (open && this.tree.children[node].every((child) => this.loads.known[child])) this.open(node);
      else this.pending.push(node);
    }
  }

  /** Adds this rank's tasks of a node to the pool. Its own blocks become available in all forms at once, as `RECORD`. */
  private open(node: number): void {
    const { tree, items } = this;
    const { owner } = this.loads;
    const { rank } = this.team;
    const expected = [];
    let current = NONE;
    let previous = NONE;
    for (let task = tree.firstTask[node]; task < tree.firstTask[node + 1]; task++) {
      const step = items.step(task);
      const [kind] = step;
      const block = kind === FRONTS ? tree.firstBlock[node] : step[2];
      if (kind === FINISH || owner[block] !== rank) continue;
      const assembles = block !== current;
      if (assembles) [previous, current] = [current, block];
      const needs = items.needs(task);
      const awaited = needs.map((need) => itemOf(need.block, owner[need.block] === rank ? RECORD : need.form));
      this.pool.add(task, this.priorities.of(node, step, previous), awaited, { chained: !assembles });
      expected.push({ task, assembles, needs: needs.filter((need) => owner[need.block] !== rank) });
    }
    this.imports.expect(node, expected, { tiled: tree.plan.blocks.tiled[tree.firstFront[node]] === 1 });
    this.tasksLeft[node] = expected.length;
    this.recordUsesLeft[node] = 1 + this.countRecordsToSend(node);
  }

  /** A record goes once, in each form, to each other rank that has a later block. */
  private countRecordsToSend(node: number): number {
    const { tree } = this;
    const front = tree.firstFront[node];
    const readers = new Set<number>();
    let count = 0;
    for (let block = tree.firstBlock[node + 1] - 1; block >= tree.firstBlock[node]; block--) {
      const owner = this.loads.owner[block];
      if (owner !== this.team.rank) readers.add(itemOf(owner, this.items.sourceForm(front, block)));
      else if (block < tree.plan.blocks.firstBorder[front]) count += readers.size;
    }
    return count;
  }

  /** After the last use, this does for the rank's records what a front's `FINISH` task does. A group does it itself. */
  private endRecordUse(node: number): void {
    const { tree } = this;
    if (--this.recordUsesLeft[node] > 0 || !tree.divisible(node)) return;
    const { input, completed } = this.thread;
    const front = tree.firstFront[node];
    this.thread.strategyOf(front).finishFront(front);
    if (input.placement.keptInArena === "record") return;
    for (let block = tree.firstBlock[node]; block < tree.plan.blocks.firstBorder[front]; block++) {
      if (this.loads.owner[block] === this.team.rank) completed.retire(block);
    }
  }
}
