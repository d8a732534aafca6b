import type { FactorThread } from "../factor/thread.js";
import { ASSEMBLE, FINISH, FRONTS } from "../plan/factor-tasks.js";
import { NONE } from "../plugins/graph.js";
import type { BlockAccess } from "../plugins/storage.js";
import { Agenda } from "./agenda.js";
import { Exports } from "./exports.js";
import { Hunger } from "./hunger.js";
import { Imports } from "./imports.js";
import { Items, itemOf, RECORD } from "./items.js";
import type { Loads } from "./loads.js";
import type { Mapping } from "./mapping.js";
import type { NodeTree } from "./node-tree.js";
import { viewAs } from "./parcels.js";
import { bytesOf, FINISHED, ITEM, type Letter, LOAD, OWNERS, REQUEST, STARVING } from "./post.js";
import { Priorities } from "./priorities.js";
import type { Team } from "./team.js";

/** A rank tells the others its load each time that it has done this share of its work. */
const LOAD_STEP = 0.01;

/**
 * One rank's part in a factorization, as a machine that events drive: a letter has come, or a task is done. It
 * computes nothing itself, and never waits.
 */
export class RankWork {
  readonly agenda: Agenda;
  readonly exports: Exports;
  readonly hunger: Hunger;
  private readonly tree: NodeTree;
  private readonly items: Items;
  private readonly imports: Imports;
  private readonly priorities: Priorities;
  /** By node: its unfinished children, as its master knows; this rank's tasks; and those with its records to send. */
  private readonly childrenLeft: Int32Array;
  private readonly tasksLeft: Int32Array;
  private readonly dutiesLeft: Int32Array;
  private readonly finished: Uint8Array;
  private readonly gates: Set<number>;
  /** Nodes in which this rank has blocks, but whose gate is shut, or whose children's owners it has not heard. */
  private pending: number[] = [];
  private unknown = 0;
  private untold = 0;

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
    this.agenda = new Agenda(tree.plan.factorTasks.graph.cost, (task) =>
      this.items.completes(task).map((block) => itemOf(block, RECORD)),
    );
    this.imports = new Imports(thread, team.post, loads.owner);
    this.exports = new Exports(thread, team.post, spills, (front) => this.discharge(tree.nodeOf(front)));
    this.hunger = new Hunger(team.post, () => this.imports.awaited.values());
    this.priorities = new Priorities(mapping);
    this.childrenLeft = Int32Array.from(tree.children, ({ length }) => length);
    this.tasksLeft = new Int32Array(tree.count);
    this.dutiesLeft = new Int32Array(tree.count);
    this.finished = new Uint8Array(tree.count);
    this.gates = new Set(mapping.gate);
    for (let node = 0; node < tree.count; node++) {
      this.unknown += shared[node];
      if (!shared[node] && master[node] === team.rank) this.pending.push(node);
    }
    for (let node = 0; node < tree.count; node++) this.assignIfDue(node);
    this.openPending();
  }

  /** Whether this rank has run all that it will be given. */
  get over(): boolean {
    return this.unknown === 0 && this.pending.length === 0 && this.agenda.size === 0;
  }

  receive(letter: Letter): void {
    const { from, kind, key } = letter;
    if (kind === REQUEST) this.exports.request(letter);
    else if (kind === STARVING) this.team.post.markStarving(from, key === 1);
    else if (kind === LOAD) this.loads.finished[from] = letter.note;
    else if (kind === OWNERS) this.learnOwners(key, viewAs(Int32Array, letter.bytes));
    else if (kind === FINISHED) this.learnFinished(key);
    else if (kind === ITEM && this.imports.receive(letter)) this.agenda.provide(key);
  }

  done(task: number): void {
    const { tree, team, loads } = this;
    const [kind, front] = this.items.step(task);
    const node = tree.nodeOf(front);
    const cost = tree.plan.factorTasks.graph.cost[task];
    for (const block of this.items.completes(task)) this.exports.offer(block);
    this.imports.after(node, task, kind === ASSEMBLE);
    loads.finished[team.rank] += cost;
    this.untold += cost;
    if (this.untold >= LOAD_STEP * this.mapping.share) {
      team.post.sendToOthers(LOAD, 0, loads.finished[team.rank]);
      this.untold = 0;
    }
    if (--this.tasksLeft[node] > 0) return;
    this.discharge(node);
    if (loads.owner[tree.firstBlock[node + 1] - 1] === team.rank) this.announceFinished(node);
  }

  /** The owner of a node's last block speaks for the node. */
  private announceFinished(node: number): void {
    const { shared, master } = this.mapping;
    const { post, rank } = this.team;
    const parent = this.tree.parent[node];
    if (this.gates.has(node)) post.sendToOthers(FINISHED, node);
    else if (parent === NONE || !shared[parent]) return;
    else if (master[parent] !== rank) post.send(master[parent], FINISHED, node);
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
    this.team.post.sendToOthers(OWNERS, node, 0, bytesOf(owners));
    this.learnOwners(node, owners);
  }

  private learnOwners(node: number, owners: Int32Array): void {
    this.unknown--;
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

  /** Puts this rank's tasks of a node on the agenda. A block of its own serves for every form of itself. */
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
      this.agenda.add(task, this.priorities.of(node, step, previous), awaited, !assembles);
      expected.push({ task, assembles, needs: needs.filter((need) => owner[need.block] !== rank) });
    }
    this.imports.expect(node, expected, tree.plan.blocks.tiled[tree.firstFront[node]] === 1);
    this.tasksLeft[node] = expected.length;
    this.dutiesLeft[node] = 1 + this.countRecordsToSend(node);
  }

  /** Each goes once, in each form, to each other rank that has a later block. */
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

  /** Once a large front needs nothing more of this rank, its records here are finished with, as a group's already are. */
  private discharge(node: number): void {
    const { tree } = this;
    if (--this.dutiesLeft[node] > 0 || !tree.divisible(node)) return;
    const { input, completed } = this.thread;
    const front = tree.firstFront[node];
    this.thread.strategyOf(front).finishFront(front);
    if (input.placement.stays === "record") return;
    for (let block = tree.firstBlock[node]; block < tree.plan.blocks.firstBorder[front]; block++) {
      if (this.loads.owner[block] === this.team.rank) completed.retire(block);
    }
  }
}
