import type { Plugin } from "./plugin.js";

/** Keeps blocks, as bytes that it does not interpret. */
export interface Storage extends Plugin {
  /**
   * True for a storage in main memory. Blocks then stay in the arena where they were computed, and are written only if
   * they do not fit there or another factorization needs it. Otherwise each is written as soon as it is finished.
   */
  readonly inCore?: boolean;
  /** The most main memory that one open store takes, not counting the blocks it keeps. It counts against `memory`. */
  readonly bufferBytes?: number;
  /** The most that it could ever hold, if that is known. Without a `memory` budget, larger factors are refused at once. */
  capacityBytes?(): number | undefined;
  /** A new, empty store, for one set of factors or for the contribution blocks that one factorization spills. */
  open(): BlockStore;
  /** On a worker, or on the caller's thread: access to the store whose `share` returned `handle`. */
  attach?(handle: unknown): BlockAccess;
}

/** Failures are thrown as `MultifrontError`, coded `STORAGE` or `OUT_OF_MEMORY`. A read never gives wrong bytes. */
export interface BlockAccess {
  /**
   * Copies `bytes`, which are valid only during the call, and returns a ticket: a non-negative safe integer. From then
   * on, every thread with access can read it.
   */
  write(bytes: Uint8Array): number;
  /** Fills `into`, which is as long as what was written under `ticket`. An unknown ticket is a `STORAGE` error. */
  read(ticket: number, into: Uint8Array): void;
}

export interface BlockStore extends BlockAccess {
  /** Awaited by asynchronous calls before their first write, for a store that cannot get ready while they block. */
  ready?(): Promise<void>;
  /**
   * Prepares an empty store for several threads to write about `bytes` at once, and returns a handle for
   * `Storage.attach` that survives structured cloning and holds until `clear`. A write far beyond `bytes` may fail
   * with `OUT_OF_MEMORY`. Without this method, factorizations that write to the store stay on the caller's thread.
   */
  share?(bytes: number): unknown;
  /** Returns once every write so far has taken effect, and throws if one failed. Called when no thread is writing. */
  flush?(): void;
  /** Names the tickets that the caller's thread will read next, in order, for a store that prefetches. Only a hint. */
  announce?(tickets: Float64Array): void;
  /** Forgets every block, but may keep the space. It also recovers from a thread that died in a write or a read. */
  clear(): void;
  /** Releases everything. May be called twice. */
  dispose(): void;
}
