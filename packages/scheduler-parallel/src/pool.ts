import { roomForWorkers } from "./address-space.js";
import { type Link, openLink, type WorkerEntry } from "./link.js";
import type { Reply } from "./messages.js";
import { backgroundTimer } from "./platform.js";

/** An idle worker pins every arena that it has seen, so it does not stay long. */
const IDLE_MILLISECONDS = 5000;

/** A job, as the pool sees it. */
export interface Customer {
  readonly wantsWorker: boolean;
  enlist(worker: PoolWorker): void;
  onReply(worker: PoolWorker, reply: Reply): void;
  onDeath(worker: PoolWorker, cause: unknown): void;
  /** No worker will come. */
  onBrokenPool(): void;
}

export interface PoolWorker {
  readonly link: Link;
  /** The shared memories that it has been sent. */
  readonly seen: WeakSet<object>;
  ready: boolean;
  customer: Customer | null;
}

/** The workers of one entry module, shared by every scheduler that uses it. Jobs get free workers in order of arrival. */
export class Pool {
  /** Set when workers cannot be started at all. */
  broken = false;
  /** The names of plugins and programs that the workers turned out not to have. */
  readonly missing = new Set<string>();
  private readonly workers = new Set<PoolWorker>();
  private readonly customers = new Map<Customer, number>();
  private room = 0;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly entry: WorkerEntry) {}

  /** Whether some worker has finished starting. */
  hasStarted(): boolean {
    this.greet();
    return [...this.workers].some(({ ready }) => ready);
  }

  /** Hears from workers that have just started. A run of short jobs never reaches the event loop, which would. */
  greet(): void {
    for (const worker of [...this.workers]) if (!worker.ready) worker.link.read();
  }

  /** The most workers that the address space has room for. Measured without any, since they take theirs as they start. */
  capacity(): number {
    if (this.workers.size === 0) this.room = roomForWorkers(this.entry instanceof URL);
    return this.room;
  }

  /** Starts workers until there are `count`, or as many as fit. */
  grow(count: number): void {
    const fitting = Math.min(count, this.capacity());
    while (!this.broken && this.workers.size < fitting) this.startWorker();
    if (count > 0 && fitting === 0) this.turnAway();
    this.dispatch();
  }

  /** `size` is how many workers the pool should have while it serves this job. */
  admit(customer: Customer, size: number): void {
    this.customers.set(customer, size);
    this.grow(size);
    if (this.broken) customer.onBrokenPool();
  }

  dismiss(customer: Customer): void {
    this.customers.delete(customer);
    this.dispatch();
  }

  /** Ends a worker. The jobs that are still waiting get another. */
  retire(worker: PoolWorker): Promise<unknown> {
    this.workers.delete(worker);
    const closed = worker.link.close();
    const waiting = [...this.customers].filter(([customer]) => customer.wantsWorker);
    this.grow(Math.max(0, ...waiting.map(([, size]) => size)));
    return closed;
  }

  /** Delivers what concerns `customer` while the event loop is blocked. */
  poll(customer: Customer): void {
    for (const worker of [...this.workers]) {
      if (worker.customer === null || worker.customer === customer) worker.link.poll();
    }
  }

  private startWorker(): void {
    try {
      const link = openLink(this.entry, {
        onReply: (reply) => this.onReply(worker, reply),
        onDeath: (cause) => this.onDeath(worker, cause),
      });
      const worker: PoolWorker = { link, seen: new WeakSet(), ready: false, customer: null };
      this.workers.add(worker);
    } catch (cause) {
      this.breakDown(cause);
    }
  }

  private onReply(worker: PoolWorker, reply: Reply): void {
    const { customer } = worker;
    if (reply.type === "ready") worker.ready = true;
    else if (reply.type !== "progress") worker.customer = null;
    if (reply.type === "refused") this.missing.add(reply.missing);
    customer?.onReply(worker, reply);
    this.dispatch();
  }

  private onDeath(worker: PoolWorker, cause: unknown): void {
    const others = [...this.workers].filter((other) => other !== worker);
    if (!worker.ready && others.length === 0) this.breakDown(cause);
    worker.customer?.onDeath(worker, cause);
    if (worker.ready) {
      this.retire(worker);
    } else {
      // One that failed to start is not replaced, or an entry that cannot load would be tried for ever.
      this.workers.delete(worker);
      worker.link.close();
    }
  }

  private breakDown(cause: unknown): void {
    this.broken = true;
    const reason = cause instanceof Error ? cause.message : String(cause);
    console.warn(`multifront: workers could not start (${reason}), so the calling thread does all the work.`);
    this.turnAway();
  }

  private turnAway(): void {
    for (const customer of [...this.customers.keys()]) customer.onBrokenPool();
  }

  private dispatch(): void {
    for (const worker of this.workers) {
      worker.link.hold(this.customers.size > 0);
      if (!worker.ready || worker.customer) continue;
      [...this.customers.keys()].find(({ wantsWorker }) => wantsWorker)?.enlist(worker);
    }
    clearTimeout(this.idleTimer);
    if (this.customers.size > 0 || this.workers.size === 0) return;
    this.idleTimer = backgroundTimer(() => {
      for (const worker of [...this.workers]) this.retire(worker);
    }, IDLE_MILLISECONDS);
  }
}

const keyOfUrl = new Map<string, URL>();
const pools = new WeakMap<WorkerEntry, Pool>();

export function poolOf(entry: WorkerEntry): Pool {
  if (entry instanceof URL && !keyOfUrl.has(entry.href)) keyOfUrl.set(entry.href, entry);
  const key = entry instanceof URL ? (keyOfUrl.get(entry.href) as URL) : entry;
  const pool = pools.get(key) ?? new Pool(entry);
  pools.set(key, pool);
  return pool;
}
