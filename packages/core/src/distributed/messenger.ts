import { NO_BYTES } from "./bytes.js";
import type { Communicator } from "./communicator.js";

// The kinds of message. Each uses `key` and `note` in its own way.
/** The two halves of an all-gather: contributions on their way to rank 0, and all of them on their way back. */
export const GATHER = 0;
export const BROADCAST = 1;
/** The sender has failed, and the phase is over. */
export const STOP = 2;
/** The sender's part of node `key` is finished. */
export const FINISHED = 3;
/** The owners of the blocks of node `key`. It also reserves their load. */
export const OWNERS = 4;
/** The sender has finished work of the cost `note`, in all. */
export const LOAD = 5;
/** The sender has room for item `key`, of which it will assemble `note` columns. */
export const REQUEST = 6;
/** Item `key`, of the compressed height `note`. Items alone are delivered piece by piece, and may be overtaken. */
export const ITEM = 7;
/** Entries of the vectors of a solve, from segment `note` for segment `key`. */
export const ENTRIES = 8;
/** The sender has no task to run until items come if `key` is 1, and has one again if it is 0. */
export const IDLE = 9;

// A piece begins with six 32-bit words (epoch, kind, key, offset, length, and one unused) and the note, a double.
const HEADER_BYTES = 32;

/** A message, or for an `ITEM` the piece of it that starts at `offset`. The bytes of a piece last only for the call. */
export interface Message {
  readonly from: number;
  readonly epoch: number;
  readonly kind: number;
  readonly key: number;
  readonly note: number;
  readonly offset: number;
  readonly length: number;
  readonly bytes: Uint8Array;
}

/** The bytes of a message, which stay in place until they are sent. They are read only then, since an arena can move. */
export interface Payload {
  readonly length: number;
  read(from: number, to: number): Uint8Array;
  sent?(): void;
}

/** A message of which the first `offset` bytes have gone. */
interface Outgoing {
  readonly to: number;
  readonly kind: number;
  readonly key: number;
  readonly note: number;
  readonly payload: Payload;
  offset: number;
}

class Queue {
  private items: (Outgoing | undefined)[] = [];
  private head = 0;

  get first(): Outgoing | undefined {
    return this.items[this.head];
  }

  push(item: Outgoing): void {
    this.items.push(item);
  }

  shift(): void {
    this.items[this.head++] = undefined;
    if (this.head < this.items.length) return;
    this.items = [];
    this.head = 0;
  }
}

/**
 * Sends messages of any length, in pieces that the communicator can take. Sending only queues, and `move` takes in
 * whatever has arrived whether or not anything can go out, so full buffers cannot deadlock. Each message belongs to an
 * epoch, the time between two all-gathers: one that comes early waits, and one that comes late is dropped.
 */
export class Messenger {
  private epoch = 0;
  /** All but items. */
  private readonly urgent = new Queue();
  /** Items by receiver, so that a busy one holds up no other. No queue is empty. */
  private readonly itemQueues = new Map<number, Queue>();
  /** The receivers whose items go first. */
  private readonly idle = new Set<number>();
  private early: Message[] = [];
  /** By sender, the message of which only the start has arrived. */
  private readonly partial = new Map<number, Uint8Array>();
  private readonly header = new Uint8Array(HEADER_BYTES);
  private readonly words = new Uint32Array(this.header.buffer);
  private readonly doubles = new Float64Array(this.header.buffer);

  constructor(private readonly communicator: Communicator) {}

  send(to: number, kind: number, key: number, note = 0, bytes: Uint8Array = NO_BYTES): void {
    const payload = { length: bytes.length, read: (from: number, end: number) => bytes.subarray(from, end) };
    this.urgent.push({ to, kind, key, note, payload, offset: 0 });
  }

  sendToOthers(kind: number, key: number, note = 0, bytes: Uint8Array = NO_BYTES): void {
    const { rank, size } = this.communicator;
    for (let step = 1; step < size; step++) this.send((rank + step) % size, kind, key, note, bytes);
  }

  sendItem(to: number, key: number, note: number, payload: Payload): void {
    const queue = this.itemQueues.get(to) ?? new Queue();
    this.itemQueues.set(to, queue);
    queue.push({ to, kind: ITEM, key, note, payload, offset: 0 });
  }

  markIdle(rank: number): void {
    this.idle.add(rank);
  }

  markBusy(rank: number): void {
    this.idle.delete(rank);
  }

  get owesIdleRank(): boolean {
    for (const rank of this.idle) if (this.itemQueues.has(rank)) return true;
    return false;
  }

  /** Gives up the items that are still queued, because their memory is about to go. */
  dropItems(): void {
    this.itemQueues.clear();
    this.idle.clear();
  }

  get flushed(): boolean {
    return !this.urgent.first && this.itemQueues.size === 0 && this.communicator.flushed();
  }

  /** Only to be called once all is `flushed`. */
  nextEpoch(): void {
    this.epoch = (this.epoch + 1) >>> 0;
  }

  /** Sends and receives what it can without waiting. Returns whether anything moved. */
  move(deliver: (message: Message) => void): boolean {
    const received = this.receive(deliver);
    const sent = this.sendUrgent();
    const sentItems = !this.urgent.first && this.sendItems();
    return received || sent || sentItems;
  }

  private receive(deliver: (message: Message) => void): boolean {
    let moved = false;
    while (this.early[0]?.epoch === this.epoch) {
      moved = true;
      deliver(this.early.shift() as Message);
    }
    for (let piece = this.communicator.receive(); piece; piece = this.communicator.receive()) {
      moved = true;
      const message = this.read(piece.from, piece.bytes);
      if (message?.epoch === this.epoch) deliver(message);
      else if (message?.epoch === (this.epoch + 1) >>> 0) {
        this.early.push(message.kind === ITEM ? { ...message, bytes: message.bytes.slice() } : message);
      }
    }
    return moved;
  }

  private sendItems(): boolean {
    if (this.itemQueues.size === 0) return false;
    let moved = false;
    for (const to of new Set([...this.idle, ...this.itemQueues.keys()])) {
      const queue = this.itemQueues.get(to);
      while (queue && this.sendPiece(queue)) moved = true;
      if (!queue?.first) this.itemQueues.delete(to);
    }
    return moved;
  }

  /** Sends what it can of all but items. Returns whether anything moved. */
  sendUrgent(): boolean {
    let moved = false;
    while (this.sendPiece(this.urgent)) moved = true;
    return moved;
  }

  private sendPiece(queue: Queue): boolean {
    const next = queue.first;
    if (!next) return false;
    const { words, communicator } = this;
    const { payload, offset } = next;
    const end = Math.min(payload.length, offset + communicator.messageBytes - HEADER_BYTES);
    words[0] = this.epoch;
    words[1] = next.kind;
    words[2] = next.key;
    words[3] = offset;
    words[4] = payload.length;
    this.doubles[3] = next.note;
    if (!communicator.send(next.to, this.header, payload.read(offset, end))) return false;
    next.offset = end;
    if (end === payload.length) {
      queue.shift();
      payload.sent?.();
    }
    return true;
  }

  /** Null for a piece that leaves its message incomplete. */
  private read(from: number, piece: Uint8Array): Message | null {
    this.header.set(piece.subarray(0, HEADER_BYTES));
    const [epoch, kind, key, offset, length] = this.words;
    let bytes = piece.subarray(HEADER_BYTES);
    if (kind !== ITEM) {
      const whole = this.partial.get(from) ?? (length > 0 ? new Uint8Array(length) : NO_BYTES);
      whole.set(bytes, offset);
      if (offset + bytes.length < length) {
        this.partial.set(from, whole);
        return null;
      }
      this.partial.delete(from);
      bytes = whole;
    }
    return { from, epoch, kind, key, note: this.doubles[3], offset, length, bytes };
  }
}
