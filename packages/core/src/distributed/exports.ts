import type { FactorThread } from "../factor/thread.js";
import { TRANSIENT } from "../memory/allocator.js";
import { lowerBound } from "../plan/fronts.js";
import type { BlockAccess } from "../plugins/storage.js";
import { CONTRIBUTION, EXACT, FORMS, REJECTED } from "./items.js";
import type { Message, Messenger, Payload } from "./messenger.js";

/** Answers other ranks' requests for items, straight from the arena, as soon as their blocks are complete. */
export class Exports {
  private readonly complete: Uint8Array;
  private readonly requests = new Map<number, Message[]>();

  /** `recordSent` is told the front of each record that has gone out. */
  constructor(
    private readonly thread: FactorThread,
    private readonly messenger: Messenger,
    private readonly spills: BlockAccess | undefined,
    private readonly recordSent: (front: number) => void,
  ) {
    this.complete = new Uint8Array(thread.input.plan.blocks.count);
  }

  request(message: Message): void {
    const block = Math.floor(message.key / FORMS);
    if (this.complete[block]) this.answer(message, block);
    else if (!this.requests.get(block)?.push(message)) this.requests.set(block, [message]);
  }

  offer(block: number): void {
    this.complete[block] = 1;
    // Rejected columns go first: they are few, and the next pivots wait for them.
    for (const message of this.requests.get(block)?.sort((a, b) => b.key - a.key) ?? []) this.answer(message, block);
    this.requests.delete(block);
  }

  private answer({ from, key, note: columns }: Message, block: number): void {
    const { input, records, allocator, completed } = this.thread;
    const { state, plan } = input;
    const form = key % FORMS;
    if (form === CONTRIBUTION) {
      const sent = (): void => {
        state.assembled[block] += columns;
        if (state.assembled[block] === plan.blocks.width[block]) completed.consume(block);
      };
      this.messenger.sendItem(from, key, state.heights[block] ?? 0, { ...this.contribution(block), sent });
      return;
    }
    const front = lowerBound(plan.blocks.start, 0, plan.fronts.count, block + 1) - 1;
    const record =
      form === REJECTED ? state.rejected[front] : (form === EXACT && state.exact[block]) || state.address[block];
    const length = record === 0 ? 0 : records.length(record);
    if (form === REJECTED) state.rejected[front] = 0;
    const sent = (): void => {
      if (form !== REJECTED) this.recordSent(front);
      else if (record !== 0) allocator.release(record, length, TRANSIENT);
    };
    this.messenger.sendItem(from, key, 0, { ...this.inArena(record, length), sent });
  }

  contribution(block: number): Payload {
    const { address, bytes, tickets } = this.thread.input.state;
    if (address[block] !== 0) return this.inArena(address[block], bytes[block]);
    const copy = new Uint8Array(bytes[block]);
    this.spills?.read(tickets[block], copy);
    return { length: copy.length, read: (from, to) => copy.subarray(from, to) };
  }

  private inArena(address: number, length: number): Payload {
    return { length, read: (from, to) => this.thread.heap.bytes.subarray(address + from, address + to) };
  }
}
