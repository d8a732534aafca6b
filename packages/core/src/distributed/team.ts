import { type ErrorCode, invalidInput, MultifrontError, rethrow } from "../base/errors.js";
import type { Job } from "../plugins/scheduler.js";
import type { Steps } from "../run/steps.js";
import { singleTask } from "../run/task-graph-builder.js";
import { Turns } from "../run/turns.js";
import { concatenate, decode, encode, NO_BYTES, pack, unpack } from "./bytes.js";
import type { Communicator } from "./communicator.js";
import { BROADCAST, GATHER, type Message, Messenger, STOP } from "./messenger.js";

/** What the options of `distribute` say that the ranks do. */
export interface RankRoles {
  /** The first rank that works: 1 if the host only coordinates. */
  readonly firstWorker: number;
  readonly gathersSchur: boolean;
}

function emptyJob(name: string): Job {
  return { program: { name, start: () => () => {} }, input: null, plugins: [], tasks: singleTask(0), workers: 0 };
}

/** Jobs that stand for a pause: this rank can do nothing until messages move, or it only offers the event loop a turn. */
export const AWAIT_MESSAGES = emptyJob("await-messages");
export const LET_EVENTS_RUN = emptyJob("let-events-run");

/** An error as it travels, with the rank on which it was first thrown. */
interface Report {
  readonly origin: number;
  readonly code: ErrorCode;
  readonly message: string;
}

/** What a rank says of itself in every all-gather. */
interface Status {
  /** What it is about to do, in words that complete "rank 2 is …". */
  readonly topic: string;
  /** A hash of the input that has to be the same on all ranks. */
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

type Listener = (message: Message) => void;

/**
 * The ranks of a job, kept in step by all-gathers. Each gives every rank the status of all, so all draw the same
 * conclusion: to go on, or to throw one and the same error.
 */
export class Team {
  readonly rank: number;
  readonly size: number;
  readonly messenger: Messenger;
  /** Calls take turns, whichever scheduler of this rank makes them. */
  readonly turns = new Turns(1);
  /** Whether a blocking call is under way. */
  blocking = false;
  /** Set once this rank has left the job: with all the others, or without them. */
  closed: "alone" | "together" | null = null;
  /** How many factorizations the ranks have completed, and so the same on all. */
  factorizations = 0;
  private readonly origins = new WeakMap<MultifrontError, number>();
  /** What the all-gather under way has brought: from each child in the binomial tree, and from the parent. */
  private readonly arrivals = new Map<number, Uint8Array>();
  private broadcast: Uint8Array | null = null;
  private listener: Listener | null = null;
  /** What has ended the phase under way. */
  private failure: Failure | null = null;

  constructor(readonly communicator: Communicator) {
    this.rank = communicator.rank;
    this.size = communicator.size;
    this.messenger = new Messenger(communicator);
  }

  /** Returns every rank's `data`, by rank. Throws on all ranks unless all are at the same point with the same input. */
  *gather(topic: string, data: Uint8Array = NO_BYTES, fingerprint?: number): Steps<Uint8Array[]> {
    const { statuses, contributions } = yield* this.allGather({ topic, fingerprint }, data);
    const failure = this.conclude(statuses, null);
    if (failure) throw failure.error;
    return contributions;
  }

  /**
   * Runs `body`, in which ranks exchange messages and `poll`. Messages are still answered once it has returned, until it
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
    const { statuses } = yield* this.allGather({ topic, report: own ? this.reportOf(own.error) : undefined }, NO_BYTES);
    const failure = this.conclude(statuses, this.failure);
    this.failure = null;
    if (failure) throw failure.error;
  }

  /** Moves messages during a phase, and returns whether any moved. Throws once the phase has failed on any rank. */
  poll(): boolean {
    const moved = this.move();
    if (this.failure) throw this.failure.error;
    return moved;
  }

  /**
   * Ends a call, and returns the failure that all ranks share. A rank that is still inside the call fails at its next
   * all-gather, so this one keeps answering those until all are leaving.
   */
  *leaveCall(own: Failure | null): Steps<Failure | null> {
    for (let failure = own; ; ) {
      const report = failure ? this.reportOf(failure.error) : undefined;
      const { statuses } = yield* this.allGather({ topic: "ending a call", leaving: "call", report }, NO_BYTES);
      failure = this.conclude(statuses, failure);
      if (statuses.every(({ leaving }) => leaving)) return failure;
    }
  }

  /** Waits for all ranks to come to their end. Any call that they make meanwhile fails. */
  *leaveJob(): Steps<void> {
    for (;;) {
      const { statuses } = yield* this.allGather({ topic: "exiting", leaving: "job" }, NO_BYTES);
      if (statuses.every(({ leaving }) => leaving === "job")) return;
    }
  }

  /** The error of the lowest rank that has one, else what the ranks disagree on. Its origin keeps the very object. */
  private conclude(statuses: readonly Status[], own: Failure | null): Failure | null {
    let first: Report | undefined;
    for (const { report } of statuses) if (report && !(first && first.origin <= report.origin)) first = report;
    if (first) {
      const mine = own && this.reportOf(own.error);
      return mine?.origin === first.origin && mine.message === first.message ? own : { error: this.errorOf(first) };
    }
    const error = disagreement(statuses);
    return error && { error };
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
    this.messenger.sendToOthers(STOP, 0, 0, encode(this.reportOf(failure.error)));
  }

  private abandon(failure: Failure): void {
    this.failure ??= failure;
    this.listener = null;
    this.messenger.dropItems();
  }

  private readonly deliver = (message: Message): void => {
    if (message.kind === GATHER) this.arrivals.set(message.from, message.bytes);
    else if (message.kind === BROADCAST) this.broadcast = message.bytes;
    else if (message.kind === STOP) this.abandon({ error: this.errorOf(decode(message.bytes)) });
    else {
      try {
        this.listener?.(message);
      } catch (error) {
        this.stop(error);
      }
    }
  };

  private move(): boolean {
    return this.messenger.move(this.deliver);
  }

  private *until(reached: () => boolean): Steps<void> {
    while (!reached()) if (!this.move() && !reached()) yield AWAIT_MESSAGES;
  }

  /** Up a binomial tree and down again. A subtree holds consecutive ranks, so the entries stay in the order of ranks. */
  private *allGather(status: Status, data: Uint8Array): Steps<{ statuses: Status[]; contributions: Uint8Array[] }> {
    const { rank, size, messenger, arrivals } = this;
    const below: number[] = [];
    for (let step = 1; (rank & step) === 0 && rank + step < size; step *= 2) below.push(rank + step);
    yield* this.until(() => arrivals.size === below.length);
    let entries = concatenate([pack([encode(status), data]), ...below.map((from) => arrivals.get(from) ?? NO_BYTES)]);
    arrivals.clear();
    if (rank > 0) {
      messenger.send(rank & (rank - 1), GATHER, 0, 0, entries);
      yield* this.until(() => this.broadcast !== null);
      entries = this.broadcast as Uint8Array;
      this.broadcast = null;
    }
    this.listener = null;
    messenger.dropItems();
    for (const to of below.reverse()) messenger.send(to, BROADCAST, 0, 0, entries);
    // The caller may not come back for a long time, and the ranks below are waiting.
    yield* this.until(() => messenger.flushed);
    messenger.nextEpoch();
    const parts = unpack(entries);
    return {
      statuses: parts.filter((_, k) => k % 2 === 0).map((bytes) => decode<Status>(bytes)),
      contributions: parts.filter((_, k) => k % 2 === 1),
    };
  }
}

/** Null if all ranks are at the same point, with the same input. */
function disagreement(statuses: readonly Status[]): MultifrontError | null {
  const gone = statuses.findIndex(({ leaving }) => leaving === "job");
  if (gone >= 0) return new MultifrontError("WORKER", `Rank ${gone} has exited, so the job cannot go on.`);
  const [{ topic, fingerprint }] = statuses;
  const elsewhere = statuses.findIndex((other) => other.topic !== topic);
  if (elsewhere >= 0) {
    const found = `rank 0 is ${topic}, but rank ${elsewhere} is ${statuses[elsewhere].topic}`;
    return invalidInput(`Every rank must make the same calls in the same order: ${found}.`);
  }
  const differing = statuses.findIndex((other) => other.fingerprint !== fingerprint);
  if (differing < 0) return null;
  return invalidInput(
    `Ranks 0 and ${differing} are ${topic} with different data or options. Give every rank the same: ` +
      "fromHost and fromPieces pass them round.",
  );
}
