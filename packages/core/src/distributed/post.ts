import type { Communicator } from "./communicator.js";

// The kinds of letter. Each uses `key` and `note` in its own way.
/** Entries of a meeting on their way to rank 0, and all of them on their way back. */
export const ARRIVAL = 0;
export const MINUTES = 1;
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
/** Item `key`, of the compressed height `note`. The only kind that is delivered piece by piece, and that others overtake. */
export const ITEM = 7;
/** Entries of the vectors of a solve, from stretch `note` for stretch `key`. */
export const ENTRIES = 8;
/** The sender has no task to run until items come if `key` is 1, and has one again if it is 0. */
export const STARVING = 9;

// A message begins with six 32-bit words (epoch, kind, key, offset, length, and one unused) and the note, a double.
const HEADER_BYTES = 32;

export const NO_BYTES: Uint8Array = new Uint8Array(0);

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** A letter, or for an `ITEM` the piece of it that starts at `offset`. The bytes of a piece last only for the call. */
export interface Letter {
  readonly from: number;
  readonly epoch: number;
  readonly kind: number;
  readonly key: number;
  readonly note: number;
  readonly offset: number;
  readonly length: number;
  readonly bytes: Uint8Array;
}

/** Bytes that stay where they are until they are sent. They are read late, since growth moves an arena. */
export interface Freight {
  readonly length: number;
  read(from: number, to: number): Uint8Array;
  sent?(): void;
}

interface Outgoing {
  readonly to: number;
  readonly kind: number;
  readonly key: number;
  readonly note: number;
  readonly freight: Freight;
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
 * Letters of any length over messages of bounded size. Sending only queues, and `move` takes in whatever has arrived
 * whether or not anything can go out, so full buffers cannot deadlock. Each letter belongs to an epoch, the time
 * between two meetings: one that comes early waits, and one that comes late is dropped.
 */
export class Post {
  private epoch = 0;
  private readonly urgent = new Queue();
  /** Items by receiver, so that a busy one holds up no other. No queue is empty. */
  private readonly bulk = new Map<number, Queue>();
  /** The receivers whose items go first. */
  private readonly starving = new Set<number>();
  private early: Letter[] = [];
  /** By sender, the letter of which only the start has arrived. */
  private readonly partial = new Map<number, Uint8Array>();
  private readonly header = new Uint8Array(HEADER_BYTES);
  private readonly words = new Uint32Array(this.header.buffer);
  private readonly doubles = new Float64Array(this.header.buffer);

  constructor(private readonly communicator: Communicator) {}

  send(to: number, kind: number, key: number, note = 0, bytes: Uint8Array = NO_BYTES): void {
    const freight = { length: bytes.length, read: (from: number, end: number) => bytes.subarray(from, end) };
    this.urgent.push({ to, kind, key, note, freight, offset: 0 });
  }

  sendToOthers(kind: number, key: number, note = 0, bytes: Uint8Array = NO_BYTES): void {
    const { rank, size } = this.communicator;
    for (let step = 1; step < size; step++) this.send((rank + step) % size, kind, key, note, bytes);
  }

  ship(to: number, key: number, note: number, freight: Freight): void {
    const queue = this.bulk.get(to) ?? new Queue();
    this.bulk.set(to, queue);
    queue.push({ to, kind: ITEM, key, note, freight, offset: 0 });
  }

  markStarving(rank: number, starving: boolean): void {
    if (starving) this.starving.add(rank);
    else this.starving.delete(rank);
  }

  get owesStarving(): boolean {
    for (const rank of this.starving) if (this.bulk.has(rank)) return true;
    return false;
  }

  /** Gives up the items that are still queued, because their memory is about to go. */
  dropFreight(): void {
    this.bulk.clear();
    this.starving.clear();
  }

  get flushed(): boolean {
    return !this.urgent.first && this.bulk.size === 0 && this.communicator.flushed();
  }

  /** Nothing may be queued. */
  nextEpoch(): void {
    this.epoch = (this.epoch + 1) >>> 0;
  }

  /** Sends and receives what it can without waiting. Returns whether anything moved. */
  move(deliver: (letter: Letter) => void): boolean {
    let moved = false;
    while (this.early[0]?.epoch === this.epoch) {
      moved = true;
      deliver(this.early.shift() as Letter);
    }
    for (let message = this.communicator.receive(); message; message = this.communicator.receive()) {
      moved = true;
      const letter = this.read(message.from, message.bytes);
      if (letter?.epoch === this.epoch) deliver(letter);
      else if (letter?.epoch === (this.epoch + 1) >>> 0) {
        this.early.push(letter.kind === ITEM ? { ...letter, bytes: letter.bytes.slice() } : letter);
      }
    }
    if (this.sendLetters()) moved = true;
    if (this.urgent.first || this.bulk.size === 0) return moved;
    for (const to of new Set([...this.starving, ...this.bulk.keys()])) {
      const queue = this.bulk.get(to);
      while (queue && this.sendPiece(queue)) moved = true;
      if (!queue?.first) this.bulk.delete(to);
    }
    return moved;
  }

  /** Sends what it can of all but items. Returns whether anything moved. */
  sendLetters(): boolean {
    let moved = false;
    while (this.sendPiece(this.urgent)) moved = true;
    return moved;
  }

  private sendPiece(queue: Queue): boolean {
    const next = queue.first;
    if (!next) return false;
    const { words, communicator } = this;
    const { freight, offset } = next;
    const end = Math.min(freight.length, offset + communicator.messageBytes - HEADER_BYTES);
    words[0] = this.epoch;
    words[1] = next.kind;
    words[2] = next.key;
    words[3] = offset;
    words[4] = freight.length;
    this.doubles[3] = next.note;
    if (!communicator.send(next.to, this.header, freight.read(offset, end))) return false;
    next.offset = end;
    if (end === freight.length) {
      queue.shift();
      freight.sent?.();
    }
    return true;
  }

  /** Null for a piece that leaves its letter incomplete. */
  private read(from: number, message: Uint8Array): Letter | null {
    this.header.set(message.subarray(0, HEADER_BYTES));
    const [epoch, kind, key, offset, length] = this.words;
    let bytes = message.subarray(HEADER_BYTES);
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
