import { type ErrorCode, invalidInput, MultifrontError, rethrow } from "../base/errors.js";
import type { Job } from "../plugins/scheduler.js";
import type { Steps } from "../run/steps.js";
import { Turns } from "../run/turns.js";
import type { Communicator } from "./communicator.js";
import { concatenate, decode, encode, pack, unpack } from "./parcels.js";
import { ARRIVAL, type Letter, MINUTES, NO_BYTES, Post, STOP } from "./post.js";

/** Yielded in place of a job: this rank waits for others, or only lets the event loop run. */
export const WAIT = {} as Job;
export const BREATHE = {} as Job;

/** An error as it travels, with the rank on which it was first thrown. */
interface Report {
  readonly origin: number;
  readonly code: ErrorCode;
  readonly message: string;
}

/** What a rank says at a meeting. */
interface Statement {
  /** What it is about to do, in words that complete "rank 2 is …". */
  readonly topic: string;
  /** Of the data that all ranks must share for that. */
  readonly fingerprint?: number;
  readonly leaving?: "call" | "job";
  readonly report?: Report;
}

/** Boxed, since anything can be thrown. */
export interface Failure {
  readonly error: unknown;
}

/** With the type that the error would have when it left one process. */
export function failureOf(thrown: unknown): Failure {
  try {
    rethrow(thrown);
  } catch (error) {
    return { error };
  }
}

type Listener = (letter: Letter) => void;

/**
 * The ranks of a job, kept in step by meetings. A meeting gathers a statement from each rank for all, so all draw the
 * same conclusion from it: to go on, or to throw one and the same error.
 */
export class Team {
  readonly rank: number;
  readonly size: number;
  readonly post: Post;
  /** Calls take turns, whichever scheduler of this rank makes them. */
  readonly turns = new Turns(1);
  blocking = false;
  closed: "alone" | "together" | null = null;
  private readonly origins = new WeakMap<MultifrontError, number>();
  private readonly arrivals = new Map<number, Uint8Array>();
  private minutes: Uint8Array | null = null;
  private listener: Listener | null = null;
  /** What has ended the phase under way. */
  private failure: Failure | null = null;

  constructor(readonly communicator: Communicator) {
    this.rank = communicator.rank;
    this.size = communicator.size;
    this.post = new Post(communicator);
  }

  /** Returns every rank's `data`, by rank. Throws on all ranks unless all are at the same point with the same input. */
  *gather(topic: string, data: Uint8Array = NO_BYTES, fingerprint?: number): Steps<Uint8Array[]> {
    const { statements, contributions } = yield* this.meet({ topic, fingerprint }, data);
    const failure = this.conclude(statements, null);
    if (failure) throw failure.error;
    return contributions;
  }

  /**
   * Runs `body`, in which ranks exchange letters and `poll`. Letters are still answered once it has returned, until it
   * has on all ranks. If it throws on one, it is stopped on the others, and all throw.
   */
  *phase(topic: string, fingerprint: number, listener: Listener, body: Steps<void>): Steps<void> {
    yield* this.gather(topic, NO_BYTES, fingerprint);
    this.listener = listener;
    this.failure = null;
    try {
      yield* body;
    } catch (error) {
      this.stop(error);
    }
    const own = this.failure as Failure | null;
    const { statements } = yield* this.meet({ topic, report: own ? this.reportOf(own.error) : undefined }, NO_BYTES);
    const failure = this.conclude(statements, this.failure);
    this.failure = null;
    if (failure) throw failure.error;
  }

  /** Moves letters during a phase, and returns whether any moved. Throws once the phase has failed on any rank. */
  poll(): boolean {
    const moved = this.move();
    if (this.failure) throw this.failure.error;
    return moved;
  }

  /**
   * Ends a call, and returns the failure that all ranks share. Ranks that are still inside it are met until they have
   * failed their way out.
   */
  *leaveCall(own: Failure | null): Steps<Failure | null> {
    for (let failure = own; ; ) {
      const report = failure ? this.reportOf(failure.error) : undefined;
      const { statements } = yield* this.meet({ topic: "ending a call", leaving: "call", report }, NO_BYTES);
      failure = this.conclude(statements, failure);
      if (statements.every(({ leaving }) => leaving)) return failure;
    }
  }

  /** Waits for all ranks to come to their end. Any call that they make meanwhile fails. */
  *leaveJob(): Steps<void> {
    for (;;) {
      const { statements } = yield* this.meet({ topic: "exiting", leaving: "job" }, NO_BYTES);
      if (statements.every(({ leaving }) => leaving === "job")) return;
    }
  }

  private conclude(statements: readonly Statement[], own: Failure | null): Failure | null {
    let first: Report | undefined;
    for (const { report } of statements) if (report && !(first && first.origin <= report.origin)) first = report;
    if (first) {
      const mine = own && this.reportOf(own.error);
      return mine?.origin === first.origin && mine.message === first.message ? own : { error: this.errorOf(first) };
    }
    const gone = statements.findIndex(({ leaving }) => leaving === "job");
    if (gone >= 0) return { error: new MultifrontError("WORKER", `Rank ${gone} has exited, so the job cannot go on.`) };
    const [{ topic, fingerprint }] = statements;
    const astray = statements.findIndex((other) => other.topic !== topic);
    if (astray >= 0) {
      const found = `rank 0 is ${topic}, but rank ${astray} is ${statements[astray].topic}`;
      return { error: invalidInput(`Every rank must make the same calls in the same order: ${found}.`) };
    }
    const differing = statements.findIndex((other) => other.fingerprint !== fingerprint);
    if (differing < 0) return null;
    return {
      error: invalidInput(
        `Ranks 0 and ${differing} are ${topic} with different data or options. Give every rank the same: ` +
          "fromHost and fromPieces pass them round.",
      ),
    };
  }

  private reportOf(error: unknown): Report {
    const { rank } = this;
    if (error instanceof MultifrontError) {
      return { origin: this.origins.get(error) ?? rank, code: error.code, message: error.message };
    }
    return { origin: rank, code: "WORKER", message: `Rank ${rank} failed: ${String(error)}` };
  }

  private errorOf(report: Report): MultifrontError {
    const error = new MultifrontError(report.code, report.message, { cause: `It arose on rank ${report.origin}.` });
    this.origins.set(error, report.origin);
    return error;
  }

  private stop(error: unknown): void {
    if (this.failure) return;
    const failure = failureOf(error);
    this.abandon(failure);
    this.post.sendToOthers(STOP, 0, 0, encode(this.reportOf(failure.error)));
  }

  private abandon(failure: Failure): void {
    this.failure ??= failure;
    this.listener = null;
    this.post.dropFreight();
  }

  private readonly deliver = (letter: Letter): void => {
    if (letter.kind === ARRIVAL) this.arrivals.set(letter.from, letter.bytes);
    else if (letter.kind === MINUTES) this.minutes = letter.bytes;
    else if (letter.kind === STOP) this.abandon({ error: this.errorOf(decode(letter.bytes)) });
    else {
      try {
        this.listener?.(letter);
      } catch (error) {
        this.stop(error);
      }
    }
  };

  private move(): boolean {
    return this.post.move(this.deliver);
  }

  private *until(reached: () => boolean): Steps<void> {
    while (!reached()) if (!this.move() && !reached()) yield WAIT;
  }

  /** Up a binomial tree and down again. The ranks below one follow it without gaps, so entries stay in rank order. */
  private *meet(
    statement: Statement,
    data: Uint8Array,
  ): Steps<{ statements: Statement[]; contributions: Uint8Array[] }> {
    const { rank, size, post, arrivals } = this;
    const below: number[] = [];
    for (let step = 1; (rank & step) === 0 && rank + step < size; step *= 2) below.push(rank + step);
    yield* this.until(() => arrivals.size === below.length);
    let entries = concatenate([
      pack([encode(statement), data]),
      ...below.map((from) => arrivals.get(from) ?? NO_BYTES),
    ]);
    arrivals.clear();
    if (rank > 0) {
      post.send(rank & (rank - 1), ARRIVAL, 0, 0, entries);
      yield* this.until(() => this.minutes !== null);
      entries = this.minutes as Uint8Array;
      this.minutes = null;
    }
    this.listener = null;
    post.dropFreight();
    for (const to of below.reverse()) post.send(to, MINUTES, 0, 0, entries);
    // The caller may not come back for a long time, and the ranks below are waiting.
    yield* this.until(() => post.flushed);
    post.nextEpoch();
    const parts = unpack(entries);
    return {
      statements: parts.filter((_, k) => k % 2 === 0).map((bytes) => decode<Statement>(bytes)),
      contributions: parts.filter((_, k) => k % 2 === 1),
    };
  }
}
