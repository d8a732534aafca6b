/**
 * How the ranks of a job reach one another. No method but `pauseSync` may block. Messages from one rank to another
 * arrive once each, unchanged and in the order sent.
 */
export interface Communicator {
  /** This rank, from 0, and how many there are. */
  readonly rank: number;
  readonly size: number;
  /** The longest message, the same on every rank: at least 64 bytes. */
  readonly messageBytes: number;
  /**
   * Copies `header`, then `body`, into one message to another rank. Returns false, and sends nothing, if the buffers
   * that the message could use are full.
   */
  send(to: number, header: Uint8Array, body: Uint8Array): boolean;
  /** The next message from any rank, if one has arrived. Its bytes start at a multiple of 8, and last until the next call. */
  receive(): { readonly from: number; readonly bytes: Uint8Array } | null;
  /** Whether every message sent so far will arrive without further calls on this rank. */
  flushed(): boolean;
  /** Gives the event loop a turn. `idle` says that this rank has nothing to do until buffers move. */
  pause(idle: boolean): Promise<void>;
  /** Leaves the processor to others for a moment. Absent when the communicator cannot block. */
  pauseSync?(): void;
  /** Is shown the memory that a factorization is about to fill, so that it can ask the system for suitable pages. */
  prepare?(memory: Uint8Array): void;
}
