import { setImmediate } from "node:timers/promises";
import { MultifrontError } from "@multifront/core";
import type { Communicator } from "@multifront/core/distributed";
import { type Library, launchedRanks } from "./library.js";

const TAG = 0;
/** Only the thread that starts MPI calls it. Both interfaces give this level the same number. */
const THREAD_FUNNELED = 1;
/** A waiting rank naps for this share of the time for which nothing has moved, within these milliseconds. */
const NAP_SHARE = 1 / 8;
const SHORTEST_NAP = 0.02;
const LONGEST_NAP = 1;
/** MPI sends about this much without waiting for the receiver. The other two are shares of the buffers. */
const SHORT_BYTES = 4000;
const KEPT_FOR_SHORT = 1 / 8;
const MOST_FOR_ONE = 1 / 2;
/** Every rank repeats the analysis, and glibc would keep what that has freed resident beside the factors. */
const TRIM_EVERY_MILLISECONDS = 1000;
/** Linux's `MADV_HUGEPAGE`. It is given for whole huge pages, and only where rounding up to one wastes little. */
const HUGE_PAGES = 14;
const HUGE_PAGE_BYTES = 2 ** 21;
const LEAST_HUGE_PAGES = 16;

/** The buffer of one message, which MPI holds by its address, and the request that uses it. */
interface Slot {
  readonly bytes: Uint8Array;
  readonly address: bigint;
  readonly request: BigInt64Array;
  /** The receiver, while the message is being sent. */
  to: number;
}

/**
 * All ranks of the job, on a communicator of their own. Messages go out by `MPI_Isend` from a fixed set of buffers,
 * and come in by a ring of `MPI_Irecv`, which MPI matches in the order in which they were posted.
 */
export class World implements Communicator {
  readonly rank: number;
  readonly size: number;
  readonly messageBytes: number;
  private readonly communicator: number | bigint;
  /** False if the program had started MPI itself, and so will end it. */
  private readonly startedHere: boolean;
  private readonly mpi: Record<"send" | "receive" | "test" | "count", ReturnType<Library["routine"]>>;
  private readonly free: Slot[];
  private sending: Slot[] = [];
  private readonly ring: Slot[];
  private next = 0;
  /** The slot whose message the caller is reading. */
  private lent: Slot | null = null;
  private readonly flag = new Int32Array(new ArrayBuffer(4));
  private readonly status = new Int32Array(new ArrayBuffer(64));
  private readonly sleeper = new Int32Array(new SharedArrayBuffer(4));
  private lastMoved = 0;
  private readonly trim: ReturnType<Library["glibc"]>;
  private readonly advise: ReturnType<Library["glibc"]>;
  private lastTrimmed = 0;

  /** Every rank takes the `messageBytes` of rank 0. */
  constructor(
    private readonly library: Library,
    messageBytes: number,
    buffers: number,
    hugePages: boolean,
  ) {
    const ask = (name: string, parameters: string, ...values: (number | bigint | null)[]): number => {
      library.routine(name, parameters)(...values, this.flag);
      return this.flag[0];
    };
    this.trim = library.glibc("malloc_trim", ["size_t"]);
    this.advise = hugePages ? library.glibc("madvise", ["uintptr_t", "size_t", "int"]) : undefined;
    this.startedHere = !ask("MPI_Initialized", "p");
    if (this.startedHere) ask("MPI_Init_thread", "ppip", null, null, THREAD_FUNNELED);
    const duplicate = new BigInt64Array(1);
    library.routine("MPI_Comm_dup", "hp")(library.world, duplicate);
    this.communicator = library.readHandle(duplicate);
    this.rank = ask("MPI_Comm_rank", "hp", this.communicator);
    this.size = ask("MPI_Comm_size", "hp", this.communicator);
    if (this.size === 1 && (launchedRanks() ?? 1) > 1) {
      throw new MultifrontError(
        "UNSUPPORTED",
        `The launcher started ${launchedRanks()} ranks, but ${library.name} sees only one, so it is of another MPI. ` +
          "Name the launcher's own library as mpi({ library }) or in MULTIFRONT_MPI.",
      );
    }
    this.flag[0] = messageBytes;
    library.routine("MPI_Bcast", "pihih")(this.flag, 4, library.byte, 0, this.communicator);
    this.messageBytes = this.flag[0];
    this.mpi = {
      send: library.routine("MPI_Isend", "aihiihp"),
      receive: library.routine("MPI_Irecv", "aihiihp"),
      test: library.routine("MPI_Test", "ppp"),
      count: library.routine("MPI_Get_count", "php"),
    };
    const slot = (): Slot => {
      const bytes = new Uint8Array(new ArrayBuffer(this.messageBytes));
      return { bytes, address: library.addressOf(bytes), request: new BigInt64Array(new ArrayBuffer(8)), to: 0 };
    };
    this.free = Array.from({ length: buffers }, slot);
    this.ring = Array.from({ length: buffers }, slot);
    for (const waiting of this.ring) this.listen(waiting);
  }

  send(to: number, header: Uint8Array, body: Uint8Array): boolean {
    if (!this.hasRoom(to, body.length)) this.reclaim();
    if (!this.hasRoom(to, body.length)) return false;
    const slot = this.free.pop() as Slot;
    slot.to = to;
    slot.bytes.set(header);
    slot.bytes.set(body, header.length);
    this.mpi.send(
      slot.address,
      header.length + body.length,
      this.library.byte,
      to,
      TAG,
      this.communicator,
      slot.request,
    );
    this.sending.push(slot);
    this.lastMoved = performance.now();
    return true;
  }

  receive(): { from: number; bytes: Uint8Array } | null {
    if (performance.now() > this.lastTrimmed + TRIM_EVERY_MILLISECONDS) {
      this.trim?.(0);
      this.lastTrimmed = performance.now();
    }
    if (this.lent) this.listen(this.lent);
    this.lent = null;
    const slot = this.ring[this.next];
    if (!this.finished(slot)) return null;
    this.lent = slot;
    this.next = (this.next + 1) % this.ring.length;
    this.lastMoved = performance.now();
    this.mpi.count(this.status, this.library.byte, this.flag);
    return { from: this.status[this.library.sourceWord], bytes: slot.bytes.subarray(0, this.flag[0]) };
  }

  flushed(): boolean {
    this.reclaim();
    return this.sending.length === 0;
  }

  async pause(idle: boolean): Promise<void> {
    if (idle) this.pauseSync();
    await setImmediate();
  }

  /** MPI's own waits spin, and so starve the working ranks wherever there are fewer cores than ranks. */
  pauseSync(): void {
    const quiet = performance.now() - this.lastMoved;
    Atomics.wait(this.sleeper, 0, 0, Math.min(LONGEST_NAP, Math.max(SHORTEST_NAP, NAP_SHARE * quiet)));
  }

  /** Taking fresh memory in small pages costs a rank a fifth of its time. The system is free to refuse. */
  prepare(memory: Uint8Array): void {
    const start = this.library.addressOf(memory);
    const skipped = Number(BigInt.asUintN(Math.log2(HUGE_PAGE_BYTES), -start));
    const pages = Math.floor((memory.length - skipped) / HUGE_PAGE_BYTES);
    if (pages >= LEAST_HUGE_PAGES) this.advise?.(start + BigInt(skipped), pages * HUGE_PAGE_BYTES, HUGE_PAGES);
  }

  /** Every rank must have stopped sending. */
  end(): void {
    const { library } = this;
    library.routine("MPI_Finalized", "p")(this.flag);
    if (this.flag[0]) return;
    for (const slot of this.ring.filter((slot) => slot !== this.lent)) {
      library.routine("MPI_Cancel", "p")(slot.request);
      library.routine("MPI_Wait", "pp")(slot.request, this.status);
    }
    if (this.startedHere) library.routine("MPI_Finalize", "")();
  }

  private listen({ address, request }: Slot): void {
    const { byte, anySource } = this.library;
    this.mpi.receive(address, this.messageBytes, byte, anySource, TAG, this.communicator, request);
  }

  private finished({ request }: Slot): boolean {
    this.mpi.test(request, this.flag, this.status);
    return this.flag[0] !== 0;
  }

  /** A long message holds its buffer until the receiver's task ends. So those leave some for short ones, and for other ranks. */
  private hasRoom(to: number, bytes: number): boolean {
    const { free, sending, ring } = this;
    if (bytes <= SHORT_BYTES) return free.length > 0;
    if (free.length <= Math.floor(KEPT_FOR_SHORT * ring.length)) return false;
    return this.size <= 2 || sending.filter((slot) => slot.to === to).length < MOST_FOR_ONE * ring.length;
  }

  private reclaim(): void {
    this.sending = this.sending.filter((slot) => !(this.finished(slot) && this.free.push(slot)));
  }
}
