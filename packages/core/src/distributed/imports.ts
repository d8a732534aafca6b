import type { FactorThread } from "../factor/thread.js";
import { TRANSIENT } from "../memory/allocator.js";
import { CONTRIBUTION, EXACT, itemOf, type Need, RECORD, REJECTED } from "./items.js";
import { type Message, type Messenger, REQUEST } from "./messenger.js";

/** The records of other ranks that one front may hold or await. An update of a tiled front reads four, in two forms. */
const RECORD_WINDOW = 2;
const TILED_WINDOW = 8;
/** How many blocks of one front may have their children's blocks on the way. */
const ASSEMBLY_WINDOW = 2;

interface Import {
  readonly item: number;
  readonly form: number;
  readonly front: number;
  readonly block: number;
  /** The columns that this rank assembles, and the tasks that have still to read the item. */
  columns: number;
  readers: number;
  address: number;
  length: number;
}

/** What one node has still to ask for, last first. */
interface Backlog {
  readonly records: Import[];
  readonly assemblies: Import[][];
  /** The blocks still to be assembled. Until none is left, the children's blocks need the room, and one record is asked for. */
  unassembled: number;
  readonly window: number;
}

/**
 * The items that a rank takes from others. It asks for each only when it has room, a few steps ahead of their use, and
 * drops it after the last. Each front has its own windows and moves them in the order of elimination, so the earliest
 * step of the whole job can always get what it needs.
 */
export class Imports {
  /** The owner of each item that has been asked for and has not come. */
  readonly awaited = new Map<number, number>();
  private readonly imports = new Map<number, Import>();
  private readonly backlogs = new Map<number, Backlog>();
  private readonly readBy = new Map<number, Import[]>();

  constructor(
    private readonly thread: FactorThread,
    private readonly messenger: Messenger,
    private readonly owner: Int32Array,
  ) {}

  /** Notes what this rank's tasks in a node, given in order, need from other ranks, and asks for the first of it. */
  expect(
    node: number,
    tasks: readonly { task: number; assembles: boolean; needs: Need[] }[],
    { tiled }: { readonly tiled: boolean },
  ): void {
    const backlog: Backlog = {
      records: [],
      assemblies: [],
      unassembled: 0,
      window: tiled ? TILED_WINDOW : RECORD_WINDOW,
    };
    const rejected: Import[] = [];
    for (const { task, assembles, needs } of tasks) {
      const fresh: Import[] = [];
      const read: Import[] = [];
      for (const need of needs) {
        const { form, columns } = need;
        const entry = this.entryFor(need);
        const queue = assembles ? fresh : form === REJECTED ? rejected : backlog.records;
        if (entry.readers++ === 0) queue.push(entry);
        entry.columns += columns;
        if (form === RECORD || form === EXACT) read.push(entry);
      }
      if (assembles) backlog.assemblies.push(fresh);
      if (read.length > 0) this.readBy.set(task, read);
    }
    backlog.records.sort((a, b) => b.item - a.item);
    backlog.unassembled = backlog.assemblies.reverse().length;
    this.backlogs.set(node, backlog);
    for (let k = 0; k < ASSEMBLY_WINDOW; k++) this.request(backlog.assemblies.pop());
    this.request(backlog.records.splice(-1));
    this.request(rejected);
  }

  /** Moves the windows of a node past one of its tasks. Only records are freed here: tasks free the other forms. */
  after(node: number, task: number, { assembled }: { readonly assembled: boolean }): void {
    const { input, allocator } = this.thread;
    const backlog = this.backlogs.get(node) as Backlog;
    if (assembled) this.request(backlog.assemblies.pop());
    if (assembled && --backlog.unassembled === 0) this.request(backlog.records.splice(1 - backlog.window).reverse());
    for (const entry of this.readBy.get(task) ?? []) {
      if (--entry.readers > 0) continue;
      if (entry.length > 0) allocator.release(entry.address, entry.length, TRANSIENT);
      (entry.form === EXACT ? input.state.exact : input.state.address)[entry.block] = 0;
      this.request(backlog.records.splice(-1));
    }
    this.readBy.delete(task);
  }

  /** Copies a piece into the arena, and returns whether that completes its item. */
  receive({ key, note, offset, length, bytes }: Message): boolean {
    const { input, heap, allocator } = this.thread;
    const { state, plan } = input;
    const entry = this.imports.get(key) as Import;
    if (offset === 0 && length > 0) entry.address = allocator.allocate(length, TRANSIENT);
    heap.bytes.set(bytes, entry.address + offset);
    if (offset + bytes.length < length) return false;
    const { form, block, address } = entry;
    entry.length = length;
    this.imports.delete(key);
    this.awaited.delete(key);
    if (form === REJECTED) state.rejected[entry.front] = address;
    else (form === EXACT ? state.exact : state.address)[block] = address;
    if (form === CONTRIBUTION) {
      state.bytes[block] = length;
      state.assembled[block] = plan.blocks.width[block] - entry.columns;
      if (input.compressed) state.heights[block] = note;
    }
    return true;
  }

  private entryFor({ form, front, block }: Need): Import {
    const item = itemOf(block, form);
    const entry = this.imports.get(item) ?? { item, form, front, block, columns: 0, readers: 0, address: 0, length: 0 };
    this.imports.set(item, entry);
    return entry;
  }

  private request(entries: readonly Import[] = []): void {
    for (const { item, block, columns } of entries) {
      this.awaited.set(item, this.owner[block]);
      this.messenger.send(this.owner[block], REQUEST, item, columns);
    }
  }
}
